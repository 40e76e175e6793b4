"""Solving and reading results in Chromium."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from scuc_core import load
from tests.dashboard.browsing import (
    cell,
    download,
    panel,
    server_calls,
    small_study,
    solve,
    status,
    traces,
    type_in,
    visit,
)


def schedule_on_show(page):
    expect(page.locator(".page-header .pill")).to_have_text("Verified: AC physics")
    expect(page.locator("#view")).not_to_contain_text("These results")
    commitment, temperatures = traces(page, "results-commitment"), traces(page, "results-temperatures")
    traces(page, "results-states")
    return commitment, page.locator("#results-states .annotation").all_text_contents(), temperatures


def test_change_the_wind_age_a_breaker_and_solve(page):
    page.goto("/")
    expect(status(page)).to_have_text("Results up to date")
    commitment, counts, temperatures = schedule_on_show(page)
    switchable = [row for row, breaker in enumerate(load("demo").all_breakers()) if breaker.switchable]
    busiest = max(zip(counts, switchable, strict=True))[1]

    visit(page, "Weather")
    page.get_by_role("group", name="Mean wind").get_by_role("spinbutton").fill("1")
    page.keyboard.press("Enter")
    expect(status(page)).to_have_text("Results out of date")
    visit(page, "Results")
    expect(page.get_by_text("These results no longer match the inputs")).to_be_visible()

    visit(page, "Breakers")
    spent = cell(page, "breakers", busiest, "rated_operations").inner_text()
    cell(page, "breakers", busiest, "operations").dblclick()
    cell(page, "breakers", busiest, "operations").locator("input").fill(spent)
    solve(page)  # The cell is still open: Solve must wait for it.

    expect(page.locator("h1")).to_have_text("Results")
    new_commitment, new_counts, new_temperatures = schedule_on_show(page)
    assert new_commitment != commitment
    assert new_counts[switchable.index(busiest)] == "0 ops" != counts[switchable.index(busiest)]
    lines = (temperatures.keys() & new_temperatures.keys()) - {"Limit"}
    assert (
        max(abs(a - b) for n in lines for a, b in zip(temperatures[n], new_temperatures[n], strict=True)) > 5
    )

    page.click("#undo")
    expect(status(page)).to_have_text("Results out of date")
    page.click("#undo")
    expect(status(page)).to_have_text("Results up to date")
    assert schedule_on_show(page)[1] == counts


def test_the_hour_cursor_is_shared_and_never_calls_the_server(page):
    page.goto("/")
    schedule_on_show(page)
    calls = server_calls(page)

    area = page.locator("#results-dispatch .nsewdrag")
    box = area.bounding_box()
    area.click(position={"x": box["width"] * 17.5 / 24, "y": box["height"] / 2}, force=True)
    expect(page.locator("#hour-name")).to_have_text("Hour 18")
    other = page.locator("#results-temperatures .nsewdrag").bounding_box()
    cursor = page.locator("#results-temperatures .hour-cursor").bounding_box()
    assert (cursor["x"] - other["x"]) / other["width"] == pytest.approx(17 / 24, abs=0.01)
    page.click("#hour-play")
    expect(page.locator("#hour-name")).not_to_have_text("Hour 18")
    page.click("#hour-play")
    page.fill("#hour-slider", "15")
    assert not calls

    visit(page, "Security")
    expect(page.locator("#security-hour")).to_have_text("Action taken in hour 15")
    expect(page.locator("#security-actions")).to_contain_text(load("demo").contingencies[0].name)
    calls = server_calls(page)
    page.locator("#hour-slider").press("ArrowRight")
    expect(page.locator("#security-hour")).to_have_text("Action taken in hour 16")
    assert not calls


def test_security_opens_with_the_first_hours_action(page):
    page.goto("/security")
    expect(page.locator("#security-hour")).to_have_text("Action taken in hour 1")
    expect(page.locator("#security-actions")).to_contain_text(load("demo").contingencies[0].name)


def test_charts_and_results_download(page, open_study):
    open_study(page, small_study(), "Monday")
    page.goto("/")
    solve(page)
    output = traces(page, "results-dispatch")["G1"]

    image = download(page, panel(page, "results-dispatch").get_by_label("Download as an image"))
    assert image.path().read_bytes().startswith(b"\x89PNG")
    tables = {}
    for button in page.get_by_label("Download the data").all():
        data = download(page, button)
        tables[data.suggested_filename] = list(csv.reader(data.path().read_text("utf-8-sig").splitlines()))
    assert len(tables) >= 7
    assert all(len(rows) > 1 and "undefined" not in str(rows) for rows in tables.values())
    assert tables["dispatch.csv"][0] == ["Series", "Hour", "Power (MW)"]
    assert [float(row[2]) for row in tables["dispatch.csv"] if row[0] == "G1"] == output

    archive = download(page, page.locator("#results-zip"))
    assert archive.suggested_filename == "Monday-results.zip"
    units = csv.DictReader(zipfile.ZipFile(archive.path()).read("units.csv").decode("utf-8-sig").splitlines())
    assert [float(row["p_mw"]) for row in units if row["unit"] == "G1"] == pytest.approx(output)
    workbook = download(page, page.locator("#results-excel")).path().read_bytes()
    assert "units" in [name.lower() for name in openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames]


def test_stop_keeps_the_best_schedule_so_far(page, open_study):
    endless = small_study(24, network="ac", switching="free", switchable="all", gap=0, method="direct")
    open_study(page, endless.with_settings(repair=False))
    page.goto("/solve")
    page.click("#solve")
    expect(page.get_by_role("heading", name="Best schedule so far")).to_be_visible()
    expect(page.locator("#solving")).to_contain_text(re.compile(r"Cost \$[\d,]+.*Bound \$[\d,]+.*Gap"))
    expect(page.locator("#solve-convergence")).to_contain_text("Best schedule")
    page.click("#solve-stop")
    expect(page.get_by_role("heading", name="Latest schedule")).to_be_visible()
    expect(page.locator("#solving")).to_be_hidden()
    visit(page, "Results")
    expect(page.locator(".page-header")).to_contain_text("Stopped early")
    assert len(traces(page, "results-dispatch")["Load"]) == 24


def test_a_solved_day_joins_the_history_once(page):
    page.goto("/breakers")
    expect(page.locator("#breakers-add")).to_be_enabled()
    said = page.locator("#breakers-day").inner_text()
    operations, line = re.search(r": (\d+) on (\S+?)[ ,.]", said).groups()
    row = [branch.name for branch in load("demo").branches].index(line)
    before = int(cell(page, "breakers", row, "operations").inner_text())
    page.click("#breakers-add")
    expect(cell(page, "breakers", row, "operations")).to_have_text(str(before + int(operations)))
    expect(page.locator("#breakers-add")).to_be_disabled()
    expect(status(page)).to_have_text("Results out of date")


def test_suggested_lines_can_be_let_switch(page, open_study):
    open_study(page, small_study(18, switchable=[]))
    page.goto("/breakers")
    expect(page.locator(".answer")).to_contain_text("No line may switch")
    page.click("#breakers-suggest")
    page.click("#breakers-allow")
    expect(page.locator(".answer")).to_contain_text(re.compile(r"\d lines? may switch"))


def test_shedding_and_islanding_are_explained(page, open_study):
    study = small_study(2, security="n-1")
    spur = {"name": "Spur", "from_bus": "6", "to_bus": "7", "x_pu": 0.1, "rating_mva": 5}
    open_study(
        page,
        study.replace(
            buses=[*study.buses, {"name": "7", "base_kv": 138}],
            branches=[*study.branches, spur],
            loads=[{"name": "Village", "bus": "7", "p_mw": 1}, *study.loads],
        ),
    )
    page.goto("/system")
    page.locator("#system-table").get_by_text("Loads").click()
    type_in(page, "loads", 0, "p_mw", "25")
    solve(page)
    expect(page.locator(".answer")).to_contain_text("of load is shed")
    expect(page.locator("#view .notice").filter(has_text="bus 7").first).to_contain_text("Spur")
    visit(page, "Security")
    expect(page.locator("#security-islanding")).to_contain_text("branch Spur")
    expect(page.locator("#security-chart")).to_contain_text("unit G1")
    expect(page.locator("#security-chart")).not_to_contain_text("branch Spur")
