"""Other tools' exports, each known by its own marks."""

import json
import math

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from nextrep.errors import InvalidInputError
from nextrep.files import Reading, read_results


def read(content, *, outputs=None, paired=False, **options):
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    if isinstance(content, str):
        content = content.replace(" / ", "\n").encode()
    reading = Reading(**options)
    return read_results(content, "export", reading, outputs=outputs, paired=paired, to_judge=True)


def results(content, **options):
    return read(content, **options).prior_results


NETLOGO = (
    '"BehaviorSpace results (NetLogo 6.4.0)" / "ants.nlogo" / "trial" / "01/02/2026 09:00:00:000" '
    '/ "min-pxcor","max-pxcor" / "-3","3" / '
)
NETLOGO_SHEET = NETLOGO + "[run number],1,1,2,2,3,3,4,4 / rate,1,,1,,2,,2, / size,9,,9,,9,,9, / "
STEP_AND_FOOD = ",[step],food" * 4


@pytest.mark.parametrize(
    "text",
    [
        NETLOGO + "[run number],rate,size,[step],food / 2,1,9,0,5 / 1,1,9,0,5 / 1,1,9,1,6 / "
        "3,2,9,0,5 / 2,1,9,1,7 / 4,2,9,0,5 / 4,2,9,1,5 / 3,2,9,1,8 / 4,2,9,2,9",
        NETLOGO_SHEET + f"[reporter]{STEP_AND_FOOD} / [final],1,6,1,7,1,8,2,9 / "
        f"[max],1,6,1,7,1,8,2,9 /  / [all run data]{STEP_AND_FOOD} / ,0,5,0,5,0,5,0,5 / "
        ",1,6,1,7,1,8,1,5 / ,,,,,,,2,9",
        NETLOGO + "[run number],1,2,3,4 / rate,1,1,2,2 / [steps],1,1,1,2 /  / "
        "[initial & final values],food,food,food,food / ,6,7,8,9",
    ],
    ids=["table", "spreadsheet", "final values"],
)
def test_netlogos_variables_are_the_design_and_a_run_ends_at_its_own_last_step(text):
    assert results(text, per_run="last") == {"1": [6, 7], "2": [8, 9]}


def test_mesas_parameters_are_the_design_and_its_reporters_never_are():
    rows = [
        f"{run},{run // 2},{step},40,{10 + run % 2},{step * (run < 3)},{run + step / 2}"
        for run in range(6)
        for step in (0, 1)
    ]
    text = " / ".join(["RunId,iteration,Step,width,N,Won,Gini", *rows])
    with pytest.raises(InvalidInputError, match="--per-run last"):
        read(text, value_column="Gini")
    expected = {"10": [0.5, 2.5, 4.5], "11": [1.5, 3.5, 5.5]}
    assert results(text, value_column="Gini", per_run="last") == expected


def test_mesas_last_step_is_the_mean_of_its_agents_and_rng_is_a_seed():
    rows = [
        f"{run},0,{step},{11 + run // 2},{10 + run % 2},{agent},{step * (run + agent)}"
        for run in range(4)
        for step in (0, 1)
        for agent in (1, 2)
    ]
    text = " / ".join(["RunId,iteration,Step,rng,N,AgentID,Wealth", *rows])
    assert results(text, per_run="last") == {"10": [1.5, 3.5], "11": [2.5, 4.5]}


def test_a_netlogo_variable_about_plants_seeds_is_a_factor():
    text = NETLOGO + "[run number],seed-density,random-seed,[step],food / 1,1,7,5,3 / 2,1,8,5,4"
    assert results(text + " / 3,2,7,5,1 / 4,2,8,5,2") == {"1": [3, 4], "2": [1, 2]}


def test_simmers_arrivals_are_not_designs():
    rows = [
        f"{servers},patient{n},{n},{n + rep},{n + rep + servers},TRUE,{rep}"
        for servers in (2, 4)
        for rep in (1, 2)
        for n in range(3)
    ]
    text = " / ".join(
        ["servers,name,start_time,end_time,activity_time,finished,replication", *rows]
    )
    assert results(text, value_column="activity_time", per_run="mean") == {"2": [4, 5], "4": [6, 7]}


def test_jaamsim_is_known_by_its_intervals_where_the_outputs_are_renamed():
    text = "SCENARIO,REPLICATION,Wait, / 1,1,1.5, / 1,2,2.5, / 1,,2.0,6.3 / 2,1,0.5, / 2,2,1.5,"
    assert results(text + " / 2,,1.0,6.3") == {"1": [1.5, 2.5], "2": [0.5, 1.5]}


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("Scenario,[Q].Size,[Q].Wait, / 1,2,1.5,0.2 / 2,3,2.5,0.3 / 3,4,2.1,0.3", "Replications"),
        ("[Q].Length,[Q].Wait / 2.1,1.5 / 2.3,2.5 / 2.2,2.0", "RunLabels"),
        ("run,w,repetition,module,name,value / G-0,8,0,N.a,delay,1.5", "CSV-R"),
    ],
)
def test_an_export_that_hides_its_runs_is_refused_with_the_tools_own_setting(text, setting):
    with pytest.raises(InvalidInputError, match=setting):
        read(text)


