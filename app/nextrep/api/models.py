"""The shapes of the API's documents, for its OpenAPI description.

Answers are not passed through them, which would double the cost of a large status. Tests hold the
two together.
"""

from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from nextrep.findings.search import Phase
from nextrep.selection.judge import Stop
from nextrep.service.leasing import Ask
from nextrep.specs.documents import MAX_MAGNITUDE
from nextrep.specs.outputs import Direction
from nextrep.storage.tokens import Role
from nextrep.studies.oversight.provenance import Reason
from nextrep.studies.progress import State, StopReason

T = TypeVar("T")

#: A number or, in a study with `outputs`, one for each output by name.
Figure = float | dict[str, float]
Value = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)] | bool
Duration = Annotated[float, Field(ge=0)]


def _example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [fields]})


class Shape(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Items(Shape, Generic[T]):
    items: list[T]


class FieldProblem(Shape):
    field: str
    cause: str


class ProblemDocument(Shape):
    """An error, after RFC 9457."""

    model_config = _example(
        type="about:blank",
        title="Unprocessable Entity",
        status=422,
        detail="confidense: unknown field; did you mean `confidence`?",
        errors=[{"field": "confidense", "cause": "unknown field; did you mean `confidence`?"}],
    )

    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldProblem]


class Settings(Shape):
    """The study's document without its designs, and with its defaults filled in."""

    description: str | None
    baseline: str | None
    unit: str | None
    goal: dict[str, Any]
    rule: dict[str, Any]
    direction: Direction | None
    outputs: list[dict[str, Any]] | None
    confidence: float
    tolerance: float | str
    stop: Stop
    rarest_event: int
    variance_guard: bool
    common_random_numbers: bool
    initial_reps: int
    step_reps: int | None
    max_reps: int
    max_cost: float | None
    deadline_seconds: float | None
    cost: Literal["given", "measured"]
    lease_seconds: float
    seed: int
    design_count: int
    retired_count: int
    space: dict[str, Any] | None
    where: list[str] | None
    search_reps: int | None
    first_design_count: int
    """How many designs the study began with. The seeds depend on it."""


class Bottleneck(Shape):
    """A claim that must hold for the selection to be right, and the chance that it does not."""

    designs: list[str]
    output: str | None
    doubt: float
    claim: str = Field(examples=["lean beats safe"])


class Forecast(Shape):
    """How much more the study is likely to take."""

    reps: int
    seconds: float | None


class Difference(Shape):
    """Each end is one-sided, and null while the results cannot bound it."""

    estimate: float
    low: float | None
    high: float | None


class DesignStatus(Shape):
    name: str = Field(examples=["lean"])
    params: dict[str, Any] = Field(examples=[{"s": 20, "S": 60}])
    cost: float
    retired: bool
    phase: Phase | None
    """In a searched space. The results of the search count in no race."""
    reps: int
    """Counted replications."""
    pending: int
    failures: int
    """Failed tries, counted by replication."""
    mean: Figure | None
    std: Figure | None
    interval: list[float] | dict[str, list[float]] | None
    """Of the mean, at the study's confidence. A selected design's allows for the selection."""
    paired_mean: Figure | None
    """With common random numbers: the mean, corrected for the luck of its seeds."""
    behind: Difference | None
    """How much worse it is than the selected design, for the goals `best` and `best_feasible`."""
    versus_baseline: Difference | None
    """Its mean less the baseline's, in a study with one objective."""


class SimulatorChange(Shape):
    """The simulator was recorded or replaced after the study had begun."""

    at: datetime
    total_reps: int
    reason: Reason
    changed: list[str]
    """The parts that differed."""
    previous_name: str | None
    previous_digest: str | None


class SimulatorRecord(Shape):
    """What produced the results."""

    kind: Literal["command", "function"]
    name: str = Field(examples=["./sim {seed}"])
    digest: str
    parts: dict[str, str]
    """A digest of the command or function itself, and one of each of its files."""
    changes: list[SimulatorChange]


class DesignNames(Shape):
    count: int
    names: list[str]
    """The first 20."""


class EarlierAnswer(Shape):
    stop_reason: StopReason | None
    selection: list[list[str]] | None
    """The first 20 groups, and the first 20 names of each."""
    apcs: float | None
    guaranteed_confidence: float | None


class Change(Shape):
    """A change to the designs or the question, and the answer that stood before it."""

    at: datetime
    total_reps: int
    fields: dict[str, dict[Literal["before", "after"], Any]]
    added: DesignNames
    retired: DesignNames
    before: EarlierAnswer


class SearchLeader(Shape):
    """The design that the search thought best after `total_reps`, and the mean that it fitted."""

    total_reps: int
    design: str
    mean: float


class SearchStatus(Shape):
    """How far the search of a space has got, and what the race covers."""

    size: float | None
    """How many designs the space holds; null if a param is continuous."""
    is_counted: bool
    """Whether `size` is exact, and not an estimate."""
    tried: int
    raced: int
    """The confidence covers these alone."""
    reps: int
    search_reps: int
    """The most replications that the search may have."""
    path: list[SearchLeader]
    params: list[dict[str, Any]]
    """For each param that varies: `{name, low, high, log}` or `{name, values}`."""


