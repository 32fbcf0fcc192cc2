"""A design is the combination of all factors, and a replication is a run, not a row."""

import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest

from nextrep.errors import InvalidInputError
from nextrep.files import Reading, read_results
from nextrep.files.options import AmbiguousTableError
from nextrep.files.sources import read_source

POLICIES, REPS = ["fifo", "lifo"], range(1, 7)


def grid(**levels):
    """A row for each combination, with a result `wait`."""
    frame = pd.DataFrame(product(*levels.values()), columns=list(levels))
    return frame.assign(wait=np.random.default_rng(1).normal(10, 1, len(frame)).round(4))


def read(frame, paired=False, **options):
    content = frame.to_csv(index=False).encode()
    return read_results(content, "runs.csv", Reading(**options), paired=paired, to_judge=True)


def offered(frame, **options):
    with pytest.raises(AmbiguousTableError) as refusal:
        read(frame, **options)
    assert all(option in str(refusal.value) for option in refusal.value.options)
    return [" ".join(shlex.split(option)) for option in refusal.value.options]


def by_design(frame, *columns):
    return {
        ",".join(map("{}={}".format, columns, key)) if columns[1:] else str(key[0]): sorted(own)
        for key, own in frame.groupby(list(columns))["wait"]
    }


def found(table):
    return {name: sorted(own) for name, own in table.prior_results.items()}


@pytest.mark.parametrize("share", [1, 0.8], ids=["whole", "unbalanced"])
@pytest.mark.parametrize(
    "factors",
    [
        {"servers": [2, 3], "policy": POLICIES},
        {"servers": [2, 3, 4], "buffer": [5, 10]},
        {"scenario": ["calm", "rush"], "policy": POLICIES},
        {"policy": POLICIES, "backup": [0, 1]},
        {"period": [7, 14, 28]},
    ],
    ids="-".join,
)
def test_the_designs_are_the_combinations_of_all_factors_in_any_order_of_rows(factors, share):
    frame = grid(**factors, rep=REPS).sample(frac=share, random_state=1)
    assert found(read(frame)) == found(read(frame, value_column="wait"))
    assert found(read(frame)) == by_design(frame, *factors)


def test_a_factor_that_the_user_left_out_is_asked_for_and_not_pooled():
    frame = grid(servers=[2, 3], buffer=[5, 10], rep=REPS)
    both = "--design-column servers --design-column buffer"
    assert offered(frame, design_column="servers") == [both]


def test_a_column_that_may_be_a_setting_or_a_result_is_refused_with_both_readings():
    frame = grid(policy=POLICIES, servers=[2, 3], rep=REPS)[1:].sample(frac=1, random_state=1)
    assert offered(frame.drop(columns="rep"), value_column="wait") == [
        "--design-column policy --design-column servers",
        "--ignore servers",
    ]


def test_a_count_among_the_outputs_is_no_factor():
    frame = grid(policy=POLICIES, rep=range(30))
    frame["lost"] = np.random.default_rng(2).integers(1, 4, len(frame))
    assert found(read(frame, value_column="wait")) == by_design(frame, "policy")


def test_a_counter_of_any_name_numbers_the_runs_of_a_grid():
    frame = grid(Variante=POLICIES, Server=[2, 4], Lauf=REPS)
    assert found(read(frame)) == by_design(frame, "Variante", "Server")


@pytest.mark.parametrize("how", ["mean", "last", "sum", "min", "max"])
def test_each_run_counts_once_however_many_rows_it_has(how):
    log = grid(servers=[2, 3], rep=REPS, step=range(8)).sample(frac=0.9, random_state=1)
    runs = log.sort_values("step").groupby(["servers", "rep"])["wait"].agg(how)
    table = read(log, per_run=how)
    assert table.prior_results == {str(n): pytest.approx(list(runs[n])) for n in (2, 3)}
    assert table.numbered


@pytest.mark.parametrize(
    ("run", "within", "advice"),
    [
        ("replication", "customer_id", "--per-run mean"),
        ("seed", "epoch", "--per-run last"),
        ("run", "iteration", "--per-run mean"),
        ("trial", "time", "--per-run mean"),
    ],
)
def test_several_rows_a_run_are_refused_with_the_option(run, within, advice):
    log = grid(policy=POLICIES, **{run: REPS, within: range(1, 9)})
    assert offered(log) == [advice]
    assert [len(own) for own in read(log, per_run="mean").values.values()] == [6, 6]


