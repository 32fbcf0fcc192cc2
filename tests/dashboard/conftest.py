import pytest
from playwright.sync_api import expect

import nextrep
from tests.get_browser import NO_BROWSER, find_browser
from tests.support.browser import PATIENCE_MS, launch, watched_page

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright keeps an event loop running, which upsets other tests."""
    executable = find_browser()
    if executable is None:
        pytest.skip(NO_BROWSER)
    with launch(executable) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """A page that fails the test on any console error, alert or request to another host."""
    with watched_page(browser, server.url, base_url=server.url) as (opened, faults):
        yield opened
    assert faults == []


@pytest.fixture
def client(server):
    with nextrep.Client(server.url) as connected:
        yield connected
