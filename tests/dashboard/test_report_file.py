"""`nextrep report`, and its file in Chromium."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from nextrep.cli import main
from nextrep.service import Service
from tests.support.browser import watched_page
from tests.support.samples import AWKWARD, GOALS, HOSTILE, run, value


def report(*arguments):
    with pytest.raises(SystemExit) as ending:
        main(["report", *map(str, arguments)])
    return ending.value.code


def test_the_report_needs_nothing_but_itself_and_keeps_text_as_text(browser, tmp_path):
    designs = [{"name": n, "params": {"x": i // 2, "y": i % 2}} for i, n in enumerate(AWKWARD)]
    document = {"name": HOSTILE, "designs": designs, "direction": "min", "seed": 20_260}
    with closing(Service.open(tmp_path / "nextrep.db")) as service:
        study_id = service.create_study(document)["id"]
        run(service, study_id, lambda design, seed: 1e30 * value(design, seed))
        summary = service.status(study_id)["summary"]
    file = tmp_path / "report.html"
    assert report(HOSTILE, "--database", tmp_path / "nextrep.db", "-o", file) == 0

    with watched_page(browser, file.as_uri(), offline=True) as (page, faults):
        page.goto(file.as_uri())
        expect(page.locator("h1")).to_have_text(HOSTILE)
        expect(page.locator(".summary")).to_have_text(summary)
        expect(page.locator("#chart-estimates .ytick")).to_have_text(AWKWARD)
        expect(page.locator("#chart-parameters image")).to_be_attached()
        for words in ("APCS", "20260", "leans optimistic", "independent draws"):
            expect(page.locator("#brief")).to_contain_text(words)
        expect(page.locator("main :is(img, button, input, select):not(.modebar *)")).to_have_count(
            0
        )
        with page.expect_download() as picture:
            page.locator("#chart-parameters [data-title^=Download]").dispatch_event("click")
        assert picture.value.path().read_bytes().startswith(b"\x89PNG")
        assert faults == []

        # The policy is in force: a script that the report did not come with does not run.
        page.evaluate("""document.body.append(
            Object.assign(document.createElement("script"), {text: "document.title = 'ran'"}))""")
        assert page.title() != "ran"


def test_the_file_is_named_for_the_study_by_default(server, client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    study_id = client.create_study(GOALS["pareto"])["id"]
    assert report(study_id, "--server", server.url) == 0
    assert capsys.readouterr().out == f"report-{study_id}.html\n"
    assert "no answer yet" in (tmp_path / f"report-{study_id}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "cause"), [("nextrep.db", "must end in .html"), ("no/r.html", "cannot write")]
)
def test_an_unfit_output_is_refused(server, client, tmp_path, capsys, name, cause):
    study_id = client.create_study(GOALS["best"])["id"]
    assert report(study_id, "--server", server.url, "-o", tmp_path / name) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
