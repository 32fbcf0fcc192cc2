"""What must hold after any faults. Each check yields its violations, in words."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from benchmarks.faults.network import Entry
from nextrep.client.protocols import all_results
from nextrep.service import Service
from nextrep.service.identifiers import split_lease_id

Document = dict[str, Any]


class Replication(NamedTuple):
    study: str
    design: str
    rep: int


class Stored(NamedTuple):
    status: Document
    results: list[Document]


def read_studies(database: str) -> dict[str, Stored]:
    """By id, as a process finds them that has nothing cached."""
    with closing(Service.open(database)) as service:
        ids = []
        while page := service.list_studies(offset=len(ids))["items"]:
            ids += [study["id"] for study in page]
        return {id_: Stored(service.status(id_), list(all_results(service, id_))) for id_ in ids}


@dataclass(frozen=True)
class Evidence:
    """What the clients saw, beside what the database holds.

    Attributes:
        created: The ids of the studies whose creation was acknowledged.
        shown: For each server, the status of each study as it showed them at the end.
    """

    journal: list[Entry]
    created: list[str]
    shown: list[dict[str, Document]]
    stored: dict[str, Stored]

    def events(self, event: str) -> Iterator[Entry]:
        return (entry for entry in self.journal if entry["event"] == event)

    def lasting(self, event: str) -> Iterator[Entry]:
        """The entries whose commit cannot have been among those that a failover lost."""
        gaps = [(gap["began"], gap["at"]) for gap in self.events("work lost")]
        for entry in self.events(event):
            if not any(entry["began"] <= end and start <= entry["at"] for start, end in gaps):
                yield entry

    @cached_property
    def lasting_leases(self) -> list[dict[Replication, int]]:
        return [self.leased[x["id"]] for entry in self.lasting("leased") for x in entry["leases"]]

    @cached_property
    def leased(self) -> dict[str, dict[Replication, int]]:
        """By lease: its replications in order, each with its seed."""
        return {
            lease["id"]: {
                Replication(split_lease_id(lease["id"])[0], lease["design"], rep): seed
                for rep, seed in enumerate(lease["seeds"], lease["first_rep"])
            }
            for entry in self.events("leased")
            for lease in entry["leases"]
        }

    @cached_property
    def acknowledged(self) -> dict[Replication, list[Entry]]:
        by_replication = defaultdict(list)
        for entry in self.lasting("acknowledged"):
            for replication in self.leased[entry["lease"]]:
                by_replication[replication].append(entry)
        return dict(by_replication)

    @cached_property
    def rows(self) -> list[tuple[Replication, Document]]:
        return [
            (Replication(study_id, row["design"], row["rep"]), row)
            for study_id, study in self.stored.items()
            for row in study.results
        ]


def stored_exactly_once(evidence: Evidence) -> Iterator[str]:
    times = Counter(replication for replication, _ in evidence.rows)
    for replication in evidence.acknowledged.keys() | times.keys():
        if times[replication] != 1:
            yield f"{replication} is stored {times[replication]} times"


def first_result_stands(evidence: Evidence) -> Iterator[str]:
    """A value sent after an acknowledgement can be the stored one only if that one was lost."""
    sent = defaultdict(list)
    for entry in evidence.events("sent"):
        for replication, value in zip(
            evidence.leased[entry["lease"]], entry["values"], strict=True
        ):
            sent[replication].append((entry["at"], value))
    for replication, row in evidence.rows:
        acknowledgements = evidence.acknowledged.get(replication, ())
        settled_at = min((entry["at"] for entry in acknowledgements), default=math.inf)
        if row["value"] not in [value for at, value in sent[replication] if at < settled_at]:
            yield f"{replication} holds {row['value']}, which was not its first result"


def seeds_never_change(evidence: Evidence) -> Iterator[str]:
    stored = {replication: row["seed"] for replication, row in evidence.rows}
    for seeds in evidence.lasting_leases:
        for replication, seed in seeds.items():
            if stored.setdefault(replication, seed) != seed:
                yield f"{replication} has had the seeds {seed} and {stored[replication]}"


def moments_match_results(evidence: Evidence) -> Iterator[str]:
    for study_id, (status, results) in evidence.stored.items():
        for design in status["designs"]:
            name = f"{design['name']} of study {study_id}"
            rows = [row for row in results if row["design"] == design["name"] and row["counted"]]
            if [row["rep"] for row in rows] != list(range(design["reps"])):
                yield f"{name} counts {design['reps']} replications, but has other results"
                continue
            for figure, recompute in (("mean", statistics.fmean), ("std", statistics.stdev)):
                if len(rows) < (2 if figure == "std" else 1):
                    continue
                for output, shown in _by_output(design[figure]).items():
                    right = recompute([_by_output(row["value"])[output] for row in rows])
                    if not math.isclose(shown, right, rel_tol=1e-9, abs_tol=1e-9):
                        yield f"{name} has the {figure} {shown}, but its results have {right}"


def _by_output(figure: float | dict[str, float]) -> dict[str, float]:
    return figure if isinstance(figure, dict) else {"": figure}


def budgets_hold(evidence: Evidence) -> Iterator[str]:
    """Over all that was ever leased, whether it was counted or not."""
    spent = defaultdict(list)
    for replication in set().union(*evidence.lasting_leases, dict(evidence.rows)):
        spent[replication.study].append(replication.design)
    for study_id, (status, _) in evidence.stored.items():
        cost = {design["name"]: design["cost"] for design in status["designs"]}
        designs = spent[study_id]
        for limit, used in (("max_reps", len(designs)), ("max_cost", sum(map(cost.get, designs)))):
            if used > (allowed := status["settings"][limit] or math.inf):
                yield f"study {study_id} has used {used} of its {limit} of {allowed}"


def created_once(evidence: Evidence) -> Iterator[str]:
    for study_id in evidence.stored.keys() ^ set(evidence.created):
        yield f"study {study_id} was {'made twice' if study_id in evidence.stored else 'lost'}"


def changes_kept(evidence: Evidence) -> Iterator[str]:
    for event in ("design added", "design retired"):
        for entry in evidence.lasting(event):
            study = evidence.stored.get(entry["study"])
            retired = {d["name"]: d["retired"] for d in study.status["designs"]} if study else {}
            found = retired.get(entry["design"])
            if found is None or (event == "design retired" and not found):
                yield f"study {entry['study']} has forgotten the {event}: {entry['design']}"


def caches_agree(evidence: Evidence) -> Iterator[str]:
    for entry in evidence.events("compared after a failover"):
        if not entry["agree"]:
            yield f"after a failover, a server showed study {entry['study']} as it is not stored"
    for number, statuses in enumerate(evidence.shown):
        for study_id in statuses.keys() & evidence.stored.keys():
            if statuses[study_id] != evidence.stored[study_id].status:
                yield f"server {number} shows study {study_id} otherwise than the database has it"


def no_errors(evidence: Evidence) -> Iterator[str]:
    """No worker gave up, and no answer was an error but for 503 and two refusals.

    A failover may have lost a lease, or given it out again. A study may refuse another design.
    """
    times = Counter(x["id"] for entry in evidence.events("leased") for x in entry["leases"])
    times.subtract(x["id"] for entry in evidence.lasting("leased") for x in entry["leases"])
    for entry in evidence.events("error"):
        steps, status = entry.get("path", "").split("/"), entry.get("status")
        is_lost = status in (404, 409) and any(times[step] for step in steps)
        if not (is_lost or (status in (409, 422) and "designs" in steps)):
            yield entry["what"]


CHECKS = (
    *(stored_exactly_once, first_result_stands, seeds_never_change, moments_match_results),
    *(budgets_hold, created_once, changes_kept, caches_agree, no_errors),
)


def violations(evidence: Evidence) -> dict[str, list[str]]:
    """By the name of each check that failed."""
    return {check.__name__: found for check in CHECKS if (found := list(check(evidence)))}
