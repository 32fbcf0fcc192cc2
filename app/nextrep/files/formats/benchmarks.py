"""The JSON of benchmark runners: hyperfine, JMH and Google Benchmark."""

from collections import Counter
from typing import Any

from nextrep.files.formats.marks import assign, leave_out_failed
from nextrep.files.headers import Role
from nextrep.files.records import read_records
from nextrep.files.table import Table

_NANOSECONDS = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9}
_JMH_SETTINGS = ("benchmark", "threads", "jdkVersion", "vmName", "jvmArgs")
# Before version 1.5, only the end of its name marks an aggregate.
_GOOGLE_AGGREGATES = ("_mean", "_median", "_stddev", "_BigO", "_RMS")
_GOOGLE_DETAILS = (
    *("name", "run_name", "run_type", "family_index", "per_family_instance_index", "repetitions"),
    *("repetition_index", "threads", "iterations", "time_unit", "label"),
)


def hyperfine(table: Table, document: Any) -> None:
    """Each command has its `times`. A run that ended with an error is no result."""
    if not _is_marked(document, "results", "command"):
        return
    table.tool = "hyperfine"
    records, entries = [], document["results"]
    commands = [entry["command"] for entry in entries]
    for number, entry in enumerate(entries, 1):
        name = entry["command"]
        if commands.count(name) > 1:  # with other parameters, as of --prepare, or simply twice
            params = ",".join(f"{k}={v}" for k, v in entry.get("parameters", {}).items())
            name = f"{name} ({params or number})"
        codes = entry.get("exit_codes") or []
        for run, time in enumerate(entry["times"]):
            code = str(codes[run]) if run < len(codes) and codes[run] != 0 else "0"
            records.append({"command": name, "run": run, "times": time, "exit_codes": code})
    _fill(table, records, ["command"], "times")
    if records:
        leave_out_failed(table, table.find("exit_codes"), "0".__eq__)


def jmh(table: Table, document: Any) -> None:
    """A fork is a replication: the iterations within it share one JVM and its compiled code."""
    if not _is_marked({"list": document}, "list", "primaryMetric"):
        return
    table.tool = "JMH"
    if len(units := {f"{e['mode']} in {e['primaryMetric']['scoreUnit']}" for e in document}) > 1:
        raise table.error(
            f"mixes {' and '.join(sorted(units))}; export one mode and unit at a time"
        )
    records, settings = [], dict.fromkeys(_JMH_SETTINGS)
    forks_so_far = Counter[str]()  # Merged files may have a benchmark twice.
    for entry in document:
        params = {
            f"{k} " if k in ("fork", "score") else k: v for k, v in entry.get("params", {}).items()
        }
        design = {key: entry.get(key) for key in _JMH_SETTINGS} | params
        design["jvmArgs"] = " ".join(entry.get("jvmArgs") or ())
        settings |= dict.fromkeys(design)
        metric = entry["primaryMetric"]
        forks = metric.get("rawData") or [
            [sum(x * n for x, n in counts) / sum(n for _, n in counts) for counts in fork if counts]
            for fork in metric["rawDataHistogram"]
        ]
        numbered = enumerate(forks, forks_so_far[repr(design)])
        records += [{**design, "fork": n, "score": x} for n, own in numbered for x in own]
        forks_so_far[repr(design)] += len(forks)
    _fill(table, records, list(settings), "score")
    assign(table, Role.RUN, ["fork"])


def google_benchmark(table: Table, document: Any) -> None:
    """Each repetition is a replication. The aggregates of them, such as the mean, are left out."""
    if (
        not _is_marked(document, "benchmarks", "real_time", "error_occurred")
        or "context" not in document
    ):
        return
    table.tool = "Google Benchmark"
    entries = [entry for entry in document["benchmarks"] if not _is_aggregate(entry)]
    if not entries:
        raise table.error("has only aggregates; run without --benchmark_report_aggregates_only")
    if aggregates := len(document["benchmarks"]) - len(entries):
        table.note(f"left out {aggregates} aggregates, such as means")
        table.rows_left_out += aggregates
    unit, records = entries[0].get("time_unit", "ns"), []
    for run, entry in enumerate(entries):
        record = {
            k: v for k, v in entry.items() if k not in _GOOGLE_DETAILS and type(v) in (int, float)
        }
        for time in record.keys() & {"real_time", "cpu_time"}:
            record[time] *= _NANOSECONDS[entry.get("time_unit", unit)] / _NANOSECONDS[unit]
        state = "failed" if entry.get("error_occurred") or entry.get("skipped") else "ok"
        records.append({"name": entry["name"], "run": run, **record, "state": state})
    if any(entry.get("time_unit", unit) != unit for entry in entries):
        table.note(f"all times are converted to {unit}")
    _fill(table, records, ["name"], "real_time")
    leave_out_failed(table, table.find("state"), "ok".__eq__)


def _is_aggregate(entry: dict[str, Any]) -> bool:
    if "run_type" in entry:
        return bool(entry["run_type"] == "aggregate")
    return bool(entry["name"].endswith(_GOOGLE_AGGREGATES))


def _is_marked(document: Any, key: str, *marks: str) -> bool:
    entries = document.get(key) if isinstance(document, dict) else None
    first = entries[0] if isinstance(entries, list) and entries else None
    return isinstance(first, dict) and any(mark in first for mark in marks)


def _fill(table: Table, records: list[dict[str, Any]], settings: list[str], result: str) -> None:
    read_records(table, records)
    assign(table, Role.OUTPUT, (column.name for column in table.columns if column.name != "run"))
    assign(table, Role.FACTOR, settings)
    assign(table, Role.VALUE, [result])
