"""A study's page, in Chromium, against a real server."""

import csv
import shlex
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.browser import watched_page
from tests.support.samples import AWKWARD, GOALS, HOSTILE, run, simulator_for

# Two designs tie, so the study goes on until its budget is spent.
ENDLESS = {"grid": {"x": [1, 1.0, 2]}, "direction": "min", "seed": 1, "confidence": 0.999999}


def open_study(page, client, document, reps=float("inf")):
    study_id = client.create_study(document)["id"]
    run(client, study_id, simulator_for(document), reps)
    page.goto(f"/studies/{study_id}")
    expect(page.locator("#study[data-drawn]")).to_be_visible()
    return study_id


def x_range(plot):
    return plot.evaluate("plot => plot.layout.xaxis.range")


def test_a_study_of_every_goal_opens_with_its_answer_and_its_picture(page, client):
    pictures = {"best": "parameters", "pareto": "front", "best_feasible": "limit"}
    for goal, document in GOALS.items():
        study_id = open_study(page, client, document)
        expect(page.locator(".summary")).to_have_text(client.status(study_id)["summary"])
        expect(page.locator("#state")).to_have_text("✓ Confidence reached")
        for chart in ("estimates", "replications", "confidence", pictures.get(goal, "tiers")):
            expect(page.locator(f"#chart-{chart} .trace").first).to_be_attached()


def test_a_study_is_paused_resumed_extended_and_cancelled(page, client):
    study_id = open_study(page, client, ENDLESS | {"max_reps": 70}, reps=30)
    state = page.locator("#state")
    page.get_by_role("button", name="Pause").focus()
    page.keyboard.press("Enter")
    expect(state).to_have_text("Paused")
    assert client.status(study_id)["state"] == "paused"
    page.keyboard.press("Enter")  # The focus has moved to Resume.
    expect(state).to_have_text("Running")

    run(client, study_id)
    expect(state).to_have_text("Budget spent")
    expect(page.locator(".answer.unsure")).to_contain_text("was not reached")
    expect(page.locator("#doubts")).to_contain_text(
        client.status(study_id)["bottlenecks"][0]["claim"]
    )

    before = client.spec(study_id)
    page.get_by_role("button", name="Extend").click()
    page.get_by_role("button", name="Apply").click()
    expect(state).to_have_text("Running")
    assert client.spec(study_id) == before | {"max_reps": 140}

    page.get_by_role("button", name="Cancel", exact=True).click()
    page.get_by_role("button", name="Cancel the study").click()
    expect(state).to_have_text("Cancelled")
    expect(page.get_by_role("button", name="Extend")).to_be_hidden()


def test_the_wait_for_rare_events_is_ended_from_the_page(page, client):
    open_study(page, client, GOALS["best"] | {"tolerance": 1}, reps=300)
    expect(page.locator(".summary")).to_contain_text("only waits for rare events")
    page.get_by_role("button", name="Extend").click()
    page.get_by_label("Rarest event").fill("1")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#state")).to_have_text("✓ Confidence reached")


def test_a_refresh_keeps_the_zoom_the_scroll_and_what_is_being_typed(page, client):
    study_id = open_study(page, client, ENDLESS, reps=30)
    plot = page.locator("#chart-estimates .plot")
    plot.scroll_into_view_if_needed()
    whole, box = x_range(plot), plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 20, steps=3)
    page.mouse.up()
    search = page.get_by_label("Find a design")
    search.fill("x=1")
    expect(page.locator("#designs tbody tr")).to_have_count(2)
    zoomed, scroll, place = x_range(plot), page.evaluate("scrollY"), search.bounding_box()
    assert zoomed != whole
    assert scroll > 0

    run(client, study_id, reps=20)
    for _ in range(3):
        client.fail(client.ask(study_id, worker=HOSTILE, max_reps=1)["leases"][0]["id"], "broken")
    expect(page.locator("#warnings")).to_contain_text("broken")
    page.wait_for_function(
        "() => document.querySelector('#chart-confidence .plot').data[0].x.includes(50)"
    )
    # The error made the page longer above the window, and the browser scrolled on by as much, to
    # the nearest pixel. So the reader's place is a position in the window, and not `scrollY`.
    assert page.evaluate("scrollY") > scroll
    assert search.bounding_box() == pytest.approx(place, abs=1)
    assert x_range(plot) == zoomed
    expect(search).to_be_focused()
    expect(search).to_have_value("x=1")

    # An unchanged study costs one 304 a poll, and nothing else.
    with page.expect_response(lambda response: response.status == 304):
        pass
    with page.expect_response("**/v1/**") as following:
        pass
    assert following.value.status == 304


