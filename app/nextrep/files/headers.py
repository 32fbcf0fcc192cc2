"""What a column's name says about its job."""

from enum import Enum

from nextrep.files.cells import words

_OUTPUT_PREFIX = "output:"


class Role(Enum):
    """A column's job, with the names that suggest it. A tool's adapter may assign any of them."""

    DESIGN = (
        "design name label system alternative scenario policy config configuration candidate "
        "option arm treatment variant solution strategy"
    )
    VALUE = "value result output response outcome"
    SEED = "seed stream substream crn"
    RUN = "rep replication replicate repetition run"
    INDEX = "index idx id # no nr num number row trial iteration iter sample obs observation"
    STEP = (
        "step timestep tick epoch customer entity agent patient passenger vehicle packet request "
        "person order call"
    )
    TIME = "time t clock simtime minute hour day week month year period generation cycle arrival"
    MEASURE = "metric measure variable statistic stat kpi indicator quantity"
    STATUS = "status state"
    COUNTED = "counted"
    REMARK = "seconds worker host date timestamp note notes remark remarks comment comments"
    FACTOR = "(factor)"
    OUTPUT = "(output)"


_ROLES = {noun: role for role in Role for noun in role.value.split()}
_QUALIFIERS = frozenset(
    ["id", "#", "no", "nr", "num", "number", "index", "name", "random", "rng", "sim", "simulation"]
)
_BOOKKEEPING = (Role.DESIGN, Role.VALUE, Role.SEED, Role.RUN, Role.INDEX, Role.COUNTED, Role.REMARK)


def role_of(name: str) -> Role | None:
    """The job of a column so named. `Run no.` numbers the runs, while `Run 2` is just a name."""
    parts = words(name)
    if name.startswith(_OUTPUT_PREFIX):
        return None
    if parts == ("unnamed", "0"):  # what pandas calls an index that it saved and read again
        return Role.INDEX
    nouns = [word for word in parts if word not in _QUALIFIERS] or parts[-1:]
    if len(nouns) > 1 and _ROLES.get(nouns[0]) is Role.TIME:  # `time (s)`, `arrival time`
        return Role.TIME
    if nouns[1:] == ["time"] and nouns[0] in ("model", "event", "current", "departure"):
        return Role.TIME
    return _ROLES.get(nouns[0]) if len(nouns) == 1 else None


def is_course(name: str) -> bool:
    """Whether the name is that of a model's steps, whose last holds the state at a run's end."""
    return words(name) in (("step",), ("tick",), ("epoch",), ("timestep",))


def is_bookkeeping(name: str) -> bool:
    """Whether the name is one that tables give to designs, results or numbering."""
    return role_of(name) in _BOOKKEEPING


def hinted_role(name: str) -> Role | None:
    """The job that one word of a longer name hints at, as in `Arrival seed`."""
    parts = set() if name.startswith(_OUTPUT_PREFIX) else set(words(name))
    if parts & {"seed", "seeds", "stream", "streams"}:
        return Role.SEED
    return Role.INDEX if parts & {"rep", "reps", "replication", "replications", "index"} else None


def output_header(output: str) -> str:
    """An output's column in an export, marked if its name would suggest another job."""
    is_taken = is_bookkeeping(output) or hinted_role(output) or output.startswith(_OUTPUT_PREFIX)
    return _OUTPUT_PREFIX + output if is_taken else output


def output_name(header: str) -> str:
    """The inverse of `output_header`."""
    return header.removeprefix(_OUTPUT_PREFIX)
