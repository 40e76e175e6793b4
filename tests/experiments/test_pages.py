"""The experiments' pages, in Chromium."""

import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.browsing import download, traces, visit
from tests.experiments.small import bypass, corridor, weather_file


def run(page, answer):
    page.get_by_role("button", name=re.compile(r"^\W*Run$")).click()
    expect(page.locator(".answer")).to_contain_text(answer)


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_sweep_from_a_typing_error_to_its_export(page, open_study):
    open_study(page, corridor())
    page.goto("/sweeps")
    page.select_option("#sweep-input-1", "load")
    expect(page.locator("#sweep-values-1")).to_have_value("0.8:1.1:4")
    page.fill("#sweep-values-1", "half")
    page.click("#sweep-run")
    expect(page.locator("#alerts")).to_contain_text("'half' is not a set of values")
    page.fill("#sweep-values-1", "0.5,1")
    page.select_option("#sweep-input-2", "air_temperature")
    expect(page.locator("#sweep-values-2")).to_have_value("-10:10:5")
    page.fill("#sweep-values-2", "0,60")
    run(page, "Total cost runs from $2,000")
    expect(page.get_by_text("2 of 4 points: no schedule")).to_be_visible()
    assert traces(page, "sweep-curves") == {"0": [2000, 6400], "60": [None, None]}
    assert next(iter(traces(page, "sweep-map").values()))[0] == [2000, 6400]
    page.select_option("#sweep-measure", "max_temperature_c")
    expect(page.locator("#sweep-charts h2").first).to_have_text("Hottest conductor")
    with zipfile.ZipFile(download(page, page.locator("#sweep-zip")).path()) as archive:
        assert pd.read_csv(archive.open("table.csv"))["status"].tolist() == ["optimal", "failed"] * 2
    assert (
        openpyxl.load_workbook(download(page, page.locator("#sweep-excel")).path().open("rb"))[
            "table"
        ].max_row
        == 5
    )
    page.reload()
    expect(page.locator("#sweep-values-2")).to_have_value("0,60")
    expect(page.locator(".answer")).to_contain_text("Total cost runs from $2,000")


def test_a_sweep_stops_with_what_it_has_and_resumes(page, open_study):
    open_study(page, corridor(1))
    page.goto("/sweeps")
    page.fill("#sweep-values-1", "0.1:2:3000")
    page.click("#sweep-run")
    progress = page.locator("#content .job-line [role=status]")
    expect(progress).to_contain_text(re.compile(r"^([2-9]\d|\d{3,}) of 3000 done"))
    page.get_by_role("button", name="Stop").click()
    stopped = page.get_by_text("of 3,000 points: not run")
    left = int(stopped.inner_text().split()[0].replace(",", ""))
    assert left <= 2980
    page.get_by_role("button", name="Resume").click()
    expect(progress).to_contain_text(re.compile(r"^[1-9]\d+ of 3000 done"))
    page.wait_for_function(
        "([node, done]) => parseInt(document.querySelector(node)?.textContent) > done",
        arg=["#content .job-line [role=status]", 3000 - left],
    )
    page.get_by_role("button", name="Stop").click()
    assert int(stopped.inner_text().split()[0].replace(",", "")) < left


def test_a_point_of_the_front_opens_its_schedule(page, open_study):
    study = bypass(load=[100, 50])
    open_study(page, study.replace(units=[study.units[0].replace(name="<b>cheap</b>"), study.units[1]]))
    page.goto("/congestion")
    page.select_option("#congestion-outage", "none")
    run(page, "the best redispatch costs $2,800 with 1 operation")
    assert traces(page, "congestion-changes")["dear"] == [40, 0]
    expect(page.locator("#congestion-shift")).to_contain_text("weak (open)")
    expect(page.locator("#congestion-changes")).to_contain_text("<b>cheap</b>")
    page.locator("#congestion-front .point").first.click(force=True)
    expect(page.locator("#congestion-point")).to_have_value("0")
    expect(page.locator("#congestion-shift")).not_to_contain_text("(open)")
    expect(page.locator("#congestion-states")).to_contain_text("0 ops")
    assert traces(page, "congestion-changes")["dear"] == [80, 30]
    page.locator("#hour-slider").fill("2")
    expect(page.get_by_role("heading", name="in hour 2")).to_be_visible()
    page.click("#congestion-open")
    expect(page.locator(".answer")).to_contain_text("schedule costs $7,700")


def test_forecast_risk_on_a_phone(new_page, open_study):
    page = new_page(width=390)
    open_study(page, corridor(load=300, rating="ampacity"))
    page.goto("/risk")
    page.fill("#risk-quantiles", "0.95")
    page.click("#risk-run")
    expect(page.locator("#alerts")).to_contain_text("percentages from 50 to 99.9")
    page.fill("#risk-quantiles", "99")
    page.fill("#risk-samples", "100")
    run(page, "Scheduling on the 99% quantile")
    assert traces(page, "risk-bands")["Median"] == pytest.approx([100, 100], abs=8)
    page.select_option("#risk-schedule", "quantile 0.99")
    page.wait_for_function(
        "document.querySelector('#risk-bands .js-plotly-plot')?.data"
        "?.find((trace) => trace.name === 'Median').y[0] < 90"
    )
    assert fits(page)


def test_a_season_and_consecutive_days_of_an_uploaded_file(page, open_study, tmp_path):
    open_study(page, corridor(24, rating="ampacity"))
    page.goto("/season")
    page.set_input_files(
        "#content input[type=file]", weather_file(tmp_path / "july.csv", [(0, 8, 0), (42, 0.1, 1000)])
    )
    expect(page.get_by_text("july.csv")).to_be_visible()
    page.fill("#season-every", "1")
    run(page, "less than the static rating in 24 hours")
    assert traces(page, "season-saving")["Saving"][0] == pytest.approx(28_800)
    assert next(iter(traces(page, "season-hours").values()))[0] == [0, 2]
    page.fill("#season-first", "2030-01-01")
    page.click("#season-run")
    expect(page.get_by_text("The weather has no whole day 2030-01-01")).to_be_visible()
    expect(page.get_by_text("This is the report of an earlier run.")).to_be_visible()
    visit(page, "Consecutive days")
    page.fill("#days-count", "2")
    run(page, "Over 2 days")
    assert len(traces(page, "days-p_mw")["cheap"]) == 48
    page.select_option("#days-table-name", "temperatures")
    expect(page.locator("#days-table")).to_contain_text("Temperature limit (°C)")


def test_the_papers_page_shows_what_a_stopped_run_had_found(page, open_study):
    open_study(page, corridor())
    page.goto("/papers")
    for name in ("Sheikh", "Nick", "CMTS"):
        page.locator("#papers-chosen label", has=page.get_by_text(name, exact=True)).click()
    page.click("#papers-run")
    expect(page.locator("#content .job-line")).to_contain_text(re.compile(r"[1-9] of \d+ done"))
    page.get_by_role("button", name="Stop").click()
    first = page.locator(".panel", has_text="Case 1: no contingency").first
    expect(first.get_by_role("row", name="Cost without switching")).to_contain_text("$125,465$122,098")
    expect(first).to_contain_text("The printed cost coefficients do not give the printed totals")
    expect(page.locator(".findings").last).to_contain_text("Not computed")
