"""Reading a request's JSON within the limits, and writing an answer's."""

import asyncio
import json
from collections import Counter
from collections.abc import Mapping
from http import HTTPStatus
from itertools import chain
from typing import Any

import orjson
from fastapi import HTTPException, Request, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from nextrep.errors import InvalidInputError, Problem, invalid
from nextrep.phrases import glimpse, unknown
from nextrep.specs.documents import MAX_DEPTH, MAX_PROBLEMS

MAX_BODY_BYTES = 16 * 2**20
#: Each takes up to 200 bytes of memory, and as few as three in a body.
MAX_CONTAINERS = 1_000_000
_SMALL_BODY_BYTES = 2**20
TOO_LARGE = f"the body is larger than the limit of {MAX_BODY_BYTES // 2**20} MiB"


def json_response(
    document: object, status: int = HTTPStatus.OK, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(orjson.dumps(document), int(status), headers, "application/json")


async def read_object(request: Request) -> dict[str, Any]:
    """The body's JSON object. No body counts as an empty one."""
    content = bytearray()
    try:
        async for chunk in request.stream():
            content += chunk
            if len(content) > MAX_BODY_BYTES:
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, TOO_LARGE)
    except ClientDisconnect:
        raise HTTPException(HTTPStatus.BAD_REQUEST, "the body broke off") from None
    if len(content) > _SMALL_BODY_BYTES:  # Its decoding would keep the probes waiting.
        return await asyncio.to_thread(_object_of, content)
    return _object_of(content)


def _object_of(content: bytearray) -> dict[str, Any]:
    # Brackets within text count too, which only a million of them would show.
    if (containers := content.count(b"[") + content.count(b"{")) > MAX_CONTAINERS:
        raise invalid("body", f"has over {MAX_CONTAINERS:,} objects and lists")
    document = _decode(content) if content else {}
    if containers > MAX_DEPTH:
        _check_depth(document)
    if not isinstance(document, dict):
        raise invalid("body", f"must be a JSON object, not {glimpse(document)}")
    return document


async def read_fields(request: Request, model: type[BaseModel]) -> dict[str, Any]:
    """A body that has the model's fields. Their values are for the service to judge."""
    body, fields = await read_object(request), model.model_fields
    strays = [name for name in body if name not in fields][:MAX_PROBLEMS]
    problems = [Problem(name, unknown("field", name, fields)) for name in strays] + [
        Problem(name, "is required")
        for name, field in fields.items()
        if name not in body and field.is_required()
    ]
    if problems:
        raise InvalidInputError(*problems)
    return body


def _decode(content: bytearray) -> object:
    """Uses `content` up. Lets NaN and Infinity through, so that their refusal names the entry."""
    try:
        text = content.decode("utf-8-sig")
        content.clear()
        return _DECODER.decode(text)
    except UnicodeDecodeError as error:
        raise invalid("body", f"is not UTF-8, at byte {error.start}") from None
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise invalid("body", f"is not JSON: {error.msg} ({where})") from None
    except RecursionError:
        raise _too_deep() from None
    except InvalidInputError:
        raise
    except ValueError:
        raise invalid("body", "holds a number of thousands of digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON lets the last of two equal keys win, which would lose the first without a word."""
    if len(found := dict(pairs)) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise invalid(name, "is given twice")
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _check_depth(document: object) -> None:
    level: list[Any] = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_DEPTH):
        inner = chain.from_iterable(c.values() if type(c) is dict else c for c in level)
        level = [item for item in inner if type(item) is dict or type(item) is list]
    if level:
        raise _too_deep()


def _too_deep() -> InvalidInputError:
    return invalid("body", f"is nested more than {MAX_DEPTH} deep")
