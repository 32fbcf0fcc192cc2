import pytest


@pytest.fixture(autouse=True)
def _own_folder(tmp_path_factory, monkeypatch):
    """A failed command leaves its logs in the current folder."""
    monkeypatch.chdir(tmp_path_factory.mktemp("current"))
