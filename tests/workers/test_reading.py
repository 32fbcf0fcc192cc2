from pathlib import Path

import pytest

from nextrep.errors import InvalidInputError, SimulatorError
from nextrep.workers.reading import Reader

REPORT = "wait: 9\r\ncost: 4\r\nwait: 1.5D+00\r\ndone\r\n"
WAIT, COST = r"^wait: (\S+)$", r"cost: (\S+)"


def read(setting, text=REPORT, count=1):
    Path("out").write_bytes(text.encode())
    return Reader(setting).read("printed 8\n", {"out": Path("out")}, count)


def test_a_patterns_last_matches_count():
    assert read({"file": "out", "pattern": WAIT}) == [1.5]
    assert read({"file": "out", "pattern": WAIT}, count=2) == [9, 1.5]
    assert read({"pattern": r"\d+"}) == [8]


@pytest.mark.parametrize(
    "setting",
    [
        {"wait": {"file": "out", "pattern": WAIT}, "cost": {"file": "out", "pattern": COST}},
        {"file": "out", "pattern": {"wait": WAIT, "cost": COST}},
        {"file": "out", "pattern": r"cost: (?P<cost>\S+)\nwait: (?P<wait>\S+)"},
    ],
)
def test_several_outputs_are_found_by_name(setting):
    assert read(setting) == [{"wait": 1.5, "cost": 4}]


@pytest.mark.parametrize(
    ("text", "value"), [("\ufefflog\n2\n\n", 2), ('{\n  "a": 1\n}\n', {"a": 1})]
)
def test_a_file_without_a_pattern_is_read_as_standard_output_is(text, value):
    assert read("out", text) == [value]


@pytest.mark.parametrize(
    ("pattern", "text", "cause"),
    [
        (WAIT, "wait: 3\nwait: NaN\n", "found 'NaN' in out"),
        (WAIT, "nothing", "no match in out"),
        (r"wait: ([\d.]+)", "wait: 1.5e-07", "only '1.5' of '1.5e-07'"),
        (r"wait: (\d+)", "wait: 1.5", "only '1' of '1.5'"),
    ],
)
def test_a_match_that_is_not_a_whole_figure_is_a_failure(pattern, text, cause):
    with pytest.raises(SimulatorError, match=cause):
        read({"file": "out", "pattern": pattern}, text)


@pytest.mark.parametrize(
    "setting", [{"pattern": "("}, {"pattern": "(a)(b)"}, {"fil": "x"}, "../out", {"file": 3}, 3]
)
def test_a_malformed_setting_is_refused(setting):
    with pytest.raises(InvalidInputError, match="result"):
        Reader(setting)
