"""Rewrites the parts of the reference that come from the code. `make docs` runs it.

Such a part stands between `<!-- make docs: NAME -->` and `<!-- end -->`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel

from nextrep.api.app import create_app
from nextrep.cli import COMMANDS
from nextrep.selection.goals import GOALS
from nextrep.selection.rules import describe_rules
from nextrep.service import Service
from nextrep.specs import StudySpec
from nextrep.specs.outputs import OutputSpec
from tests.manual.pages import PAGES

_PART = re.compile(r"(<!-- make docs: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(header: tuple[str, str], rows: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Two columns. Rows with the same first cell become one."""
    merged = defaultdict(list)
    for key, cell in rows:
        merged[key].append(cell)
    yield "| {} | {} |".format(*header)
    yield "|---|---|"
    yield from (f"| {key} | {', '.join(cells)} |" for key, cells in merged.items())


def _fields(model: type[BaseModel]) -> Iterator[str]:
    """Each field with its default, and the first paragraph of its description."""
    for name in model.model_json_schema()["properties"]:
        field = model.model_fields[name]
        assert field.description, f"{model.__name__}.{name} needs a docstring"
        default = field.default
        if isinstance(default, BaseModel):  # A goal or a rule, whose first field names it.
            default = next(iter(default.model_dump().values()))
        shown = ""
        if isinstance(default, str | int | float):
            shown = f" ({str(default).lower().removesuffix('.0')})"
        yield f"- `{name}`{shown}: " + " ".join(field.description.split("\n\n")[0].split())


def _commands() -> Iterator[str]:
    rows = ((entry.section.lower(), f"`{name}`") for name, entry in COMMANDS.items())
    return _table(("to", "commands"), rows)


def _routes() -> Iterator[str]:
    with TemporaryDirectory() as folder, closing(Service.open(f"{folder}/empty.db")) as service:
        paths = create_app(service).openapi()["paths"]
    rows = (
        (operation["tags"][0].lower(), re.sub(r"{\w+_id}", "{id}", f"`{method.upper()} {path}`"))
        for path, operations in paths.items()
        for method, operation in operations.items()
    )
    return _table(("for", "routes"), rows)


def _rules() -> Iterator[str]:
    by_goals = defaultdict(list)
    for rule in describe_rules():
        goals = " and ".join(f"`{goal}`" for goal in rule["goals"])
        by_goals["every goal" if rule["goals"] == list(GOALS) else goals].append(rule)
    for goals, rules in by_goals.items():
        names = {rule["name"] for rule in rules}
        yield from (f"For {goals}:", "")
        for rule in rules:
            name = rule["name"]
            if not name.endswith("-i"):
                variant = f", `{name}-i`" if f"{name}-i" in names else ""
                yield f"- `{name}`{variant}: {rule['reference']}"
        yield ""


def _options() -> Iterator[str]:
    for rule in describe_rules():
        for option in rule["options"]:
            default = "" if option["default"] is None else f" ({option['default']:g})"
            yield f"- `{option['name']}`{default} of `{rule['name']}`: {option['meaning']}."


_PARTS = {
    "fields": lambda: _fields(StudySpec),
    "outputs": lambda: _fields(OutputSpec),
    "commands": _commands,
    "routes": _routes,
    "rules": _rules,
    "options": _options,
}


def regenerated(page: Path) -> str:
    def part(found: re.Match[str]) -> str:
        return found[1] + "\n".join(_PARTS[found[2]]()).strip() + "\n\n" + found[3]

    return _PART.sub(part, page.read_text("utf-8"))


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(regenerated(page), "utf-8")
