"""Keeping, sharing and finding one's way around scenarios, in Chromium."""

import json

from playwright.sync_api import expect

from scuc_app.editing import system, weather
from scuc_app.editing.parts import renaming
from scuc_app.editing.table import Edit, apply
from scuc_core import Study, load
from tests.dashboard.browsing import cell, download, panel, small_study, solve, status, traces, type_in, visit
from tests.harness import ROOT


def test_name_duplicate_delete_download_and_upload(page, tmp_path):
    name = page.locator("#scenario-name")
    page.goto("/scenarios")
    page.get_by_label("Name", exact=True).fill("Heat wave")
    page.click("#scenarios-save")
    expect(name).to_have_text("Heat wave")
    expect(page.locator(".answer")).to_contain_text("Heat wave")
    page.get_by_role("button", name="Duplicate").click()
    expect(page.locator(".answer")).to_contain_text("Heat wave copy")
    expect(status(page)).to_have_text("Results up to date")

    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.locator("#scenarios-list")).not_to_contain_text("Heat wave copy")
    page.locator("#alerts").get_by_role("button", name="Undo").click()
    expect(page.locator(".answer")).to_contain_text("Heat wave copy")

    saved = download(page, page.locator("#scenarios-download"))
    saved.save_as(path := tmp_path / saved.suggested_filename)
    assert Study.parse(json.loads(path.read_text("utf-8"))) == load("demo").replace(name="Heat wave copy")
    (broken := tmp_path / "broken.json").write_text("{")
    page.set_input_files("#scenarios-upload input", broken)
    expect(page.locator("#alerts")).to_contain_text("broken.json")
    page.set_input_files("#scenarios-upload input", path)
    expect(page.locator("h1")).to_have_text("System")
    expect(name).to_have_text("Heat wave copy (2)")


def test_a_link_opens_a_copy_of_the_scenario_and_the_chosen_run(page, new_page, open_study):
    open_study(page, small_study(), "For the class")
    page.goto("/")
    solve(page)
    first = traces(page, "results-temperatures")
    visit(page, "Weather")
    type_in(page, "weather", 1, "wind_speed_m_s", "12")
    solve(page)
    expect(page.locator("h1")).to_have_text("Results")
    expect(page.locator("#view")).not_to_contain_text("These results")
    assert traces(page, "results-temperatures") != first

    visit(page, "Scenarios")
    page.locator("#scenarios-runs").get_by_role("link", name="View").last.click()
    expect(page.get_by_text("This is a saved run")).to_be_visible()
    assert traces(page, "results-temperatures") == first
    visit(page, "Scenarios")
    page.get_by_label("Share this run").last.click()
    link = page.locator("#scenarios-url").input_value()

    student = new_page()
    student.goto(link)
    expect(student.locator("#scenario-name")).to_have_text("For the class")
    assert traces(student, "results-temperatures") == first
    visit(student, "Weather")
    type_in(student, "weather", 1, "wind_speed_m_s", "0")
    expect(student.locator("#undo")).to_be_enabled()
    visit(page, "Weather")
    expect(cell(page, "weather", 1, "wind_speed_m_s")).to_have_text("12")


def test_text_stays_text(page, open_study):
    def marked(word):
        return f'=<b>{word}</b>%{{y}}"&lt;'

    study = small_study(2, security="listed", switching="free")
    study = system.Contingencies(study).add()
    switchable = next(row for row, breaker in enumerate(study.all_breakers()) if breaker.switchable)
    for kind, row in (
        (system.Units, 0),
        (system.Branches, switchable),
        (system.Buses, 0),
        (system.Contingencies, 0),
    ):
        study, refused = apply(kind(study), [Edit(row, "name", marked(kind.table[0:2]))])
        assert not refused
    station = weather.station_named(study, None)
    image = "<img src=/nowhere> **a** [b](/c) ../d"
    study = study.replace(
        weather=[station.replace(name=marked("we"), source=image)],
        description=image,
        **renaming(study, "weather", {station.name: marked("we")}),
    )
    open_study(page, study, image)
    page.goto("/")
    solve(page)
    expect(page.locator("#scenario-name")).to_have_text(image)
    page.select_option("#results-line", marked("br"))  # Only the hottest lines are drawn unasked.
    expect(page.locator("#results-temperatures")).to_contain_text(marked("br"))
    expect(page.locator("#content b, #content img")).to_have_count(0)
    expect(page.locator("#results-dispatch .legendtext").first).to_have_text(marked("un"))
    data = download(page, panel(page, "results-dispatch").get_by_label("Download the data"))
    assert "\"'" + marked("un").replace('"', '""') in data.path().read_text("utf-8-sig")
    assert (
        download(page, page.locator("#results-zip")).suggested_filename
        == "img-src-nowhere-a-b-c-d-results.zip"
    )

    for name, place, text in (
        ("Results", "#results-commitment", marked("un")),
        ("Results", "#results-states", marked("br")),
        ("Results", "#results-prices", marked("bu")),
        ("Security", "#security-chart", marked("co")),
        ("Weather", "#weather-ratings", marked("br")),
        ("Breakers", "#breakers-curve", marked("br")),
        ("System", "#system-sheet", marked("un")),
        ("Scenarios", "#scenarios-list", image),
    ):
        visit(page, name)
        expect(page.locator(place)).to_contain_text(text)
        expect(page.locator("#content b, #content img")).to_have_count(0)


def test_every_page_fits_a_phone_and_is_in_its_menu(new_page):
    page = new_page(width=375, height=740)
    page.goto("/nowhere")
    expect(page.get_by_text("There is no such page")).to_be_visible()
    links = page.locator(".sidebar .nav-link")
    modules = [path for path in (ROOT / "pages").glob("*.py") if "ui.register" in path.read_text("utf-8")]
    assert links.count() >= len(modules)
    for link in links.all():
        expect(link).to_be_hidden()
        page.click("#menu-button")
        link.click()
        expect(page).to_have_title(f"{link.text_content()} \N{MIDDLE DOT} SCUC Explorer")
        expect(page.locator(".answer")).not_to_be_empty()
        expect(page.locator(".dash-graph:not(:has(.main-svg))")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), link.text_content()