def test_a_seed_for_each_customer_does_not_make_each_a_run():
    log = grid(policy=POLICIES, rep=REPS, customer=range(1, 9))
    assert offered(log.assign(seed=log.index * 7919)) == ["--per-run mean"]


def test_a_run_whose_last_value_failed_does_not_fall_back_on_an_earlier_one():
    log = grid(policy=POLICIES, rep=REPS, step=range(4))
    failed = log.assign(wait=log["wait"].astype(object).mask(log.index == 3, "NaN"))
    table = read(failed, per_run="last", skip_missing=True)
    assert found(table) == by_design(log[7::4], "policy")


def test_interleaved_runs_keep_their_settings():
    log = grid(step=range(8), load=[0.5, 0.7], run_id=REPS)
    log["run_id"] += 100 * (log["load"] > 0.6)
    assert found(read(log, per_run="last")) == by_design(log[log["step"] == 7], "load")


def test_a_column_that_may_be_steps_or_a_setting_is_refused_with_both_readings():
    log = grid(policy=POLICIES, rep=REPS, Kunde=range(1, 9))
    assert offered(log) == ["--design-column policy --design-column Kunde", "--per-run mean"]
    assert len(read(log, design_column=["policy", "Kunde"]).values) == 16
    assert list(read(log, per_run="mean").values) == POLICIES


def test_batches_that_are_each_numbered_from_one_may_be_kept_whole():
    frame = pd.concat([grid(policy=POLICIES, rep=REPS)] * 2)
    assert offered(frame) == ["--per-run mean", "--ignore rep"]


def test_the_user_names_a_run_column_that_is_not_found():
    log = grid(policy=POLICIES, Woche=REPS, tick=range(5))
    assert len(read(log, run_column="Woche", per_run="sum").values["fifo"]) == 6
    with pytest.raises(InvalidInputError, match="--run-column"):
        read(grid(policy=POLICIES, tick=range(9)), per_run="mean")


def test_a_parameter_beside_a_log_is_never_a_design():
    log = grid(rep=REPS, step=range(5)).assign(couriers=40)
    assert offered(log, per_run="last") == ["--design-column couriers", "--form wide"]


def test_runs_without_a_number_are_not_counted_as_more_runs():
    frame = grid(policy=POLICIES, rep=[*REPS, ""])
    with pytest.raises(InvalidInputError, match=r"row 8, column B .*run should be numbered"):
        read(frame)


def test_a_failed_run_is_refused_unless_the_user_lets_it_go():
    frame = grid(policy=POLICIES, rep=REPS).assign(status=["failed"] + ["ok"] * 11)
    assert offered(frame) == ["--skip-missing"]
    assert found(read(frame, skip_missing=True)) == by_design(frame[1:], "policy")


def test_rows_with_a_step_but_no_run_claim_no_confidence_and_start_no_study():
    series = grid(policy=POLICIES, day=range(1, 20))
    assert "--run-column 'day'" in read(series).unsound
    assert read(series, run_column="day").unsound is None
    with pytest.raises(InvalidInputError, match="look like a series"):
        read_results(series.to_csv(index=False).encode(), "runs.csv")


def test_an_id_beside_a_rising_clock_does_not_number_runs():
    log = grid(policy=POLICIES, id=range(20))
    assert "'arrival_time'" in read(log.assign(arrival_time=log["wait"].cumsum())).unsound


def test_steps_that_come_back_without_a_run_are_offered_as_a_setting():
    frame = grid(policy=POLICIES, rep=REPS, period=[7, 14, 28]).drop(columns="rep")
    assert "--design-column 'policy' --design-column 'period'" in read(frame).unsound
    table = read(frame, design_column=["policy", "period"])
    assert (found(table), table.unsound) == (by_design(frame, "policy", "period"), None)


@pytest.mark.parametrize(("column", "stem"), [("customer", "c"), ("name", "Customer ")])
def test_named_entities_are_not_taken_for_designs_unasked(column, stem):
    log = grid(servers=[2, 3], rep=REPS, **{column: [f"{stem}{n}" for n in range(15)]})
    assert offered(log) == ["--per-run mean", f"--design-column servers --design-column {column}"]
    assert [len(own) for own in read(log, per_run="mean").values.values()] == [6, 6]


