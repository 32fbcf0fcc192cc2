"""What a release offered in an `__all__`, or used in its docs, stays importable where it was."""

from importlib import import_module

import pytest

RELEASED = {
    "nextrep": """
        AccessError Client ConflictError Design InvalidInputError NextrepError NotFoundError
        Result SimulatorError UnavailableError analyze select work
    """,
    "nextrep.api": "create_app",
    "nextrep.bench": """
        Bernoulli Experiment Lognormal Mean Model Normal Outcome Problem Results Share Workers
        repeat
    """,
    "nextrep.bench.papers": "COMPARISONS PROBLEMS Table Trials",
    "nextrep.client": "Client",
    "nextrep.dashboard": "router study_view",
    "nextrep.files": """
        DesignTable Reading ResultTable read_bytes read_designs read_results read_study_file
        results_csv results_frame results_json summary_csv summary_frame
    """,
    "nextrep.report": "figure report_html summary_html",
    "nextrep.report.charts": "Chart main_charts study_charts",
    "nextrep.running": "Result select",
    "nextrep.selection.claims": "Claims ZERO",
    "nextrep.selection.estimates": "Estimates Floats",
    "nextrep.selection.goals": """
        Best BestAndWorst BestFeasible GOALS Goal OrderedGoal Pareto RankedSubsets Ranking
        Selection Shape Top
    """,
    "nextrep.selection.goals.base": "Goal Selection Shape",
    "nextrep.selection.rules": "RULES Rounds Rule describe_rules",
    "nextrep.selection.rules.base": "option",
    "nextrep.selection.rules.formula": "Moments",
    "nextrep.selection.rules.picking": "PickRule",
    "nextrep.selection.rules.weighting": "WeightRule with_standard_errors",
    "nextrep.selection.snapshot": "Snapshot",
    "nextrep.service": "Service",
    "nextrep.simulators": "Model NAMES load",
    "nextrep.storage": "Database",
    "nextrep.studies": """
        Archive Changes HistoryPoint Lease MemoryArchive Row Saved SpecPatch Study StudySpec
        parse_patch parse_spec status timestamp
    """,
    "nextrep.workers": "Command Design Simulator work",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_name_can_still_be_imported(module):
    found = import_module(module)
    assert [name for name in RELEASED[module].split() if not hasattr(found, name)] == []
