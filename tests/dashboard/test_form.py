"""Creating a study in the form, in Chromium."""

import json

from playwright.sync_api import expect

from tests.support.browser import watched_page
from tests.support.samples import run


def create(page):
    page.get_by_role("button", name="Create the study").click()
    page.wait_for_url("**/studies/*")
    return page.url.rpartition("/")[2]


def table(text):
    return {"name": "table.csv", "mimeType": "text/csv", "buffer": text.encode()}


def test_a_study_made_in_the_form_is_watched_to_its_end(page, client):
    page.goto("/")
    page.get_by_role("link", name="New study").click()
    page.get_by_label("Name", exact=True).fill("tellers")
    page.get_by_label("A grid").check()
    page.get_by_label("Params").fill('x = 1, 2.0, .5\n\nmode: fast, 007\nlabel = "a,b"')
    page.get_by_role("combobox", name="Goal").select_option("top")
    page.get_by_label("How many best").fill("2")
    page.get_by_label("Better means").select_option("Higher")
    page.get_by_label("Confidence, %").fill("99.9")
    page.get_by_text("More settings").click()
    page.get_by_label("Seed Drawn").fill(str(2**62 + 1))
    study_id = create(page)

    spec = client.spec(study_id)
    grid = {"x": [1, 2.0, 0.5], "mode": ["fast", "007"], "label": ["a,b"]}
    assert json.dumps(spec["grid"]) == json.dumps(grid)
    assert (spec["name"], spec["confidence"], spec["seed"]) == ("tellers", 0.999, 2**62 + 1)
    expect(page.locator("#command")).to_contain_text(f"nextrep worker {study_id}")
    expect(page.locator("#workers")).to_contain_text("No worker has joined yet")

    run(client, study_id)
    expect(page.locator("#state")).to_have_text("✓ Confidence reached")
    expect(page.locator(".summary")).to_contain_text("the best 2 are x=2.0")
    expect(page.locator("#chart-tiers .trace").first).to_be_attached()
    expect(page.locator("#connect")).to_be_hidden()


def test_designs_and_past_results_are_uploaded_as_tables(page, client):
    page.goto("/new")
    page.get_by_label("A table").check()
    page.get_by_label("Table of designs").set_input_files(table("name;rate\na;0,5\nb;1,5\n"))
    expect(page.get_by_text("Found 2 designs.")).to_be_visible()
    page.get_by_role("combobox", name="Goal").select_option("best_feasible")
    for field, name in zip(
        page.get_by_label("Output's name").all(), ["spend", "wait"], strict=True
    ):
        field.fill(name)
    page.get_by_label("Output's limit").last.fill("4.5")
    page.get_by_label("Output's unit").last.fill("min")
    page.get_by_role("checkbox", name="Exact").first.check()
    page.get_by_text("More settings").click()
    page.get_by_label("Rarest event").fill("250")
    page.get_by_label("Results that").set_input_files(table("design,spend,wait\na,1,2\nb,3,4\n"))
    expect(page.get_by_text("Found 2 results of 2 designs.")).to_be_visible()

    status = client.status(create(page))
    assert [(design["params"], design["mean"]) for design in status["designs"]] == [
        ({"rate": 0.5}, {"spend": 1, "wait": 2}),
        ({"rate": 1.5}, {"spend": 3, "wait": 4}),
    ]
    assert status["settings"]["outputs"][1].items() >= {"at_most": 4.5, "unit": "min"}.items()
    assert [output.get("exact", False) for output in status["settings"]["outputs"]] == [True, False]
    assert status["settings"]["rarest_event"] == 250


def test_a_refused_form_names_the_field_and_keeps_what_was_typed(browser, server):
    with watched_page(browser, server.url) as (page, faults):
        page.goto(f"{server.url}/new")
        designs, refusal = page.get_by_label("One name a line"), page.locator(".refusal")
        designs.fill("twin\ntwin")
        page.get_by_label("Better means").select_option("Lower")
        page.get_by_role("button", name="Create the study").click()
        expect(refusal).to_contain_text("duplicate name 'twin'")
        expect(designs).to_have_attribute("aria-invalid", "true")
        expect(designs).to_have_value("twin\ntwin")

        page.get_by_label("A grid").check()
        expect(refusal).to_be_hidden()
        for grid, cause in [
            ("1, 2", "is not a name"),
            ("x = 0,5, 1,5", "commas of x are unclear"),
            ("x = 1..3, 9", "alone on its line"),
        ]:
            page.get_by_label("Params").fill(grid)
            page.get_by_role("button", name="Create the study").click()
            expect(refusal).to_contain_text(cause)
    assert ["422" in fault for fault in faults] == [True]
