"""Tables with a row for each run or step, whose columns a tool has named."""

import re

from nextrep.files import factors
from nextrep.files.cells import quoted
from nextrep.files.formats.marks import assign, has, leave_out_failed, setting_role, where
from nextrep.files.headers import Role
from nextrep.files.numbers import BOOLEANS
from nextrep.files.table import Table

_TRUTHS = BOOLEANS | {"1": True, "0": False, "": True}
_GOOD = re.compile(r"ok|done|success(?:ful)?|succeeded|completed?|finished|passed|", re.I)
_BAD = re.compile(r"fail|error|crash|time.?out|kill|abort|cancel|prun|running", re.I)
_WANDB_REMARKS = (
    *("Name", "ID", "Notes", "User", "Tags", "Created", "Updated", "End Time", "Runtime", "Sweep"),
    *("Hostname", "Description", "Commit", "GitHub", "GPU Count", "GPU Type", "Job Type"),
)


def nextrep(table: Table) -> None:
    """A study's own export. What the study had not counted leans to the quick runs."""
    for counted in [column for column in table.columns if column.role is Role.COUNTED]:
        if (odd := where(counted, lambda text: text.casefold() not in _TRUTHS)).any():
            cause = f"{quoted(counted.text(odd.argmax()))} is neither true nor false"
            raise table.error(cause, odd.argmax(), counted)
        uncounted = where(counted, lambda text: not _TRUTHS[text.casefold()])
        table.leave_out_rows(uncounted, ", which the study had not counted")
        table.columns.remove(counted)
        if has(table, "design", "rep"):
            table.tool = "nextrep"
            for column in table.columns:
                if column.role in (None, Role.STEP, Role.TIME, Role.MEASURE, Role.STATUS):
                    column.role = None if column.is_text else Role.OUTPUT


def mesa(table: Table) -> None:
    """Mesa's `batch_run`. `RunId` counts through all designs, and `iteration` within each."""
    if not has(table, "RunId", "iteration", "Step"):
        return
    table.tool = "Mesa"
    run, step, iteration = map(table.find, ("RunId", "Step", "iteration"))
    for column in table.columns:
        if setting_role(column.name) is Role.SEED or (column.name == "rng" and column.is_whole):
            column.role = Role.SEED
    # The parameters follow `Step`, up to the one with which they tell all runs apart.
    known = [iteration, *(column for column in table.columns if column.role is Role.SEED)]
    for column in table.columns[table.columns.index(step) + 1 :]:
        if column in known or len(column.counts) < 2:
            continue
        if factors.divides(run, known) and not factors.divides(column, [run]):
            column.role = Role.FACTOR
            known.append(column)
        elif not factors.divides(run, known):
            column.role = Role.OUTPUT
    for agent in (column for column in table.columns if column.name == "AgentID"):
        agent.role = Role.REMARK


def simmer(table: Table) -> None:
    """R's `get_mon_arrivals`, where a row is an arrival and `name` is not a design's."""
    if has(table, "name", "start_time", "end_time", "activity_time", "replication"):
        table.tool = "simmer"
        assign(table, Role.STEP, ["name"])
        assign(table, Role.OUTPUT, ["start_time", "end_time", "activity_time", "finished"])


def optuna(table: Table) -> None:
    """Optuna's `trials_dataframe`. Only complete trials count: a pruned one has a partial value."""
    params = [column for column in table.columns if column.name.startswith("params_")]
    if (
        not params
        or not has(table, "number")
        or not any(c.name.startswith("value") for c in table.columns)
    ):
        return
    table.tool = "Optuna"
    for column in table.columns:
        if column in params:
            column.role = setting_role(column.name)
        elif column.name.startswith("values_"):
            column.role = Role.OUTPUT
        elif column.name and column.role is not Role.VALUE:
            column.role = Role.SEED if column.name == "user_attrs_seed" else Role.REMARK
    table.find("number").role = Role.RUN
    if status := table.get("state"):
        leave_out_failed(table, status, lambda text: text.upper().endswith("COMPLETE"))


def wandb(table: Table) -> None:
    """The table of runs that Weights & Biases exports, where `Name` is only a run's label."""
    marks = sum(has(table, name) for name in ("State", "Created", "Runtime", "Sweep", "_wandb"))
    if marks < 2 or not has(table, "Name") or factors.varies(table.find("Name")):
        return
    table.tool = "Weights & Biases"
    assign(table, Role.REMARK, _WANDB_REMARKS)
    assign(table, Role.REMARK, (c.name for c in table.columns if c.name.startswith("_")))
    if has(table, "State"):
        leave_out_failed(table, table.find("State"), lambda text: text.casefold() == "finished")
    for column in table.columns:
        # A run is a row, so `epoch` is where it ended, or a setting.
        column.role = None if column.role in (Role.STEP, Role.TIME) else column.role


def any_status(table: Table) -> None:
    """A column such as `status` in any table, if it says of each run that it worked or failed."""
    for column in [column for column in table.columns if column.role is Role.STATUS]:
        if column.is_text and all(_GOOD.fullmatch(x) or _BAD.match(x) for x in column.levels[0]):
            leave_out_failed(table, column, _GOOD.fullmatch)
