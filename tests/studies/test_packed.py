import pytest

from nextrep.studies.packed import PackedRows

ROWS = [(float(rep), -rep / 3) for rep in range(7)]


@pytest.mark.parametrize("runs", [[(0, 7)], [(4, 7), (1, 4), (0, 1)], [(0, 2), (5, 7), (2, 5)]])
def test_rows_read_back_as_a_dict_would_in_whatever_order_they_came(runs):
    packed, plain = PackedRows(), {}
    for start, stop in runs:
        packed.add(start, ROWS[start:stop])
        plain.update(enumerate(ROWS[start:stop], start))
        assert packed == plain
        assert list(packed.between(start, stop)) == ROWS[start:stop]
    assert list(packed.between(1, 6)) == ROWS[1:6]
    assert (packed.get(7), packed.get(-1)) == (None, None)
