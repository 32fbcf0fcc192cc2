"""Takes secrets out of the text that a worker has a study store."""

import os
import re

_SECRET_WORDS = r"token|secret|passw(?:or)?d|passphrase|credential|licen[cs]e[_-]?key|api[_-]?key"
_SECRET_VARIABLE = re.compile(rf"{_SECRET_WORDS}|(^|_)(key|pass|auth|dsn)($|_)", re.IGNORECASE)
# A shorter value, such as `1` or `true`, is a setting, and would be found all over the text.
_SHORTEST_SECRET = 6
_AFTER_A_LABEL = re.compile(
    rf"(--[\w-]*(?:{_SECRET_WORDS})[= ]|(?:{_SECRET_WORDS})=|Bearer )(?![${{])"
    rf"[^\s'\"&]{{{_SHORTEST_SECRET},}}",
    re.IGNORECASE,
)
_IN_AN_ADDRESS = re.compile(r"(://[^\s/:@]*:)[^\s/]+(?=@)")


def redacted(text: str) -> str:
    """`text` with each secret of the environment as `$NAME`, and any other password as `***`."""
    secrets = [
        (value, name)
        for name, value in os.environ.items()
        if len(value) >= _SHORTEST_SECRET and _SECRET_VARIABLE.search(name)
    ]
    for value, name in sorted(secrets, key=lambda secret: -len(secret[0])):
        # The second form is the value within a quoted argument.
        text = text.replace(value, f"${name}").replace(value.replace("'", "'\"'\"'"), f"${name}")
    text = _IN_AN_ADDRESS.sub(r"\1***", _AFTER_A_LABEL.sub(r"\1***", text))
    # A file's name need not be valid Unicode, which JSON cannot carry.
    return text.replace("\0", "").encode(errors="replace").decode()