def test_omnets_repetition_is_no_factor_and_a_scalar_may_share_a_variables_name():
    rows = [
        f"r{n},itervar,,,load,{n // 2}, / r{n},itervar,,,repetition,{n % 2}, / "
        f"r{n},scalar,Net,load,,,{n}.5"
        for n in range(4)
    ]
    text = " / ".join(["run,type,module,name,attrname,attrvalue,value", *rows])
    assert results(text) == {"0": [0.5, 1.5], "1": [2.5, 3.5]}


def test_jaamsims_summaries_are_not_replications():
    rows = "Scenario,Replication,[Q].Size,[Q].Wait, / 1,1,2.0,1.5, / 1,2,2.0,2.5, / 1,,2.0,2.0,6.3"
    text = rows + " /  / 2,1,3.0,0.5, / 2,2,3.0,1.5, / 2,,3.0,1.0,6.3"
    assert results(text.replace(",", "\t")) == {"1": [1.5, 2.5], "2": [0.5, 1.5]}


def test_omnets_scalars_go_by_name_or_by_module_and_name():
    rows = [
        f"r{n},runattr,,,configname,Ring, / r{n},itervar,,,window,{8 + 8 * (n // 2)}, / "
        f"r{n},scalar,Net.sink,delay:mean,,,{n}.5 / r{n},attr,Net.sink,delay:mean,unit,s, / "
        f"r{n},scalar,Net.a,sent,,,{n} / r{n},scalar,Net.b,sent,,,{10 * n}"
        for n in range(4)
    ]
    text = " / ".join(["run,type,module,name,attrname,attrvalue,value", *rows])
    assert results(text, value_column="delay:mean") == {"8": [0.5, 1.5], "16": [2.5, 3.5]}
    assert results(text, value_column="Net.b.sent") == {"8": [0, 10], "16": [20, 30]}


def test_only_optunas_complete_trials_count_and_an_unset_param_is_a_level():
    text = (
        "number,value,duration,params_rule,params_lot,state / 0,1.5,9,spt,20,COMPLETE / "
        "1,0.1,8,spt,20,PRUNED / 2,2.5,7,edd,,COMPLETE / 3,3.5,6,spt,40,COMPLETE"
    )
    with pytest.raises(InvalidInputError, match=r"row 3.*'PRUNED'.*--skip-missing"):
        read(text, ignore="state")
    assert results(text, skip_missing=True) == {
        "params_rule=spt,params_lot=20": [1.5],
        "params_rule=edd": [2.5],
        "params_rule=spt,params_lot=40": [3.5],
    }


def test_a_wandb_run_is_a_replication_of_its_config_unless_it_crashed():
    rows = [
        f"run-{n},{'finished' if n else 'crashed'},2026-01-0{n + 1},{60 + n},{lr},{n % 3},0.{n}5"
        for n, lr in enumerate([0.1] * 3 + [0.01] * 3)
    ]
    text = " / ".join(["Name,State,Created,Runtime,lr,seed,loss", *rows])
    assert results(text, skip_missing=True) == {"0.1": [0.15, 0.25], "0.01": [0.35, 0.45, 0.55]}


def test_hyperfines_times_count_only_where_the_command_succeeded():
    entries = [
        {"command": "zip -1", "mean": 2, "times": [1.5, 2.5], "exit_codes": [0, 0]},
        {"command": "zip -9", "mean": 2, "times": [3.5, 0.5], "exit_codes": [0, None]},
    ]
    with pytest.raises(InvalidInputError, match="--skip-missing"):
        read({"results": entries})
    assert results({"results": entries}, skip_missing=True) == {
        "zip -1": [1.5, 2.5],
        "zip -9": [3.5],
    }
    with pytest.raises(InvalidInputError, match="is not as hyperfine writes it, at 'times'"):
        read({"results": [{"command": "zip"}]})


def jmh(size, unit="ns/op", **metric):
    entry = {"benchmark": "Maps.get", "mode": "avgt", "params": {"size": size}}
    return entry | {"primaryMetric": {"scoreUnit": unit, **metric}}


def test_a_jmh_fork_is_a_replication():
    plain = jmh("10", rawData=[[1, 2], [3, 5]])
    sampled = jmh("20", rawDataHistogram=[[[[1, 3], [5, 1]]], [[[4, 2]]]])
    assert results([plain, sampled], per_run="mean") == {"10": [1.5, 4], "20": [2, 4]}
    with pytest.raises(InvalidInputError, match="mixes"):
        read([plain, jmh("20", "ms/op", rawData=[[1]])])


