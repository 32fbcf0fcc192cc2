"""The closest calls of a study, and how near each is to being settled."""

import math
from typing import NamedTuple

from nextrep.findings.figures import percent, plural
from nextrep.findings.standings import Standings


class Call(NamedTuple):
    """A claim and how sure it is. `progress` runs from 0, a toss-up, to 1, settled."""

    claim: str
    sureness: str
    progress: float


class Calls(NamedTuple):
    """`otherwise` is what to say where there are no `calls`."""

    title: str
    note: str
    calls: list[Call]
    otherwise: str


def closest_calls(standings: Standings) -> Calls:
    status, asked = standings.status, standings.settings["confidence"]
    is_guaranteed = standings.settings["stop"] == "guaranteed"
    # The risk is shared among the claims, so each must be surer than the answer as a whole.
    claims = len(standings.tried) - 1 if is_guaranteed else len(status["bottlenecks"])
    allowed, start = min((1 - asked) / max(claims, 1), 0.25), 1.0 if is_guaranteed else 0.5

    def call(claim: str, doubt: float) -> Call:
        way = math.log(max(doubt, allowed) / start) / math.log(allowed / start)
        sureness = f"{percent(1 - doubt, asked)} sure" if doubt < 0.5 else "not shown yet"
        return Call(claim, sureness, 1.0 if standings.confident else min(max(way, 0.0), 1.0))

    calls = [call(each["claim"], each["doubt"]) for each in status["bottlenecks"]]
    note = "The least certain of the claims that the answer rests on. A full bar is settled."
    named = {name for each in status["bottlenecks"] for name in each["designs"]}
    if not standings.confident and (others := len(standings.shortlist - named)) and calls:
        verb = "is" if others == 1 else "are"
        note += f" {plural(others, 'more design')} {verb} {standings.doubt_title}."
    otherwise = "No claim is left in doubt."
    if status["selection"] is None:
        otherwise = "Claims are tested once every design has its initial replications."
    title = "The closest calls" if standings.confident else "Still to be shown"
    return Calls(title, note, calls, otherwise)
