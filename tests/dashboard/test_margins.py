"""What a study's page says of its margins, and the changes that it can make, in Chromium."""

import random

import httpx
from playwright.sync_api import expect

from tests.dashboard.test_study_page import open_study
from tests.support.browser import watched_page
from tests.support.samples import GOALS, run

CLOSE = {
    "grid": {"x": [n / 1000 for n in range(7)] + [0.1 + 0.2, 9]},
    "direction": "min",
    "seed": 1,
}
# An A4 sheet inside the report's margins, in CSS pixels.
SHEET = {"width": 703, "height": 1032}


def plotted(page, chart, what):
    return page.locator(f"#chart-{chart} .plot").evaluate(f"plot => plot.{what}")


def submit(page, button):
    page.get_by_role("dialog").get_by_role("button", name=button, exact=True).click()
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_study_short_of_its_confidence_shows_its_shortlist_and_no_best(page, client):
    document = CLOSE | {"max_reps": 400, "stop": "apcs", "tolerance": 0.01, "baseline": "x=9"}
    status = client.status(open_study(page, client, document))
    rivals = len(status["shortlist"]) - 1
    assert rivals > 5

    expect(page.locator(".question")).to_contain_text("to within 0.01?")
    badges = ["leading", *["in the running"] * rivals, "baseline"]
    expect(page.locator("#designs .badge")).to_have_text(badges)
    expect(page.locator("#designs tbody th").nth(7)).to_have_text("x=0.3")
    traces = {trace["uid"]: trace for trace in plotted(page, "estimates", "data")}
    assert traces["doubtful"]["customdata"] == status["shortlist"][1:]
    assert max(traces["doubtful-x"]["x"][::3]) < 0 <= min(traces["other-x"]["x"][::3])
    assert (-0.01, 0.01) in [
        (s["x0"], s["x1"]) for s in plotted(page, "estimates", "layout.shapes")
    ]
    expect(page.locator("#chart-spreads tbody tr")).to_have_count(6)
    expect(page.locator("#chart-spreads thead")).to_contain_text("95%")

    # The least sure claim comes first, and has the shortest bar.
    bars = page.locator("#doubts progress").evaluate_all("bars => bars.map(bar => bar.value)")
    assert bars == sorted(bars)
    assert bars[0] < 0.2
    expect(page.locator("#warnings")).to_contain_text("“stop: guaranteed”")


def test_designs_are_added_retired_and_brought_back_and_another_question_asked(page, client):
    study_id = open_study(page, client, GOALS["best_feasible"])
    assert 15 in [shape["x0"] for shape in plotted(page, "limit", "layout.shapes")]
    page.get_by_role("button", name="Add designs").click()
    page.get_by_label("A grid").check()
    page.get_by_label("Params").fill("x = 4..5\ny = 0")
    submit(page, "Add")
    expect(page.locator("#changes")).to_contain_text("added x=4,y=0 and x=5,y=0")

    row = page.locator("#designs tr", has_text="x=2,y=0")
    row.get_by_role("button", name="Retire").click()
    submit(page, "Retire it")
    expect(row.locator(".badge")).to_have_text("retired")
    row.get_by_role("button", name="Bring back").click()
    expect(row.get_by_role("button", name="Retire")).to_be_visible()

    page.get_by_role("button", name="Change the question").click()
    page.locator("[name=goal]").select_option("best")
    page.get_by_label("Output's aim").last.select_option("Only recorded")
    page.get_by_label("Baseline").fill("x=3,y=0")
    submit(page, "Ask")
    expect(page.locator("#method")).to_contain_text("speed: recorded, but not judged")
    expect(page.locator("#designs thead")).to_contain_text("speed")
    assert client.status(study_id)["changes"][-1]["fields"].keys() == {
        "goal",
        "outputs",
        "baseline",
    }


def test_a_study_is_copied_and_deleted(page, client):
    study_id = open_study(page, client, GOALS["top"] | {"seed": 2**62 + 1}, reps=0)
    page.get_by_role("button", name="Copy the study").click()
    page.get_by_label("Name of the copy").fill("again")
    page.get_by_label("Keep the seed").check()
    page.get_by_role("button", name="Create the copy").click()
    expect(page.locator("#name")).to_have_text("again")
    copy_id = page.url.rpartition("/")[2]
    assert client.spec(copy_id) == client.spec(study_id) | {"name": "again"}

    page.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_role("button", name="Delete it for good").click()
    expect(page.get_by_role("heading", name="Studies")).to_be_visible()
    ids = [study["id"] for study in client.list_studies()["items"]]
    assert (study_id in ids, copy_id in ids) == (True, False)


def test_a_space_made_in_the_form_is_searched_and_ends_honestly(page, client):
    page.goto("/new")
    page.get_by_label("A space").check()
    page.get_by_label("Ranges").fill("x = 1..600\nrate = 0.1..10.0 log\nmode = a, b\ndays = 5")
    page.get_by_label("Conditions").fill("x + rate < 500")
    page.get_by_label("Better means").select_option("Lower")
    page.get_by_label("Confidence, %").fill("0.95")
    page.locator("[name=tolerance]").fill("2%")
    page.get_by_text("More settings").click()
    page.get_by_label("Search replications").fill("120")
    page.get_by_label("Rarest event").fill("1")
    page.get_by_label("Seed Drawn").fill("1")
    page.get_by_role("button", name="Create the study").click()
    expect(page.locator("#state")).to_have_text("Searching")

    spec = client.spec(study_id := page.url.rpartition("/")[2])
    assert spec["space"]["x"] == {"low": 1, "high": 600}
    assert spec["space"]["rate"] == {"low": 0.1, "high": 10, "log": True}
    assert (spec["where"], spec["confidence"], spec["tolerance"]) == (
        ["x + rate < 500"],
        0.95,
        "2%",
    )

    while client.status(study_id, designs=False)["state"] == "running":
        run(client, study_id, lambda d, seed: random.Random(seed).gauss(100 + d["x"] / 100, 0.01))
    search = client.status(study_id)["search"]
    expect(page.locator(".summary")).to_contain_text(f"best of the {search['raced']} designs raced")
    expect(page.locator(".summary")).to_contain_text(f"The search tried {search['tried']} designs")
    expect(page.locator("#chart-looks .ytick")).to_have_text(["x", "rate", "mode"])
    assert plotted(page, "path", "data[0].y") == [point["mean"] for point in search["path"]]


def test_the_reports_first_printed_page_holds_all_that_defends_the_answer(
    browser, server, client, tmp_path
):
    document = CLOSE | {"grid": {"x": [*range(30)]}, "tolerance": 1}
    study_id = client.create_study(document | {"baseline": "x=29", "rarest_event": 1})["id"]
    run(client, study_id)
    file = tmp_path / "report.html"
    file.write_bytes(httpx.get(f"{server.url}/v1/studies/{study_id}/report", timeout=60).content)
    with watched_page(browser, file.as_uri(), viewport=SHEET) as (page, faults):
        page.emulate_media(media="print")
        page.goto(file.as_uri())
        brief = page.locator("#brief")
        expect(brief.locator("#chart-estimates .trace").first).to_be_attached()
        for words in ("Which of the 30", "beats the baseline", "assumes", "Simulator", "--spec"):
            expect(brief).to_contain_text(words)
        box = brief.bounding_box()
        assert box["y"] + box["height"] <= SHEET["height"]
        expect(page.locator("#chart-spreads .trace").first).to_be_attached()
    assert faults == []
