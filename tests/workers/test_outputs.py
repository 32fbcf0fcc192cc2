from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from nextrep.errors import SimulatorError
from nextrep.workers.outputs import as_value, parse_line


@pytest.mark.parametrize(
    "one", [1, True, np.bool_(True), np.float32(1), np.int64(1), np.array([1.0]), Decimal(1)]
)
def test_any_kind_of_number_becomes_a_float(one):
    assert as_value(one) == 1
    assert type(as_value(one)) is float


@pytest.mark.parametrize(
    "outputs",
    [
        {"cost": np.float64(2), "late": False},
        namedtuple("Outputs", "cost late")(2, False),
        pd.Series({"cost": 2.0, "late": 0.0}),
    ],
)
def test_outputs_by_name_become_a_dict(outputs):
    assert as_value(outputs) == {"cost": 2.0, "late": 0.0}


@pytest.mark.parametrize(
    "output", [float("nan"), np.inf, None, "3", [1, 2], np.ones(2), 1j, np.complex128(1j), 10**400]
)
def test_anything_but_a_finite_number_is_refused(output):
    with pytest.raises(SimulatorError, match="not a finite number"):
        as_value(output)


def test_beside_a_number_what_is_none_becomes_a_short_text():
    given = {"cost": 1, "late": float("nan"), "log": "\ud800" + "x" * 999, "trace": [1, None]}
    texts = {"late": "nan", "log": "?" + "x" * 59, "trace": "[1, None]"}
    assert as_value(given) == {"cost": 1.0, **texts}


@pytest.mark.parametrize(
    ("line", "value"),
    [("-1.5e3", -1500), (".5", 0.5), ("+2", 2), ("True", 1), ("false", 0), ('{"A": 1}', {"A": 1})],
)
def test_a_printed_line_is_read_as_its_value(line, value):
    assert parse_line(line) == value


@pytest.mark.parametrize("line", ["3,14", "cost: 3", "[1] 3 4", "[1]", "NaN", '{"a": NaN}', "{"])
def test_a_line_that_is_not_one_clear_value_is_refused(line):
    with pytest.raises(SimulatorError):
        parse_line(line)


@pytest.mark.parametrize(
    "line",
    [
        *("1.5e+03", "0x1.77p+10", "1500."),
        *("0.15D+04", " 1.50000000000000000Q+0003", "0.1500+004"),
        *("[1] 1500", "1.5E3", "1500.0f0", "1.5f3", "3000//2", "0x05dc", "\x1b[33m1500\x1b[39m"),
    ],
)
def test_numbers_are_read_as_c_fortran_r_java_and_julia_print_them(line):
    assert parse_line(line) == 1500


@pytest.mark.parametrize(
    "line",
    ["[1] NA", "missing", "null", "-nan(ind)", "1.#QNAN", "*****", "Infinity", "NaN32", "1//0"],
)
def test_what_a_program_prints_for_missing_is_no_number(line):
    with pytest.raises(SimulatorError):
        parse_line(line)


@pytest.mark.parametrize(
    "missing", [np.ma.masked, np.ma.array([3.0], mask=True), pd.NA, pd.NaT, np.timedelta64("NaT")]
)
def test_what_a_function_returns_for_missing_is_no_number(missing):
    for output in (missing, {"cost": missing}):
        with pytest.raises(SimulatorError, match="not a finite number"):
            as_value(output)
