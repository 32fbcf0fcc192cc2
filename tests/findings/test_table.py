import pytest

import nextrep
from nextrep.findings.outputs import Output
from nextrep.findings.standings import Standings
from nextrep.findings.table import design_table
from tests.support.samples import GOALS, simulator_for


def table_of(goal, *arguments, **options):
    result = nextrep.select(simulator_for(GOALS[goal]), **GOALS[goal])
    return design_table(Standings(result.status), *arguments, **options)


def test_the_best_come_first_and_the_worst_last():
    rows = table_of("best_and_worst", 10).rows
    assert [row.name for row in rows] == [f"x={x}" for x in range(1, 7)]
    assert [row.label for row in rows] == ["best", "best", "", "", "", "worst"]


def test_a_design_that_misses_a_limit_stands_below_those_that_meet_it():
    rows = table_of("best_feasible", 10).rows
    assert (rows[0].name, rows[0].label) == ("x=2,y=0", "best")
    assert [row.label for row in rows[5:]] == ["misses a limit"] * 4


@pytest.mark.parametrize(("offset", "first"), [(0, "x=1"), (4, "x=5"), (999, "x=5")])
def test_an_offset_past_the_end_gives_the_last_page(offset, first):
    assert table_of("ranking", 4, offset).rows[0].name == first


@pytest.mark.parametrize(("search", "total"), [(" X=2", 3), ("%", 0)])
def test_a_search_is_for_plain_text_in_any_case(search, total):
    table = table_of("best", 2, offset=2, search=search)
    assert (table.total, len(table.rows)) == (total, total % 2)


def test_a_share_is_shown_in_percent_and_a_recorded_output_last_with_its_unit():
    outputs = [
        {"name": "speed", "unit": "km/h"},
        {"name": "fast", "of": "speed", "at_least": 5, "share": 0.5},
        {"name": "cost", "direction": "min"},
    ]
    document = GOALS["best_feasible"] | {"outputs": outputs}
    table = design_table(Standings(nextrep.select(simulator_for(document), **document).status), 9)
    assert table.headers[1:4] == ["cost", "fast, % of runs", "speed, km/h"]
    assert next(row.cells[2] for row in table.rows if row.name == "x=3,y=0") == "100"


def test_failed_tries_get_a_column_only_where_there_are_any():
    status = nextrep.select(simulator_for(GOALS["top"]), **GOALS["top"]).status
    assert "Failed tries" not in design_table(Standings(status), 3).headers

    status["designs"][1]["failures"] = 1200
    table = design_table(Standings(status), 3)
    column = table.headers.index("Failed tries")
    assert [row.cells[column] for row in table.rows] == ["0", "1,200", "0"]


@pytest.mark.parametrize(
    ("interval", "text"),
    [([8, 12], "10.0 ± 2.0"), ([9, 15], "10.0 (9.0 to 15.0)"), ([10, 10], "10"), (None, "10")],
)
def test_an_interval_that_is_off_centre_is_given_by_its_ends(interval, text):
    assert Output(None, "min").describe({"mean": 10, "interval": interval}) == text
