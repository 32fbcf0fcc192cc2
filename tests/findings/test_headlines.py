import nextrep
from nextrep.findings.headlines import facts, log_line
from nextrep.findings.standings import Standings
from nextrep.findings.status import status
from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study
from tests.support.samples import GOALS, cost_and_speed, value

CLOSE = {"grid": {"x": [0, 0.001, 9]}, "direction": "min", "seed": 1}


def headline(simulate, document):
    return facts(Standings(nextrep.select(simulate, **document).status))[0][:2]


def test_only_a_study_that_reached_its_confidence_has_a_selected_design():
    assert headline(value, GOALS["best"]) == ("Selected", "x=3,y=2")
    assert headline(value, CLOSE | {"max_reps": 60})[0] == "Leading"


def test_a_log_says_when_only_rare_events_are_waited_for():
    prior = {"x=0": [1, 1.1] * 10, "x=0.001": [5, 5.2] * 10, "x=9": [8, 8.3] * 10}
    spec = parse_spec(CLOSE | {"prior_results": prior, "tolerance": 1})
    assert "only waiting for rare events" in log_line(
        status(Study.start(spec, MemoryArchive(), 0), "")
    )


def test_a_tie_names_no_leader():
    assert headline(lambda design, seed: round(design["x"]), CLOSE) == ("Tied", "2 designs")


def test_no_design_is_named_when_none_is_feasible():
    outputs = [{"name": "cost", "direction": "min"}, {"name": "speed", "at_least": 99}]
    assert headline(cost_and_speed, GOALS["best_feasible"] | {"outputs": outputs})[1] == "None"


def test_a_forecast_that_ends_at_the_budget_says_so():
    prior = {"x=0": [1, 2] * 5, "x=0.001": [2, 1.001] * 5, "x=9": [8, 9] * 5}
    spec = parse_spec(CLOSE | {"prior_results": prior, "max_reps": 153})
    left = facts(Standings(status(Study.start(spec, MemoryArchive(), 0), "id")))[-1]
    assert left[:3] == ("Left", "about 120", "more replications, the rest of the budget")
