"""Editing a scenario in Chromium."""

import re

from playwright.sync_api import expect

from tests.dashboard.browsing import cell, paste, small_study, status, traces, type_in, visit

AIR, WIND, DIRECTION = "air_temperature_c", "wind_speed_m_s", "wind_direction_deg"


def test_a_paste_with_a_bad_cell_keeps_the_rest_through_a_reload(page, open_study):
    open_study(page, small_study())
    page.goto("/weather")
    before = traces(page, "weather-ratings")
    kept = cell(page, "weather", 2, WIND).inner_text()

    cell(page, "weather", 1, AIR).click()
    paste(page, "11,5\t9\tSW\r\n12\tcalm\t90\r\n13\t8.25\t\r\n")
    bad = cell(page, "weather", 2, WIND)
    expect(bad).to_have_class(re.compile("bad-cell"))
    expect(bad).to_have_text("calm")
    expect(page.get_by_role("alert")).to_contain_text("Hour 3, Wind (m/s): 'calm' is not a number.")
    expect(page.locator("#weather-source")).to_contain_text("Edited in the dashboard")
    assert traces(page, "weather-ratings") != before

    type_in(page, "weather", 0, WIND, "80")
    expect(page.get_by_role("alert")).to_contain_text("2 cells not saved")
    expect(page.get_by_role("alert")).to_contain_text("Must be at most 75")
    type_in(page, "weather", 0, WIND, "8")
    expect(page.get_by_role("alert")).to_contain_text("1 cell not saved")

    visit(page, "Breakers")
    visit(page, "Weather")
    expect(cell(page, "weather", 0, WIND)).to_have_text("8")
    page.reload()
    for row, field, text in ((1, AIR, "11.5"), (1, DIRECTION, "225"), (2, WIND, kept), (3, WIND, "8.25")):
        expect(cell(page, "weather", row, field)).to_have_text(text)


def test_presets_sliders_stations_and_undo(page, open_study):
    open_study(page, small_study(hours=16))
    page.goto("/weather")
    expect(page.locator("#undo")).to_be_disabled()
    page.get_by_role("button", name="Hot and still").click()
    expect(page.locator(".answer")).to_contain_text("a line can carry less")
    wind = page.get_by_role("group", name="Mean wind")
    expect(wind.get_by_role("slider")).to_have_attribute("aria-valuenow", "0.3")
    still = cell(page, "weather", 0, WIND).inner_text()

    wind.get_by_role("slider").press("End")
    expect(page.locator(".answer")).to_contain_text("never less")
    assert float(cell(page, "weather", 0, WIND).inner_text()) > 10
    page.click("#undo")
    expect(cell(page, "weather", 0, WIND)).to_have_text(still)

    page.get_by_role("button", name="Stations").click()
    page.click("#weather-add")
    expect(page.locator("#weather-station")).to_have_value("Station 1")
    page.uncheck("#weather-everywhere")
    page.get_by_role("button", name="Windy").click()
    expect(page.locator("#weather-source")).to_contain_text("Windy")
    page.select_option("#weather-line", "0")
    expect(page.locator("#weather-ratings")).to_contain_text("Rating (A)")
    calm = traces(page, "weather-ratings")["Dynamic rating"]
    cell(page, "adjustments", 0, "station").dblclick()
    if not page.locator(".ag-select-list").is_visible():
        page.locator(".ag-cell-editor .ag-picker-field-wrapper").click()
    page.locator(".ag-select-list").get_by_text("Station 1").click()
    page.wait_for_function(
        "calm => document.querySelector('#weather-ratings .js-plotly-plot')._fullData[0].y[0] > 1.5 * calm",
        arg=calm[0],
    )


def test_rows_are_added_edited_and_removed(page, open_study):
    open_study(page, small_study())
    page.goto("/system")
    page.get_by_role("button", name="Add a unit").click()
    expect(page.locator(".answer")).to_contain_text("4 units: 520")
    type_in(page, "units", 3, "min_mw", "70")
    expect(page.get_by_role("alert")).to_contain_text("Min (MW) (70) is above Max (MW) (50)")
    type_in(page, "units", 3, "max_mw", "130")
    expect(page.locator(".answer")).to_contain_text("4 units: 600")
    expect(page.get_by_role("alert")).to_have_count(0)

    page.locator('.ag-row[row-id="0"] .ag-selection-checkbox input').check()
    page.get_by_role("button", name="Remove ticked").click()
    expect(page.locator(".answer")).to_contain_text("3 units: 380")
    expect(cell(page, "units", 2, "min_mw")).to_have_text("70")

    for tab in page.locator("#system-table label").all():
        tab.click()
        expect(page.locator("#system-sheet h2")).to_have_text(tab.inner_text())
        expect(page.locator("#system-sheet .ag-header-cell-text").last).not_to_be_empty()


def test_settings_are_saved_and_a_bad_one_is_marked(page, open_study):
    open_study(page, small_study())
    page.goto("/solve")
    page.get_by_label("Close enough").fill("150")
    page.get_by_label("Hourly rating").check()
    expect(page.locator(".answer")).to_contain_text("hourly dynamic ratings")
    expect(page.get_by_text("Not saved: must be from 0 to below 100")).to_be_visible()
    page.reload()
    expect(page.get_by_label("Hourly rating")).to_be_checked()
    expect(page.get_by_label("Close enough")).to_have_value("0.1")


def test_a_second_tab_cannot_overwrite_the_first(page, open_study):
    open_study(page, small_study())
    other = page.context.new_page()
    for tab in (other, page):
        tab.goto("/breakers")
        expect(status(tab)).to_have_text("Not solved yet")
    for row in range(3):  # Quick edits in one tab are no conflict.
        type_in(page, "breakers", row, "operations", "22")
    expect(cell(page, "breakers", 2, "risk")).to_have_text("100")
    expect(page.locator("#alerts")).to_be_empty()

    type_in(other, "breakers", 0, "operations", "5")
    expect(other.locator("#alerts")).to_contain_text("changed in another tab")
    other.get_by_role("button", name="Load the other tab's version").click()
    for row in range(3):
        expect(cell(other, "breakers", row, "operations")).to_have_text("22")
