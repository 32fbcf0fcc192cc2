"""The manual is short, current and whole."""

import re

import pytest

from nextrep.api.models import Status
from nextrep.files import read_study_file
from nextrep.specs import parse_spec
from tests.manual.generate import regenerated
from tests.manual.pages import PAGES, ROOT, blocks, name_of, prose

MOST_WORDS = 18_000
each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def links(page):
    """The file and the anchor of each link within the project."""
    for target in re.findall(r"\]\(([^)]+)\)", prose(page)):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_manual_is_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) <= MOST_WORDS


@each_page
def test_the_generated_parts_are_current(page):
    assert page.read_text("utf-8") == regenerated(page), "run `make docs`"


@each_page
def test_every_link_leads_somewhere(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file), file


def test_the_readme_leads_to_every_page():
    pointers = {page for page in PAGES if not anchors(page)}
    assert set(PAGES[1:]) - pointers <= {file for file, _ in links(PAGES[0])}


def test_every_page_that_the_code_names_exists():
    folders = ("app", "benchmarks", "deploy", "examples", "tests")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.*")]
    for file in [*files, ROOT / "docker-compose.yml"]:
        if file.suffix in (".py", ".md", ".yml", ".conf", ".html", ".js", ".toml"):
            for name in re.findall(r"\bdocs/[\w/-]+\.md", file.read_text("utf-8")):
                assert (ROOT / name).exists(), file


def test_the_fields_on_the_page_of_the_status_are_in_the_status():
    table = prose(ROOT / "docs" / "reference" / "status.md").split("\n\n")[2]
    named = {
        name for row in table.splitlines() for name in re.findall("`(.+?)`", row.split("|")[1])
    }
    assert "summary" in named
    assert named <= set(Status.model_fields)


@each_page
def test_every_study_file_that_is_shown_is_a_valid_study(page, tmp_path):
    for block in blocks(page):
        if block.language == "toml" and block.title:
            (file := tmp_path / "study.toml").write_text(block.text.split("[simulator]")[0])
            assert parse_spec(read_study_file(file))
