"""Uploading an ambiguous table in the form, in Chromium."""

from playwright.sync_api import expect

from tests.support.browser import watched_page

LOG = b"design,rep,the step,wait\n" + b"".join(
    b"%s,%d,%d,%d.5\n" % (design, rep, step, rep * step)
    for design in (b"a", b"b")
    for rep in (1, 2)
    for step in range(4)
)


def test_a_refused_upload_takes_the_options_that_its_refusal_names(browser, server):
    with watched_page(browser, server.url) as (page, _):
        page.goto(f"{server.url}/new")
        page.get_by_text("More settings").click()
        options = page.get_by_role("group", name="How to read the file")
        expect(options).to_be_hidden()
        log = {"name": "log.csv", "mimeType": "text/csv", "buffer": LOG}
        page.get_by_label("Results that").set_input_files(log)
        expect(page.get_by_text("“Per run” mean")).to_be_visible()
        options.get_by_label("Ignore").fill("the step")
        options.get_by_label("Per run").select_option("mean")
        expect(page.get_by_text("16 rows make 4 replications")).to_be_visible()
