"""The CSV of OMNeT++'s `opp_scavetool`, in which a run has a row for each fact about it."""

from collections import Counter
from collections.abc import Sequence

from nextrep.files.cells import loose
from nextrep.files.formats.marks import assign, has, setting_role, where
from nextrep.files.headers import Role
from nextrep.files.records import read_records
from nextrep.files.table import Table

_COLUMNS = ("run", "type", "module", "name", "attrname", "attrvalue")
_OF_SPREADSHEET = ("run", "repetition", "module", "name", "value")
_ATTRIBUTES = {"configname": Role.FACTOR, "seedset": Role.SEED, "repetition": Role.REMARK}


def adapt(table: Table, wanted: Sequence[str]) -> None:
    """The `itervar` rows give the design, and the `scalar` rows the outputs.

    An output goes by its name, or by `module.name` if a module or variable shares that name.
    """
    if not has(table, *_COLUMNS):
        if has(table, *_OF_SPREADSHEET) and not table.reading.design_column:
            raise table.error("does not mark OMNeT++'s iteration variables; export with -F CSV-R")
        return
    table.tool = "OMNeT++"
    kinds = table.find("type")
    if not where(kinds, "scalar".__eq__).any():
        raise table.error("has no scalars; record the result as one, or export it as one")
    table.keep(where(kinds, {"runattr", "itervar", "scalar"}.__contains__).nonzero()[0])
    levels = (table.find(name).levels for name in (*_COLUMNS, "value"))
    rows = list(zip(*([names[code] for code in codes] for names, codes in levels), strict=True))
    modules = Counter(name for _, name in {row[2:4] for row in rows if row[1] == "scalar"})
    modules.update({row[4] for row in rows if row[1] == "itervar"})
    asked = set(map(loose, wanted))
    runs: dict[str, dict[str, str]] = {}
    roles: dict[str, Role] = {}
    for run, kind, module, name, attribute, setting, value in rows:
        record = runs.setdefault(run, {"run": run})
        if kind == "scalar":
            full = f"{module}.{name}"
            name = full if modules[name] > 1 or loose(full) in asked else name
            record[name], roles[name] = value, Role.OUTPUT
        elif kind == "itervar" or attribute in _ATTRIBUTES:
            record[attribute] = setting.strip('"')
            roles[attribute] = _ATTRIBUTES.get(attribute) or setting_role(attribute)
    if Role.FACTOR not in roles.values():
        raise table.error("has no itervar rows to tell its designs apart; export them too")
    table.header_row = 0
    read_records(table, runs.values())
    for name, role in roles.items():
        assign(table, role, [name])
