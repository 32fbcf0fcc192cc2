"""Telling a database's file from its URL, and refusing a location that would show a password.

A mistyped URL is easily taken for a file's name, or split in the wrong place. Either puts the
password where others read it, so no message here quotes the location.
"""

# Unlike those of `Path`, the functions of `os.path` raise no error that would quote the location.
# ruff: noqa: PTH110, PTH111, PTH112

import os
import re
from pathlib import Path

from nextrep.errors import InvalidInputError, NotFoundError, invalid

_PASSWORD_SETTING = re.compile(r"(password|passwd|pwd)\s*=", re.IGNORECASE)
_SETTING = r"(host|hostaddr|port|dbname|user|service|sslmode|server|database)\s*="
_SETTINGS = re.compile(rf"\s*{_SETTING}([^/]*$|.*[\s;]{_SETTING})", re.IGNORECASE)
_USER_AND_PASSWORD = re.compile(r":.*@", re.DOTALL)
_URL = re.compile(r"[\w+]+://(?P<address>[^?]*)(\?(?P<query>.*))?", re.DOTALL)
_QUERY_ITEM = re.compile(r"\w+=(?P<value>.*)")


def is_url(location: str | os.PathLike[str]) -> bool:
    """Whether the location is a URL. If not, it is a file's path, and may be shown.

    Raises:
        InvalidInputError: It is neither, or it is unclear where its password ends.
    """
    text = os.fspath(location)
    if "://" in text:
        _check_url(text)
        return True
    if _PASSWORD_SETTING.search(text) or (_seems_a_connection(text) and not os.path.exists(text)):
        raise not_a_url()
    return False


def check_exists(location: str | os.PathLike[str], advice: str = "") -> None:
    """Raise `NotFoundError` for a missing file, so that a misspelt name creates no database."""
    if not is_url(location) and not os.path.exists(os.path.expanduser(location)):
        raise NotFoundError(f"there is no database at {location}{advice and '; '}{advice}")


def not_a_url() -> InvalidInputError:
    return invalid("database", "is not a URL like postgresql://user@host:5432/name, nor a file")


def _seems_a_connection(text: str) -> bool:
    """Whether it is a list of settings, or a URL that has lost its `://`."""
    path = Path(text)
    folder = next((parent for parent in path.parents if os.path.isdir(parent)), None)
    beyond_folders = str(path if folder is None else path.relative_to(folder))
    return bool(_SETTINGS.match(beyond_folders) or _USER_AND_PASSWORD.search(beyond_folders))


def _check_url(text: str) -> None:
    if text.startswith("sqlite:///"):
        return
    if (url := _URL.fullmatch(text)) is None:
        raise not_a_url()
    credentials, at, rest = text.partition("://")[2].partition(":")[2].partition("@")
    if at and not re.search(r"/.*\?\w+=", credentials):
        place, _, query = rest.partition("?")
        is_unclear = "@" in place or ("@" in query and "/" not in place)
    else:
        place, query, is_unclear = url["address"], url["query"] or "", bool(at)
    items = [_QUERY_ITEM.fullmatch(item) for item in query.split("&") if item]
    if is_unclear or not all(items):
        raise invalid("database", "has an unclear end to its password; write @ as %40, & as %26")
    if any(map(_PASSWORD_SETTING.search, [place, *(item["value"] for item in items if item)])):
        raise not_a_url()
