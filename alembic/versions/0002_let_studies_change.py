"""Keep each test's target, each design's failed tries, and each study's name and writers.

The JSON within the rows keeps its first form until a study is next saved; the code reads both.
"""

import json
import secrets

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_FAILED_TRIES = sa.text(
    "SELECT tallies.study, tallies.design, tally, tries FROM tallies JOIN"
    " (SELECT study, design, sum(reps) AS tries FROM leases WHERE state = 'failed'"
    " GROUP BY study, design) AS failed"
    " ON failed.study = tallies.study AND failed.design = tallies.design"
)
_PUT_TALLY = sa.text("UPDATE tallies SET tally = :tally WHERE study = :study AND design = :design")
_PUT_STUDY = sa.text("UPDATE studies SET name = :name, writers = :writers WHERE serial = :serial")


def upgrade() -> None:
    op.add_column("history", sa.Column("target", sa.Double))
    connection = op.get_bind()
    for study, design, tally, tries in connection.execute(_FAILED_TRIES).all():
        counted = json.dumps(json.loads(tally) | {"failures": int(tries)})
        connection.execute(_PUT_TALLY, {"tally": counted, "study": study, "design": design})
    for name in ("name", "writers"):
        op.add_column("studies", sa.Column(name, sa.Text, nullable=False, server_default=""))
    rows = connection.execute(sa.text("SELECT serial, version, overview FROM studies")).all()
    for serial, version, overview in rows:
        name, writers = json.loads(overview)["name"], f"{secrets.token_hex(8)}:{version}"
        connection.execute(_PUT_STUDY, {"name": name, "writers": writers, "serial": serial})
    op.create_index("ix_studies_name", "studies", ["name"])
    # A study that is due is loaded and saved before it is shown, which gives its stored status
    # the fields of this format.
    op.execute("UPDATE studies SET due_at = 0")
