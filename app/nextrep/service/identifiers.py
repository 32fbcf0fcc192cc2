"""The ids of studies and leases, and the digests by which a repeated request is known."""

import hashlib
import re
import secrets
import zlib

import orjson

from nextrep.errors import ConflictError, NotFoundError, invalid
from nextrep.phrases import glimpse
from nextrep.studies import Lease, Study

MAX_KEY_LENGTH = 255

_STUDY_ID = re.compile(r"[0-9a-f]{16}")
_LEASE_ID = re.compile(r"([0-9a-f]{16})-([0-9]{1,15})-[0-9a-f]{8}")


def new_study_id() -> str:
    return secrets.token_hex(8)


def study_id_or_missing(study_id: str) -> str:
    """Keeps text that no id resembles away from the database, which might not take it."""
    if not _STUDY_ID.fullmatch(study_id):
        raise no_such_study(study_id)
    return study_id


def lease_id(study_id: str, study: Study, lease: Lease) -> str:
    """Ends in a check of what was leased.

    A mistyped id, or one from before the database went back to an older copy, thus finds no lease
    where it could have put its results under another design.
    """
    leased = f"{study_id} {lease.number} {lease.design} {lease.first_rep} {lease.reps}".encode()
    if lease.design >= (study.progress.first_designs or 0):
        # In the older copy's future, another design may have been added in this place.
        design = study.catalog[lease.design]
        leased += orjson.dumps([design.name, design.params], option=orjson.OPT_SORT_KEYS)
    return f"{study_id}-{lease.number}-{zlib.crc32(leased):08x}"


def split_lease_id(text: str) -> tuple[str, int]:
    """The study's id and the lease's number."""
    if (match := _LEASE_ID.fullmatch(text)) is None:
        raise no_such_lease(text)
    return match[1], int(match[2])


def no_such_study(study_id: str) -> NotFoundError:
    return NotFoundError(f"there is no study {glimpse(study_id)}")


def no_such_lease(text: str) -> NotFoundError:
    return NotFoundError(f"there is no lease {glimpse(text)}; its study may have been deleted")


def request_digest(idempotency_key: str) -> str:
    if not 1 <= len(idempotency_key) <= MAX_KEY_LENGTH:
        raise invalid("Idempotency-Key", f"must have 1 to {MAX_KEY_LENGTH} characters")
    return fingerprint(idempotency_key.encode(errors="backslashreplace"))


def fingerprint(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=16).hexdigest()


def key_reused() -> ConflictError:
    return ConflictError("this Idempotency-Key came with another body before; use a new key")
