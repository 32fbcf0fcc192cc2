"""Files with very many rows, or very long cells."""

import subprocess
import sys

import pytest

from nextrep.errors import InvalidInputError
from nextrep.files import read_bytes, read_results, results_csv, results_json


def test_a_million_short_rows_are_read_with_their_margins():
    table = read_results(
        b"Runs\na,b\n" + b"1,7\n3,2\n5,2\n1,4\n1,0\n" * 200_000 + b"3\n", "runs.csv"
    )
    assert [own.sum() for own in table.values.values()] == [2_200_003, 3_000_000]


def test_a_fault_far_down_is_named_by_its_row():
    content = b'design,value\n"a\nb",1.5\n\n' + b"a,1.5\nb,2.5\n" * 100_000 + b"b,oops\n"
    with pytest.raises(InvalidInputError, match=r"row 200004, column B .*'oops'"):
        read_results(content, "runs.csv")


@pytest.mark.parametrize("size", [200_000, 3_000_000])
def test_a_long_cell_of_text_is_no_obstacle(size):
    content = b'design,value,notes\na,1.5,"' + b"x,\n" * (size // 3) + b'"\nb,2.5,\n'
    assert read_results(content, "runs.csv").prior_results == {"a": [1.5], "b": [2.5]}


@pytest.mark.parametrize("export", [results_csv, results_json])
def test_a_large_export_reads_back_exactly(export):
    results = {
        name: [{"wait": rep / 7, "seconds": rep % 2} for rep in range(5000)]
        for name in (" pad ", "2024-03-01")
    }
    rows = [
        {"design": name, "rep": rep, "seed": 2**62 + rep, "value": value}
        | {"seconds": 0.25, "worker": None, "counted": True}
        for name, values in results.items()
        for rep, value in enumerate(values)
    ]
    assert read_results("".join(export(rows)).encode(), "export").prior_results == results


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(2**34 + 1)
    with pytest.raises(InvalidInputError, match="over the limit of 16 GiB"):
        read_bytes(tmp_path / "huge.csv")


def test_reading_a_table_does_not_load_pandas():
    code = "import sys; from nextrep.files import read_results as read; "
    code += r"read(b'T\ndesign;value\na;1,5\n\nb;2%', 'f'); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
