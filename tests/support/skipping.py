"""A pytest plugin that lets no test be skipped quietly."""

import pytest

from tests.support.programs import MissingProgramError


def pytest_addoption(parser):
    parser.addoption("--skip-nothing", action="store_true", help="fail if any test is skipped")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    try:
        return (yield)
    except MissingProgramError as error:
        pytest.skip(str(error))


pytest_runtest_call = pytest_runtest_setup


def _skipped(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    return reporter.stats.get("skipped", []) if reporter else []


def pytest_sessionfinish(session):
    if session.config.getoption("--skip-nothing") and _skipped(session.config):
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    if skipped := _skipped(config):
        terminalreporter.write_sep("!", f"{len(skipped)} TESTS DID NOT RUN", red=True, bold=True)
        for reason in sorted({report.longrepr[2] for report in skipped}):
            terminalreporter.write_line(reason.removeprefix("Skipped: "), red=True)