def test_a_design_shows_its_histogram_and_a_chart_its_other_output(page, client):
    study_id = open_study(page, client, GOALS["pareto"])
    page.locator("#chart-estimates").get_by_label("Output").select_option("speed")
    expect(page.locator("#chart-estimates .xtitle")).to_have_text("speed (higher is better)")

    page.get_by_role("button", name="x=2,y=1").click()
    expect(page.locator("#histogram .trace")).to_be_attached()
    bars = page.locator("#histogram .plot").evaluate("plot => plot.data[0]")
    assert bars["y"] == client.histogram(study_id, "x=2,y=1", output="speed")["counts"]
    page.keyboard.press("Escape")

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(client.results(study_id)["items"])


def test_users_text_stays_text(page, client):
    designs = [{"name": name, "params": {HOSTILE: name, "x": x}} for x, name in enumerate(AWKWARD)]
    outputs = [{"name": HOSTILE, "direction": "min"}]
    document = {"name": HOSTILE, "designs": designs, "outputs": outputs, "initial_reps": 30}
    study_id = client.create_study(document)["id"]
    for _ in range(3):
        client.fail(client.ask(study_id, worker=HOSTILE, max_reps=1)["leases"][0]["id"], HOSTILE)
    page.goto(f"/studies/{study_id}")
    expect(page.locator("#state")).to_have_text("Paused by failures")
    expect(page.locator("#warnings .error")).to_contain_text(HOSTILE)
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#state")).to_have_text("Running")
    run(client, study_id)

    expect(page.locator(".summary")).to_contain_text(f"{HOSTILE} is the best")
    expect(page.locator("#name")).to_have_text(HOSTILE)
    expect(page.locator("#chart-estimates .ytick")).to_have_text(AWKWARD)
    expect(page.locator("#chart-estimates .xtitle")).to_contain_text(HOSTILE)
    expect(page.locator("#designs tbody th")).to_have_text(AWKWARD)
    expect(page.locator("#workers :is(tbody th, .failure)")).to_have_text([HOSTILE, HOSTILE])
    for chart in ("replications", "parameters"):
        # The third design, whose name holds a template and an entity, is among the first marks.
        plot = page.locator(f"#chart-{chart} .plot")
        plot.scroll_into_view_if_needed()
        plot.locator(".point").nth(2 if chart == "replications" else 1).hover(force=True)
        expect(plot.locator(".hovertext")).to_contain_text(AWKWARD[2])
    # Plotly throttles hovering, and gives a click to the mark that it last saw hovered.
    plot.locator(".point").last.hover(force=True)
    expect(plot.locator(".hovertext")).to_contain_text(HOSTILE)
    plot.locator(".point").last.click(force=True)
    expect(page.locator("#histogram-title")).to_have_text(HOSTILE)
    expect(page.locator("main img, main b:not(.doubts b)")).to_have_count(0)


def test_the_worker_command_reaches_a_shell_as_the_words_meant(page, client, server):
    names = ["s", "a b; echo $HOME `id` *", "it's", "line\nbreak", "seed"]
    document = {"grid": {name: [1, 2] for name in names}, "direction": "min"}
    study_id = open_study(page, client, document, reps=0)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy", exact=True).click()
    expect(page.locator("#copy")).to_have_text("Copied")
    command = page.evaluate("navigator.clipboard.readText()")

    shell = subprocess.run(["sh", "-c", f"printf '%s\\n' {command}"], capture_output=True)
    assert shell.stdout.decode().splitlines() == [
        *shlex.split(f"nextrep worker {study_id} --server {server.url} -- python simulate.py"),
        *("{s}", f"{{{names[1]}}}", "{seed}"),
    ]


def test_a_study_whose_workers_have_gone_says_so(page, client):
    open_study(page, client, ENDLESS, reps=30)
    expect(page.locator("#deserted")).to_be_hidden()
    page.clock.set_system_time(page.evaluate("Date.now()") / 1000 + 7_300)
    expect(page.locator("#deserted")).to_contain_text("last worker was seen 2 hours ago")


def test_every_page_fits_a_phone_and_follows_the_theme(browser, server, client):
    options = {"viewport": {"width": 360, "height": 740}, "color_scheme": "dark"}
    document = GOALS["best_feasible"] | {"name": "long" * 100}
    with watched_page(browser, server.url, base_url=server.url, **options) as (page, faults):
        open_study(page, client, document)
        assert page.evaluate("document.documentElement.scrollWidth") == 360

        label = page.locator("#chart-estimates .ytick text").first
        expect(label).to_have_css("fill", "rgb(162, 173, 189)")
        page.get_by_label("Switch between light and dark").click()
        expect(label).to_have_css("fill", "rgb(86, 98, 115)")

        for path, ready in (("/", ".studies a"), ("/new", "#new")):
            page.goto(path)
            expect(page.locator(ready).first).to_be_visible()
            expect(page.locator("html")).to_have_css("color-scheme", "light")
            assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert faults == []
