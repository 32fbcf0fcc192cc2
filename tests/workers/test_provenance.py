import importlib
import random
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from nextrep.studies.oversight.provenance import differences
from nextrep.workers import Command, Design
from nextrep.workers.provenance import Provenance


def record(simulate, *designs):
    return Provenance(simulate, designs).record


def model(design, seed, rate=1, log=None):
    log.append(seed)
    return rate


def closure(rate):
    return lambda design, seed: rate


@dataclass
class Model:
    rate: float

    def __call__(self, design, seed):
        return self.rate


def script(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names["simulate"]


@pytest.mark.parametrize(
    "make",
    [
        lambda n: partial(model, rate=n),
        lambda n: partial(model, rate={"a": [np.arange(n)]}),
        lambda n: [lambda d, s: s + 1, lambda d, s: s - 1][n - 1],
        closure,
        Model,
        lambda n: Model(n).__call__,
        lambda n: Command(["echo", str(n)]),
        lambda n: Command(["echo"], result={"pattern": str(n)}),
        lambda n: script(f"RATE = {n}\ndef f(): return RATE\ndef simulate(d, s): return f()"),
        lambda n: script(f"class A:\n def f(s): return {n}\ndef simulate(d, s): return A().f()"),
    ],
)
def test_simulators_have_the_same_digest_only_if_they_are_the_same(make):
    assert record(make(1)) == record(make(1))
    assert differences(record(make(1)), record(make(2)))


def test_what_a_function_changes_as_it_runs_is_no_part_of_it():
    calls, counts, total, generator = [], {"n": 0}, 0, random.Random()

    def counting(design, seed):
        nonlocal total
        total += 1
        counts["n"] += 1
        calls.append(generator.random())

    in_script = script("seen = []\ndef simulate(d, s): seen.append(s)")
    for simulate in (counting, partial(model, log=[]), in_script):
        before = record(simulate)
        simulate(None, 1)
        assert record(simulate) == before


def test_the_rest_of_a_script_may_be_edited():
    simulators = (script(f"def simulate(d, s): return s\nbudget = {n}") for n in (1, 2))
    assert not differences(*map(record, simulators))


def test_an_edit_to_a_file_that_a_model_imports_is_named(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("edited.py").write_text("def simulate(d, s):\n    from parts import rates\n")
    Path("parts").mkdir()
    Path("parts/rates.py").write_text("RATE = 1")
    function = importlib.import_module("edited").simulate
    del sys.modules["edited"]
    simulators = [function, Command(["python", "edited.py"]), Command(["python", "-m", "edited"])]
    before = [record(simulate) for simulate in simulators]
    Path("parts/rates.py").write_text("RATE = 2")
    changes = [differences(old, record(x)) for old, x in zip(before, simulators, strict=True)]
    assert changes == [["parts/rates.py"]] * 3


@pytest.mark.parametrize("edited", ["template", "data/input", "named", "option", "a.net", "inner"])
def test_an_edit_to_any_file_of_a_command_is_named(edited):
    Path("data").mkdir()
    for name in ("template", "data/input", "named", "option", "a.net", "inner"):
        Path(name).write_text("1")

    def now():
        arguments = ["cat", "named", "--file=option", "{design}.net", "wc <inner;"]
        return record(Command(arguments, templates=["template"], inputs=["data"]), Design("a"))

    before = now()
    Path(edited).write_text("2")
    assert differences(before, now()) == [edited.partition("/")[0]]


def test_the_same_script_in_another_folder_is_the_same_simulator():
    for folder in ("here", "there"):
        Path(folder).mkdir()
        Path(folder, "sim.py").write_text("print(1)")
    one, other = (Command(["python", Path(x, "sim.py").absolute()]) for x in ("here", "there"))
    assert record(one)["parts"] == record(other)["parts"]


def test_secrets_are_neither_recorded_nor_part_of_the_digest(monkeypatch):
    records = []
    for secret in ("first-s3cret", "other'-s3cret"):
        monkeypatch.setenv("SOLVER_KEY", secret)
        arguments = ["sim", "-k", secret, "--password", "s3cret", "db://me:s3cret@host/x"]
        records.append(record(Command(arguments)))
    assert "s3cret" not in str(records)
    assert "-k $SOLVER_KEY" in records[0]["name"]
    assert not differences(*records)


def test_a_short_setting_that_is_called_a_token_still_counts():
    assert differences(*(record(Command(["petri", "--token", n])) for n in "12"))


def test_an_object_that_cannot_be_looked_at_does_not_stop_a_study():
    class Guarded:
        @property
        def __dict__(self):
            raise RuntimeError("not connected")

    assert record(partial(model, rate=Guarded()))["name"].endswith("model, rate=…)")
