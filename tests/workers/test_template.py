from pathlib import Path

import pytest

from nextrep.errors import InvalidInputError
from nextrep.workers import Design
from nextrep.workers.template import Template, fill

DESIGN = Design("low stock", {"s": 20, "rate": 0.5, "on": True, "to do": [1, "é"], "tag": "{seed}"})


@pytest.mark.parametrize(
    ("argument", "filled"),
    [
        ("{design}", "low stock"),
        ("--seed={seed}", "--seed=7"),
        ("{s}x{rate}", "20x0.5"),
        ("{on}", "true"),
        ("{to do}", '[1, "é"]'),
        ('{"s": {s}}', '{"s": 20}'),
        ("--seeds={seeds}", "--seeds=7,8"),
    ],
)
def test_placeholders_are_filled_within_their_argument(argument, filled):
    assert fill([argument], DESIGN, [7, 8]) == [filled]


def test_seeds_alone_becomes_an_argument_for_each_seed():
    assert fill(["sim", "{seeds}", "-q"], DESIGN, [7, 8]) == ["sim", "7", "8", "-q"]


def test_a_filled_in_value_is_not_filled_again():
    assert fill(["{tag}"], DESIGN, [7]) == ["{seed}"]


@pytest.mark.parametrize("argument", ["{print $1}", "${HOME}", "${s}", "{}", '{"a": {"b": 1}}'])
def test_other_languages_braces_are_kept(argument):
    assert fill([argument], DESIGN, [7]) == [argument]


def test_doubled_braces_stand_for_themselves():
    assert fill(["{{print}}", "{{s}}"], DESIGN, [7]) == ["{print}", "{s}"]


def test_a_misspelt_placeholder_is_refused_with_the_known_ones():
    with pytest.raises(InvalidInputError, match=r"\{sead\}.*\{rate\}.*\{seed\}.*\{\{sead\}\}"):
        fill(["{sead}"], DESIGN, [7])


NESTED = Design("a", {"rate": 0.126, "net": {"k": 3, "ks": [4, 5]}, "n": 1e6, "tag": "x"})


def template(content):
    Path("in.txt").write_bytes(content)
    return Template(Path("in.txt"))


def test_formats_and_nested_params_are_filled_only_where_asked():
    command = ["{rate:.2f}", "{net.k}", "{net.ks.1:03d}", "{n:d}", "{seed:x}"]
    assert fill(command, NESTED, [255], formats=True) == ["0.13", "3", "005", "1000000", "ff"]
    assert fill(command, NESTED, [255]) == command


@pytest.mark.parametrize("argument", ["{net.kk}", "{rte:.2f}", "{tag:.2f}"])
def test_a_format_or_part_that_does_not_fit_is_refused(argument):
    with pytest.raises(InvalidInputError, match="design 'a'"):
        fill([argument], NESTED, [7], formats=True)


def test_a_templates_own_braces_and_bytes_survive():
    own = b"\xef\xbb\xbf\xe9 {print} {{jinja}} ${rate} {rate: 1} {rate:1} {a.b} {}\r\n"
    filled = template(own + b"{{rate}} {\n{rate}}").fill(NESTED, [7])
    assert filled == own + b"{rate} {\n0.126}"


def test_a_template_in_utf_16_stays_so():
    filled = template("é {seed}".encode("utf-16")).fill(NESTED, [7])
    assert filled.decode("utf-16") == "é 7"


def test_a_near_miss_in_a_template_is_warned_of_and_a_param_that_one_design_lacks_refused():
    [warning] = template(b"{sead} {print} {rate}").check([NESTED])
    assert "{sead}" in warning
    with pytest.raises(InvalidInputError, match=r"design 'b' has nothing to put for \{rate\}"):
        list(template(b"{rate}").check([NESTED, Design("b")]))
