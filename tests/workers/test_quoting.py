"""Each filled template is read by its own language's parser or interpreter."""

import csv
import io
import json
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from nextrep.errors import InvalidInputError
from nextrep.workers import Design
from nextrep.workers.template import Template

LINE = """R&D <é> "a" 'b' \\n $HOME `id` $(id) ]]> # x: {seed}, y"""
TEXT = f"{LINE}\nmore"


def filled(name, template, **params):
    Path(name).write_text(template)
    return Template(Path(name)).fill(Design("a", params), [7]).decode()


def test_text_stays_text_in_xml():
    template = "<a b='{t}' c=\"{t}\"><!-- {t} --><d>{t}</d><e><![CDATA[{t}]]></e></a>"
    root = ElementTree.fromstring(filled("run.sumocfg", template, t=TEXT))
    assert [*root.attrib.values(), *(child.text for child in root)] == [TEXT] * 4


@pytest.mark.parametrize(
    ("name", "template", "parse"),
    [
        ("in.json", '{"a": "{t}", "b": {t}, "c": {"d": {on}}}', json.loads),
        ("in.json.tmpl", '{"a": "{t}", "b": {t}, "c": {"d":{on}}}', json.loads),
        ("in.toml", '# it\'s {t}\na = "{t}"\nb = {t}\nc = {d = {on}}', tomllib.loads),
        ("in.yml", '# it\'s {t}\na: "{t}"\nb: {t}\nc: {d: {on}}', yaml.safe_load),
    ],
)
def test_text_stays_text_in_a_document(name, template, parse):
    expected = {"a": TEXT, "b": TEXT, "c": {"d": True}}
    assert parse(filled(name, template, t=TEXT, on=True)) == expected


def test_text_stays_text_in_a_table():
    assert [*csv.reader(io.StringIO(filled("in.csv", '{t},"{t}"', t=TEXT)))] == [[TEXT, TEXT]]


def test_text_stays_text_in_a_shell_script():
    template = (
        "#!/bin/sh\n# it's {t}\n"
        'printf \'%s\\n\' {t} "{t}" \'{t}\' "$(printf %s "{t}")"\n'
        "cat <<EOF\n{t}\nEOF\ncat <<'EOF'\n{t}\nEOF\nprintf %s {t}"
    )
    done = subprocess.run(["sh", "-c", filled("run", template, t=LINE)], capture_output=True)
    assert done.stdout.decode().splitlines() == [LINE] * 7


def test_values_keep_their_kind_in_a_python_script():
    template = "# it's {t}\nimport json; print(json.dumps([{t}, '{t}', \"{t}\", {all}, {x:.1f}]))"
    script = filled("run.py", template, t=TEXT, all=[True, None, "true"], x=0.25)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert json.loads(done.stdout) == [TEXT, TEXT, TEXT, [True, None, "true"], 0.2]


def test_text_that_a_place_cannot_hold_is_refused():
    with pytest.raises(InvalidInputError, match=r"in\.toml.*cannot stand at \{t\}"):
        filled("in.toml", "a = '{t}'", t=TEXT)
