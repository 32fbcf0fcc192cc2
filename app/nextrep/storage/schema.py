"""The tables. A change here needs a migration, and `REVISION` must name the newest one."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TextClause,
    text,
)

REVISION = "0002"

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)

studies = Table(
    "studies",
    metadata,
    Column("serial", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("folded_name", Text, nullable=False),
    # Digests of the creating request's idempotency key and of its body.
    Column("request", Text, unique=True),
    Column("fingerprint", Text),
    # Rises with every change to the study, in whichever table.
    Column("version", BigInteger, nullable=False),
    Column("state", Text, nullable=False),
    # When a lease may expire or the deadline passes.
    Column("due_at", Double),
    Column("progress", Text, nullable=False),
    # The status without its designs, so that a list loads no study. A release that adds a field
    # to the status makes every study due in a migration, and its next reading rewrites this.
    Column("overview", LargeBinary, nullable=False),
    Column("name", Text, nullable=False, server_default=""),
    # With `version`, it tells this state from any other: see `lineage.py`.
    Column("writers", Text, nullable=False, server_default=""),
    Index("ix_studies_name", "name"),
    Index("ix_studies_due_at", "due_at"),
    # A reader must never find another study under a deleted one's serial.
    sqlite_autoincrement=True,
)


def _study_table(name: str, *items: Column[Any] | Index, clustered: bool = True) -> Table:
    owner = ForeignKey("studies.serial", ondelete="CASCADE")
    study = Column("study", Integer, owner, primary_key=True)
    return Table(name, metadata, study, *items, sqlite_with_rowid=not clustered)


#: What is large and changes seldom: the spec, the verdict and the paired evidence.
parts = _study_table(
    "parts",
    Column("name", Text, primary_key=True),
    Column("version", BigInteger, nullable=False),
    Column("content", LargeBinary, nullable=False),
    clustered=False,
)

tallies = _study_table(
    "tallies",
    Column("design", Integer, primary_key=True),
    Column("version", BigInteger, nullable=False),
    Column("tally", Text, nullable=False),
)

IS_OPEN = text("state = 'open'")

leases = _study_table(
    "leases",
    Column("number", BigInteger, primary_key=True),
    Column("answer", BigInteger, nullable=False),
    Column("design", Integer, nullable=False),
    Column("first_rep", BigInteger, nullable=False),
    Column("reps", Integer, nullable=False),
    Column("worker", Text),
    Column("expires_at", Double, nullable=False),
    Column("state", Text, nullable=False),
    Column("digest", Text),
    Column("error", Text),
    Index("ix_leases_open", "study", "state", sqlite_where=IS_OPEN, postgresql_where=IS_OPEN),
)

#: Which leases a request was given, so that the same request again gets the same ones.
answers = _study_table(
    "answers",
    Column("request", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("first_lease", BigInteger, nullable=False),
    Column("end_lease", BigInteger, nullable=False),
)

#: A row is a run: replications first_rep … end_rep − 1, as little-endian doubles.
results = _study_table(
    "results",
    Column("design", Integer, primary_key=True),
    Column("end_rep", BigInteger, primary_key=True),
    Column("first_rep", BigInteger, nullable=False),
    Column("outputs", LargeBinary, nullable=False),
    Column("seconds", LargeBinary),
    Column("worker", Text),
)

history = _study_table(
    "history",
    Column("number", BigInteger, primary_key=True),
    Column("total_reps", BigInteger, nullable=False),
    Column("at", Double, nullable=False),
    Column("apcs", Double, nullable=False),
    Column("guaranteed_confidence", Double),
    Column("leader", Text),
    Column("target", Double),
)

#: Running totals. Workers that gave no name share the empty one.
workers = _study_table(
    "workers",
    Column("worker", Text, primary_key=True),
    Column("reps", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("failures", BigInteger, nullable=False),
    Column("last_error", Text),
    Column("first_seen", Double, nullable=False),
    Column("last_seen", Double, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("created_at", Double, nullable=False),
)


def upsert(table: Table, *replaced: str, **merged: str) -> TextClause:
    """Insert a row or, if its key is taken, update the columns named; `merged` ones by their SQL.

    Both databases spell this alike, but SQLAlchemy has only a construct for each.
    """
    names = [column.name for column in table.columns]
    updates = {name: f"excluded.{name}" for name in replaced} | merged
    return text(
        f"INSERT INTO {table.name} ({', '.join(names)})"
        f" VALUES ({', '.join(f':{name}' for name in names)})"
        f" ON CONFLICT ({', '.join(column.name for column in table.primary_key)})"
        f" DO UPDATE SET {', '.join(f'{name} = {value}' for name, value in updates.items())}"
    )