class Overview(Shape):
    """Where a study stands, without its designs."""

    id: str = Field(examples=["9f2c41d07be3a658"])
    name: str = Field(examples=["reorder policy"])
    state: State
    stop_reason: StopReason | None
    """Only `confidence` means that the confidence asked for was reached."""
    phase: Phase | None
    """Null for a list of designs."""
    summary: str
    """The answer in words."""
    apcs: float | None = Field(examples=[0.93])
    """The approximate probability that the selection is correct."""
    guaranteed_confidence: float | None
    reach: float | None
    """N: the selected designs' replications cover a loss that strikes once in N of them."""
    selection: list[list[str]] | None = Field(examples=[[["lean"]]])
    """Groups of designs, best group first; null before the first test."""
    within: float | None
    """At the study's confidence, the selected design is at most this much worse than the best."""
    shortlist: list[str] | None = Field(examples=[["lean", "safe"]])
    """The designs that may yet be the best, best first; for other goals, those whose place is open.

    Without the status's `designs`, only the first 200.
    """
    shortlist_count: int | None
    total_reps: int
    pending_reps: int
    """Leased, or waiting for earlier replications."""
    total_cost: float
    warnings: list[str]
    error: str | None
    """The failure that paused the study."""
    ties: list[str]
    bottlenecks: list[Bottleneck]
    search: SearchStatus | None
    forecast: Forecast | None
    created_at: datetime
    finished_at: datetime | None
    simulator: SimulatorRecord | None
    """Null until a worker has described it."""
    changes: list[Change]
    """The last 200, oldest first."""
    settings: Settings


class Status(Overview):
    """Where a study stands."""

    designs: list[DesignStatus] = []
    """In the order given. Left out with `designs=false`."""


class StudyPage(Items[Overview]):
    total: int
    limit: int
    offset: int


class Lease(Shape):
    """Consecutive replications of one design: run it once with each seed."""

    model_config = _example(
        id="9f2c41d07be3a658-1-5d1c0a7e",
        design="lean",
        params={"s": 20, "S": 60},
        first_rep=0,
        reps=2,
        seeds=[1804289383, 846930886],
        expires_at="2030-01-01T12:05:00.000000+00:00",
        lease_seconds=300,
        seconds_left=None,
    )

    id: str
    design: str
    params: dict[str, Any]
    first_rep: int
    reps: int
    seeds: list[int]
    expires_at: datetime
    lease_seconds: float
    seconds_left: float | None
    """To the study's deadline, after which no replication should begin."""


class Receipt(Shape):
    state: State


class Answer(Receipt):
    leases: list[Lease]
    retry_after: float | None
    """With no leases: the seconds to wait before asking again, or null if the study has ended."""


class Results(Shape):
    model_config = _example(values=[512.4, 498.1], seconds=0.8, next={"max_reps": 2})

    values: list[Value | dict[str, Value]]
    """One entry a seed, in order: a number, a boolean, or an object by output name."""
    seconds: Duration | list[Duration] | None = None
    """The run time: in all, or of each replication."""
    next: Ask | None = None
    """Also ask, in the same transaction."""


class Failure(Shape):
    error: str = Field(examples=["out of memory"])


class Heartbeat(Receipt):
    expires_at: datetime
    stop: bool
    """The lease's results can no longer count, so its worker may drop it."""


class HistoryPoint(Shape):
    """One test of the stop."""

    total_reps: int
    at: datetime
    apcs: float
    guaranteed_confidence: float | None
    leader: str | None
    target: float | None
    """The confidence asked for at the time; null for a test made in format 0001."""


class Replication(Shape):
    design: str
    rep: int
    seed: int | None
    """Null for a prior result."""
    value: Figure
    seconds: float | None
    worker: str | None
    counted: bool


class ResultPage(Items[Replication]):
    next: str | None
    """The next page's `after`, or null on the last."""


class Worker(Shape):
    worker: str | None
    reps: int
    seconds: float
    failures: int
    last_error: str | None
    first_seen: datetime
    last_seen: datetime


class Histogram(Shape):
    model_config = _example(edges=[480, 500, 520], counts=[7, 3])

    edges: list[float]
    counts: list[int]


class Upload(Shape):
    """A CSV, TSV, JSON, Parquet or workbook file."""

    model_config = _example(filename="designs.csv", content="bmFtZSxzCmxlYW4sMjAKc2FmZSw0MAo=")

    filename: str
    content: str = Field(json_schema_extra={"contentEncoding": "base64"})


class ResultsUpload(Upload):
    options: dict[str, Any] | None = None
    """What settles an ambiguous table, such as `{"per_run": "mean"}`."""


class DesignTable(Shape):
    designs: list[dict[str, Any]]
    notes: list[str]
    """What was left out or assumed."""


class ResultTable(Shape):
    prior_results: dict[str, list[Figure]]
    outputs: list[str] | None
    reading: str
    """One sentence on how the table was read."""
    notes: list[str]
    """What was left out or assumed."""


class Rule(Shape):
    name: str
    goals: list[str]
    options: list[dict[str, Any]]
    reference: str
    advice: str


class Access(Shape):
    token_required: bool
    role: Role | None
    """What this request's token is good for."""


class Health(Shape):
    status: Literal["ok"]