def test_the_iterations_of_a_single_jmh_fork_are_one_replication():
    with pytest.raises(InvalidInputError, match="6 results for 2 runs"):
        read([jmh(size, rawData=[[1, 2, 4]]) for size in "12"])


def test_merged_jmh_files_keep_their_jvms_and_forks_apart():
    entries = [jmh("1", rawData=[[n, n + 2]]) | {"jdkVersion": v} for n, v in enumerate("8989")]
    assert results(entries, per_run="mean") == {"8": [1, 3], "9": [2, 4]}


def test_an_early_google_benchmarks_aggregates_are_known_by_their_names():
    entries = [{"name": n + end, "real_time": 1.5} for n in "ab" for end in ("", "", "_stddev")]
    assert results({"context": {}, "benchmarks": entries}) == {"a": [1.5] * 2, "b": [1.5] * 2}


def test_google_benchmarks_aggregates_are_left_out_and_its_units_made_alike():
    rows = [("a", 1500, "ns"), ("a", 2500, "ns"), ("b", 3, "us"), ("b", 4, "us")]
    entries = [{"name": n, "real_time": t, "cpu_time": t / 2, "time_unit": u} for n, t, u in rows]
    entries.append({"name": "b_mean", "run_type": "aggregate", "real_time": 3.5})
    document = {"context": {}, "benchmarks": entries}
    assert results(document) == {"a": [1500, 2500], "b": [3000, 4000]}
    assert results(document, value_column="cpu_time")["b"] == [1500, 2000]


def test_parquet_keeps_its_numbers_whatever_they_look_like():
    frame = pd.DataFrame({"design": list("abab"), "wait": [987, 1.234, None, 2]}, [7, 3, 9, 0])
    assert results(frame.to_parquet()) == {"a": [987], "b": [1.234, 2]}
    with pytest.raises(InvalidInputError, match="not a Parquet file"):
        read(frame.to_parquet()[:200])


def test_a_small_parquet_file_that_unpacks_to_gigabytes_is_refused():
    names = pa.DictionaryArray.from_arrays([0] * 100_000, ["x" * 50_000])
    pq.write_table(pa.table({"design": names}), sink := pa.BufferOutputStream())
    with pytest.raises(InvalidInputError, match="too large"):
        read(sink.getvalue().to_pybytes())


def test_outputs_that_share_one_column_are_chosen_by_name():
    text = "design,rep,metric,value / a,1,wait,1.5 / b,1,cost,70 / a,1,cost,90 / b,1,wait,2.5"
    assert results(text, value_column="cost") == {"b": [70], "a": [90]}
    assert results(text, outputs=["wait", "cost"])["b"] == [{"wait": 2.5, "cost": 70}]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("design,n,mean,sd / a,16,1.5,2 / b,4,2.5,1", {}),
        ("Scenario;Replications;Average;Std. Error / a;16;1,5;0,5 / b;4;2,5;0,5", {}),
        ("policy,count,wait_mean,wait_var,max / a,16,1.5,4,9 / b,4,2.5,1,9", {}),
        (",a,b / count,16,4 / mean,1.5,2.5 / std,2,1 / 50%,1,2 / max,7,4", {}),
        (
            "design,reps,x_mean,x_std,y_mean,y_std / a,16,0,1,1.5,2 / b,4,0,1,2.5,1",
            {"value_column": "y"},
        ),
    ],
)
def test_a_table_of_means_gives_each_designs_figures(text, options):
    table = read(text, **options)
    assert table.summaries == {"a": (16, 1.5, 2), "b": (4, 2.5, 1)}
    with pytest.raises(InvalidInputError, match="single replications"):
        assert table.prior_results


def test_a_table_of_means_has_the_combinations_of_its_factors():
    table = read("policy,servers,n,mean,var / a,1,9,1.5,2 / a,2,9,2.5,2 / b,1,9,3.5,2")
    assert table.summaries["policy=a,servers=2"] == (9, 2.5, math.sqrt(2))


def test_runs_that_each_have_a_mean_are_replications():
    text = "design,rep,n,mean,sd / a,1,90,1.5,2 / a,2,95,2.5,3 / b,1,80,3.5,1 / b,2,99,0.5,4"
    assert results(text, value_column="mean") == {"a": [1.5, 2.5], "b": [3.5, 0.5]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("design,n,mean,sd / a,1,1.5,0 / b,4,2.5,1", r"row 2, column B .*2 or more"),
        ("design,n,mean,sd / a,9,1.5,-1 / b,4,2.5,1", r"row 2, column D .*0 or more"),
        ("n,mean,sd / 9,1.5,1 / 4,2.5,1", "no column of designs"),
        ("design,n,mean,half width / a,9,1.5,1 / b,4,2.5,1", "not the columns n and sd"),
    ],
)
def test_a_faulty_table_of_means_is_refused(text, message):
    with pytest.raises(InvalidInputError, match=message):
        read(text)
