import pytest

from nextrep.findings.figures import at_most, duration, percent, tidy, with_error


@pytest.mark.parametrize(
    ("share", "text"), [(0.98999, "98.99%"), (0.99, "99.00%"), (1, "99.99%"), (-3, "0.00%")]
)
def test_a_confidence_is_never_rounded_up(share, text):
    assert percent(share) == text


@pytest.mark.parametrize(
    ("mean", "interval", "text"),
    [
        (518.234, [510.8, 525.6], "518.2 ± 7.4"),
        (5.0, [5.0, 5.0], "5"),
        (None, None, "-"),
        (0.9999991, [0.9999991] * 2, "0.9999991"),
        (0.9999994, [0.9999993, 0.99999950001], "0.99999940 ± 0.00000010"),
        (3e-20, [1.5e-20, 4.5e-20], "3e-20 ± 1.5e-20"),
        (10, [9, 15], "10.0 (9.0 to 15.0)"),
    ],
)
def test_a_mean_has_the_digits_that_its_error_allows(mean, interval, text):
    assert with_error(mean, interval) == text


@pytest.mark.parametrize(
    ("share", "asked", "text"),
    [(1, 0.99999, "99.999%"), (0.999989, 0.99999, "99.998%"), (0.5, 0.9, "50.00%")],
)
def test_a_confidence_has_the_digits_of_its_target(share, asked, text):
    assert percent(share, asked) == text


@pytest.mark.parametrize(
    ("bound", "text"), [(0.541, "0.55"), (0.1, "0.1"), (1234, "1,300"), (0, "0")]
)
def test_a_bound_is_rounded_up(bound, text):
    assert at_most(bound) == text


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("x=0.30000000000000004,y=0.7999999999999999", "x=0.3,y=0.8"),
        ("x=1.0000000001", "x=1.0000000001"),
        ("x=0.3333333333333333", "x=0.3333333333333333"),
    ],
)
def test_only_the_noise_of_binary_fractions_is_tidied_from_a_name(name, shown):
    assert tidy(name) == shown


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "1 s"), (89, "89 s"), (150, "2.5 min"), (40_000, "11 h")]
)
def test_a_duration_has_about_two_digits(seconds, text):
    assert duration(seconds) == text
