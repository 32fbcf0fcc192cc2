"""However a database's location is typed, its password is not shown and names no file."""

import pytest

import nextrep
from nextrep.cli import main
from nextrep.errors import InvalidInputError
from nextrep.files.locations import is_url
from nextrep.storage import Database

MISTYPED = [
    "host=localhost dbname=studies password=hunter2",
    "Server=localhost;Pwd=hunter2",
    "password = hunter2",
    "me:hunter2@localhost",
    "me:hunt/er2@localhost/studies",
    "postgresql:/me:hunter2@localhost/studies",
    "postgresql//me:hunter2@localhost",
    "jdbc:postgresql://localhost/studies?password=hunter2",
    "postgresql://me:hunt@er2@localhost/studies",
    "postgresql://me:hunt@er2/x@localhost/studies",
    "postgresql://me:hunt@er2?a=b@localhost/studies",
    "postgresql://localhost:5432/studies?password=hunt@er2",
    "postgresql://localhost/studies?password=hunt&er2=b",
    "postgresql://localhost/studies password=hunter2",
    "postgresql://localhost/studies?sslmode=require?password=hunter2",
    "postgresql://me:hunter2/studies",
]


@pytest.mark.parametrize("location", MISTYPED)
def test_a_mistyped_location_is_refused_without_its_password(location):
    with pytest.raises(InvalidInputError) as refusal:
        Database(location)

    assert "hunt" not in str(refusal.value)
    assert "er2" not in str(refusal.value)


@pytest.mark.parametrize(
    "command", [["list"], ["token", "list"], ["token", "create", "t"], ["backup", "new.backup"]]
)
def test_a_command_refuses_it_in_one_line_and_makes_no_file(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    role = ["--role", "admin"] if "create" in command else []

    with pytest.raises(SystemExit, match="2"):
        main([*command, *role, "--database", MISTYPED[0]])

    [line] = capsys.readouterr().err.splitlines()
    assert ("is not a URL" in line, "hunter2" in line) == (True, False)
    assert list(tmp_path.iterdir()) == []


def test_select_refuses_it_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    with pytest.raises(InvalidInputError, match="is not a URL"):
        nextrep.select(max, ["a", "b"], direction="min", database=MISTYPED[3])

    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("location", "name"),
    [
        ("postgresql://me:p%40ss@localhost/studies", "postgresql://me:***@localhost/studies"),
        ("postgresql://me:a/b?c#d@localhost/studies", "postgresql://me:***@localhost/studies"),
        ("postgresql://me@lab:pass@localhost/s", "postgresql://me%40lab:***@localhost/s"),
        (
            "postgresql://me:pass@localhost/s?application_name=a@b",
            "postgresql://me:***@localhost/s",
        ),
        ("postgresql://me@localhost:5432/s?password=pass", "postgresql://me@localhost:5432/s"),
    ],
)
def test_a_url_that_can_be_read_one_way_only_is_taken(location, name):
    assert Database(location).name == name


def test_a_files_path_may_look_a_little_like_a_connection(tmp_path):
    for folder in ("12:00", "user=ann"):
        (tmp_path / folder).mkdir()
        assert not is_url(tmp_path / folder / "ann@lab.db")
