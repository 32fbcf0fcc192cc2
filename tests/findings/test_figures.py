import pytest

from nextrep.findings.figures import duration, percent, with_error


@pytest.mark.parametrize(
    ("share", "text"), [(0.98999, "98.99%"), (0.99, "99.00%"), (1, "99.99%"), (-3, "0.00%")]
)
def test_a_confidence_is_never_rounded_up(share, text):
    assert percent(share) == text


@pytest.mark.parametrize(
    ("mean", "interval", "text"),
    [(518.234, [510.8, 525.6], "518.2 ± 7.4"), (5.0, [5.0, 5.0], "5"), (None, None, "-")],
)
def test_a_mean_has_the_digits_that_its_error_allows(mean, interval, text):
    assert with_error(mean, interval) == text


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "1 s"), (89, "89 s"), (150, "2.5 min"), (40_000, "11 h")]
)
def test_a_duration_has_about_two_digits(seconds, text):
    assert duration(seconds) == text
