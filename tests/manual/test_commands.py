"""Every command and example in the manual and the docstrings works as it is printed."""

import doctest
import importlib.util
import re
import runpy
import shlex

import pytest
import typer

from nextrep import cli
from nextrep.selection.goals import GOALS
from nextrep.selection.rules import RULES
from tests.manual.pages import PAGES, ROOT, Block, blocks, name_of, prose, shell_lines
from tests.manual.reader import Reader
from tests.manual.stand_ins import NOT_RUN, TOKEN_SIZES

EXTENDING = ROOT / "docs" / "how-to" / "extend.md"
SHELL_LINES = [
    line
    for page in PAGES
    for block in blocks(page)
    if block.language == "sh"
    for line in shell_lines(block)
]


def has_commands(page):
    return any(block.language in ("sh", "python") for block in blocks(page))


@pytest.fixture
def reader(tmp_path, server, monkeypatch):
    with Reader(tmp_path, server.url, monkeypatch) as reader:
        yield reader


@pytest.mark.parametrize(
    "page", [page for page in PAGES if has_commands(page) and page != EXTENDING], ids=name_of
)
def test_a_page_can_be_followed_from_top_to_bottom(page, reader):
    for block in blocks(page):
        reader.follow(block)


def test_the_new_rule_and_the_new_goal_work_once_they_are_registered(reader, monkeypatch):
    rule, use_of_rule, goal, use_of_goal = blocks(EXTENDING)

    reader.follow(rule)
    monkeypatch.setitem(RULES, "optimist", runpy.run_path(rule.title)["Optimist"])
    reader.follow(use_of_rule)

    reader.follow(goal)
    monkeypatch.setitem(GOALS, "worst", runpy.run_path(goal.title)["Worst"])
    monkeypatch.setattr("nextrep.selection.rules.Rule.goals", tuple(GOALS))  # As on import.
    reader.follow(use_of_goal)


@pytest.mark.parametrize(
    "wrong",
    [
        [Block("sh", None, False, "nextrep rules --colour\ntrue")],
        [Block("sh", None, False, "python -m benchmarks.unheard_of")],
        [Block("sh", None, False, "echo 41"), Block("text", None, True, "42")],
        [Block("toml", "examples/script/desk.toml", False, 'direction = "max"')],
    ],
    ids=["a failing command", "an unlisted benchmark", "other output", "another example"],
)
def test_a_wrong_page_is_noticed(wrong, reader):
    for block in wrong[:-1]:
        reader.follow(block)
    with pytest.raises(AssertionError):
        reader.follow(wrong[-1])


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_command_hides_in_a_block_that_is_not_run(page):
    for block in blocks(page):
        if block.language not in ("sh", "python") and not block.title:
            assert block.language in ("text", "toml", "json", "csv"), block.text
            assert not re.search(r"^(\$ |nextrep |python |make )", block.text, re.MULTILINE)


def test_every_stand_in_and_token_size_is_for_a_command_of_the_manual():
    for stand_in in NOT_RUN:
        assert any(re.fullmatch(stand_in.pattern, line) for line in SHELL_LINES), stand_in
    for start in TOKEN_SIZES:
        assert any(line.startswith(start) for line in SHELL_LINES), start


def flags_of(command):
    own = {flag for parameter in command.params for flag in parameter.opts}
    inner = command.commands.values() if isinstance(command, typer.core.TyperGroup) else ()
    return own.union({"--help"}, *map(flags_of, inner))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_and_flags_that_a_page_mentions_exist(page):
    for name, rest in re.findall(r"`nextrep ([a-z]+)([^`]*)`", prose(page)):
        assert name in cli.COMMANDS
        flags = {word for word in shlex.split(rest.split(" -- ")[0]) if word.startswith("--")}
        assert flags <= flags_of(cli._load(name)), name
    for module in re.findall(r"`python -m ([\w.]+)", prose(page)):
        assert importlib.util.find_spec(module), module
    for target in re.findall(r"`make ([a-z-]+)", prose(page)):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8")


@pytest.mark.parametrize(
    "module",
    [
        ".".join(file.relative_to(ROOT / "app").with_suffix("").parts).removesuffix(".__init__")
        for file in sorted((ROOT / "app").rglob("*.py"))
        if ">>> " in file.read_text("utf-8")
    ],
)
def test_the_examples_in_docstrings_give_what_they_say(module):
    outcome = doctest.testmod(importlib.import_module(module))
    assert outcome.attempted
    assert not outcome.failed
