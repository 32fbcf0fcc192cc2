"""A file as people save it gives the same results as a clean one."""

import csv
import io
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nextrep.errors import InvalidInputError
from nextrep.files import Reading, read_designs, read_results

RESULTS = {"Süd": [1204.5, -3.25, 18.0, 7.75], "north gate": [2.5, 1999.75, 0.5]}
WIDE = "rep,Süd,north gate\n1,1204.5,2.5\n2,-3.25,1999.75\n3,18.0,0.5\n4,7.75,\n"
LONG = "design,rep,value\n" + "".join(
    f"{name},{rep},{value}\n" for name in RESULTS for rep, value in enumerate(RESULTS[name], 1)
)


def continental(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


SAVED = {
    "clean": str,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "decimal commas": continental,
    "tabs and decimal commas": lambda text: continental(text).replace(";", "\t"),
    "thousands points": lambda text: continental(text).replace("1204", "1.204"),
    "thousands spaces": lambda text: continental(text).replace("1204", "1\xa0204"),
    "thousands commas": lambda text: text.replace("1204.5", '"1,204.5"'),
    "excel's separator line": lambda text: "sep=;\n" + continental(text),
    "title": lambda text: "Runs of March\n\n" + text,
    "padded title": lambda text: "Runs of March,,\n,,\n" + text,
    "title with a comma": lambda text: "Runs, March\n" + continental(text),
    "title with commas": lambda text: "Runs, plant two, March\n\n" + text,
    "comments": lambda text: "# exported 2024-03-01\n# by: Ann, Bo\n" + text,
    "details above": lambda text: "Model:,shop\nWarm-up,100\n\n" + text,
    "group names above": lambda text: "Details,Values,\n" + text,
    "units": header(lambda line: line + "\n,,(min)"),
    "empty rows": each_line(lambda line: line + "\n\n,,"),
    "spaces": lambda text: text.replace(",", " , "),
    "header in capitals": header(lambda line: line.replace("rep", " REP No").replace("de", "DE")),
    "quotes": each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "empty columns": each_line(lambda line: f",{line},"),
    "short rows": each_line(lambda line: line.rstrip(",")),
    "columns reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "remarks": lambda text: each_line(lambda line: line + ",ok")(text).replace("ok", "Checked", 1),
    "totals": lambda text: text + "Total,1227,2002.75\nStd. dev.,3,4\n",
    "footer": lambda text: text + "\nSource: plant two\n",
    "header again": lambda text: text + text[: text.index("\n")],
    "decomposed accent": lambda text: text.replace("ü", "u\u0308", 1),
    "typographic minus": lambda text: text.replace("-", "−"),
    "accountant's minus": lambda text: text.replace("-3.25", "($3.25)"),
}


@pytest.mark.parametrize("clean", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_clean_results(clean, form):
    assert read_results(SAVED[form](clean).encode(), "runs.csv").prior_results == RESULTS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_clean_results(encoding):
    assert read_results(continental(LONG).encode(encoding), "runs.csv").prior_results == RESULTS


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("title", "left out row 1 above the header"),
        ("units", "left out row 2, which holds units"),
        ("totals", "left out rows 6, 7: totals"),
        ("footer", "left out row 7: a remark"),
        ("header again", "left out row 6: the header again"),
        ("remarks", "left out column D ('Checked')"),
    ],
)
def test_whatever_is_left_out_is_noted(form, note):
    assert note in " ".join(read_results(SAVED[form](WIDE).encode(), "runs.csv").notes)


def test_windows_1252_is_noted_because_it_is_a_guess():
    assert "Windows-1252" in read_results(WIDE.encode("cp1252"), "runs.csv").notes[0]


def test_another_code_page_is_refused_until_it_is_named():
    content = "Север,Юг\n1.5,2.5\n".encode("cp1251")
    with pytest.raises(InvalidInputError, match=r"runs\.csv, line 1: .*--encoding"):
        read_results(content, "runs.csv")
    named = read_results(content, "runs.csv", Reading(encoding="cp1251"))
    assert named.prior_results == {"Север": [1.5], "Юг": [2.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "runs.csv: is empty"),
        (b"a,b\n", "no rows below it"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
        ("Süd,b\n1,2\nü".encode() + b"\xfc", "line 3: is not valid utf-8"),
        (b'a,b\n1.5,2.5\n"3.5,4.5\n5.5,6.5\n', "row 3: has a stray or unclosed quotation mark"),
        (b"a," * 5000 + b"\n" + b"1\n" * 5000, "too many cells"),
        (b"design,%s,b\n" % (b"a" * 100_000) + b"x,1,2\n" * 1000, "names too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_refused_with_the_cause(content, message):
    with pytest.raises(InvalidInputError, match=message):
        read_results(content, "runs.csv")


@pytest.mark.parametrize(
    "text",
    [
        "# a,b\n1.5,2.5\n3.5,4.5\n0.5,1.5\n",
        '"a" "b"\n"1" 1.5 2.5\n"2" 3.5 4.5\n"3" 0.5 1.5\n',
        '"","a","b"\n"1",1.5,2.5\n"2",3.5,4.5\n"3",0.5,1.5\n',
        ",a,b\n7,1.5,2.5\n0,3.5,4.5\n3,0.5,1.5\n",
        "    a    b\n  1.5  2.5\n  3.5  4.5\n  0.5  1.5\n",
    ],
    ids=["numpy", "write.table", "write.csv", "sorted pandas", "printf"],
)
def test_tables_are_read_as_programs_write_them(text):
    results = read_results(text.encode(), "runs.txt").prior_results
    assert results == {"a": [1.5, 3.5, 0.5], "b": [2.5, 4.5, 1.5]}


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    names=st.lists(st.sampled_from(["a", "s=1, S=2", "x;y", 'the "new" one', "p|q"]), unique=True),
    columns=st.lists(st.lists(st.integers(-9999, 9999), min_size=1, max_size=4), min_size=2),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
)
def test_any_delimiter_and_decimal_mark_are_told_from_names_that_hold_them(
    names, columns, delimiter, mark
):
    results = {
        name: [number + 0.25 for number in column]
        for name, column in zip(["base", "other", *names], columns, strict=False)
    }
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(["design", "value"])
    writer.writerows([n, str(v).replace(".", mark)] for n in results for v in results[n])
    assert read_results(text.getvalue().encode(), "runs.csv").prior_results == results


CELLS = "|1|2|0.5|1,234|a|b|NA|design|value|seed|rep|counted|true|mean|# x|name|cost|(s)|1e999|x: y"


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.sampled_from(CELLS.split("|")), max_size=4), max_size=7), st.booleans())
def test_any_table_is_read_or_refused_but_never_crashes(rows, paired):
    content = "\n".join(";".join(row) for row in rows).encode()
    refusals = []
    for read, options in ((read_results, {"paired": paired}), (read_designs, {})):
        try:
            read(content, "any.csv", **options)
        except InvalidInputError as error:
            refusals.append(str(error))
    assert all(refusal.startswith("any.csv") for refusal in refusals)


def test_study_files_and_exports_load_no_heavy_library():
    heavy = "{'numpy', 'pandas', 'pyarrow', 'ruamel', 'python_calamine', 'clevercsv', 'pydantic'}"
    code = "import sys; from nextrep.files import read_study_file, results_csv; "
    code += f"print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