def test_the_last_of_a_log_of_agents_is_their_mean_at_the_last_time():
    log = grid(policy=POLICIES, rep=REPS, time=range(4), agent=range(15))
    means = log[log["time"] == 3].groupby(["policy", "rep"])["wait"].mean()
    expected = {policy: pytest.approx(list(means[policy])) for policy in POLICIES}
    assert read(log, per_run="last").prior_results == expected


def wide(first):
    values = np.random.default_rng(1).normal(10, 1, (20, 3)).round(3)
    return pd.DataFrame(values, columns=[first, "b", "c"])


@pytest.mark.parametrize("name", ["agent", "t"])
def test_a_sorted_design_with_a_clocks_name_stays_a_design(name):
    for frame in (wide(name).sort_values(name), wide(name).apply(np.sort)):
        assert (list(read(frame).values), read(frame).unsound) == ([name, "b", "c"], None)


@pytest.mark.parametrize("clock", [{"Zeit": range(0, 200, 10)}, {"t": wide("t")["t"].cumsum()}])
def test_a_clock_beside_wide_results_is_no_design(clock):
    table = read(wide(*clock).assign(**clock))
    assert list(table.values) == ["b", "c"]
    assert "series" in table.unsound


def test_an_iteration_whose_runs_are_numbered_anew_is_offered_as_the_design():
    frame = grid(iteration=[1, 2, 3], replication=REPS)
    assert offered(frame) == ["--design-column iteration", "--per-run mean"]
    assert found(read(frame, design_column="iteration")) == by_design(frame, "iteration")


def test_a_name_just_before_the_values_may_be_an_output_or_a_design():
    frame = grid(policy=POLICIES, rep=REPS, name=["cost", "delay"])
    long = frame.rename(columns={"wait": "value"})
    both = "--design-column policy --design-column name"
    assert offered(long) == ["--value-column cost", "--value-column delay", both]
    assert found(read(long, value_column="cost")) == by_design(frame[::2], "policy")
    assert found(read(long, design_column=["policy", "name"])) == by_design(frame, "policy", "name")


@pytest.mark.parametrize("slip", ["FIFO", "fifo.", "fifo。", "ｆｉｆｏ"])
def test_a_name_that_is_misspelt_in_one_row_is_noted(slip):
    frame = grid(policy=POLICIES, rep=REPS)
    frame.loc[2, "policy"] = slip
    assert f"different designs: 'fifo' and '{slip}'" in read(frame).notes[-1]


def test_correlated_neighbours_claim_no_confidence_but_sorted_results_may():
    frame = grid(policy=POLICIES, rep=range(100)).drop(columns="rep")
    smooth = frame.assign(wait=frame["wait"].rolling(5, min_periods=1).mean())
    assert "correlation of 0." in read(smooth).unsound
    assert read(frame).unsound is read(frame.sort_values("wait")).unsound is None


def test_results_are_put_in_the_order_of_their_numbers():
    frame = grid(policy=POLICIES, rep=REPS)
    assert read(frame.sort_values("wait")).prior_results == read(frame).prior_results
    assert not read(frame.drop(columns="rep")).numbered


def test_the_runs_of_a_log_are_paired_by_their_numbers():
    log = grid(policy=POLICIES, rep=REPS, step=range(4))
    paired = read(log[4:], per_run="last", paired=True).prior_results
    shared = read(log[log["rep"] > 1], per_run="last").prior_results
    assert {name: own[:5] for name, own in paired.items()} == shared


def test_first_results_without_a_seed_are_counted():
    frame = grid(design=["a", "b"], rep=range(3)).assign(seed=["", "", 7, 7, 8, ""])
    assert read(frame).seedless == {"a": 2, "b": 0}


def test_the_reading_is_said_in_one_sentence():
    log = grid(scenario=POLICIES, replication=REPS, customer_id=range(1, 6))
    assert read(log, per_run="mean").reading == (
        "Read runs.csv in long form: 2 designs by 'scenario', with results from 'wait'; 60 rows "
        "make 12 replications (the mean of each run, by 'replication'); "
        "left out column 'customer_id'."
    )


@pytest.mark.parametrize("result", [{"x": 1}, {"x": 1, "y": "2"}, 1, {"x": 1, "y": 10**400}])
def test_values_by_design_are_checked_with_their_place(result):
    given = {"a": [{"x": 1, "y": True}, result]}
    with pytest.raises(InvalidInputError, match=r"a\[1\]: must"):
        assert read_source(given, {}, [{"name": "x"}, {"name": "y"}], False)[1].values
