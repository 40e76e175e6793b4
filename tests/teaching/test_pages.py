"""Compare, Network, Why, the lab and every lesson, in Chromium."""

import csv
import re

import pytest
from playwright.sync_api import expect

import scuc_core
from scuc_core.experiments import step_response, trip
from tests.dashboard.browsing import download, panel, server_calls, solve, traces, visit
from tests.teaching.studies import LESSONS, answer, lesson_study, windy_triangle


def open_solved(page, open_study, study, path):
    open_study(page, study)
    page.goto(path)
    solve(page)
    expect(page.locator(".page-header .pill")).to_contain_text("Verified")


def csv_of(page, graph):
    traces(page, graph)
    file = download(page, panel(page, graph).get_by_label("Download the data"))
    return list(csv.DictReader(file.path().read_text("utf-8-sig").splitlines()))


def click_line(page, row):
    """With the mouse, on the line itself."""
    page.locator("#network-diagram").scroll_into_view_if_needed()
    x, y = page.evaluate(
        """row => {
            const plot = document.querySelector("#network-diagram .js-plotly-plot");
            const spots = plot.data.find((trace) => trace.customdata), at = spots.customdata.indexOf(row) + 1;
            const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.left + xaxis._offset + xaxis.l2p(spots.x[at]), box.top + yaxis.l2p(spots.y[at])];
        }""",
        row,
    )
    page.mouse.move(x, y)
    expect(page.locator("#network-diagram .hovertext")).to_be_visible()
    page.mouse.click(x, y)


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_ladder_its_difference_view_report_and_saved_runs(page, open_study, tmp_path):
    open_study(page, windy_triangle(rating="ampacity"))
    page.goto("/compare")
    expect(page.get_by_text("Nothing is compared yet")).to_be_visible()
    page.get_by_role("button", name="The whole ladder").click()
    expect(page.locator(".answer")).to_contain_text("Dynamic with switching and wear saves $")
    headline = page.locator(".answer").inner_text()
    expect(page.locator("#compare-savings tbody tr").first).to_contain_text("$2,000")
    expect(page.locator("#compare-inputs")).to_contain_text("settings: rating")

    page.select_option("#compare-second", label="Static with switching")
    page.get_by_text("Difference", exact=True).click()
    expect(page.locator("#compare-pair h2")).to_have_text(["Dispatch: “Static with switching” less “Static”"])
    assert traces(page, "compare-difference")["Gas"] == pytest.approx([0] * 15 + [-10] * 5 + [0] * 4)
    for quantity in ("Commitment", "Switching", "Current", "Temperature", "Price"):
        page.locator("#compare-quantity").get_by_text(quantity).click()
        expect(page.locator("#compare-pair h2")).to_contain_text(quantity)
    page.fill("#hour-slider", "18")
    expect(page.locator("#compare-caption")).to_contain_text(
        "Hour 18. The load is 165 MW. Most loaded: line B-C"
    )
    page.locator("#compare-run").get_by_text("Static with switching").click()
    expect(page.locator("#compare-caption")).to_contain_text("Open: ")

    download(page, page.locator("#compare-report")).save_as(tmp_path / "report.html")
    report = page.context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator("h1")).to_have_text(headline)
    expect(report.locator("figure:has(.main-svg)")).to_have_count(report.locator("figure").count())
    report.close()

    for variant in ("Static", "Static with switching"):
        page.get_by_role("button", name=re.compile(rf"^\W*{variant}$")).click()
        expect(page.locator("h1")).to_have_text("Results")
        visit(page, "Compare")
    page.click("#compare-saved")
    page.click("#compare-go")
    expect(page.locator(".answer")).to_contain_text("Run B (Static with switching) saves $2,000")
    expect(page.locator("#compare-inputs tbody tr")).to_have_text([re.compile("switching.*off.*free")])


def test_a_comparison_that_cannot_run_says_why(page, open_study):
    open_study(page, lesson_study("triangle"))
    page.goto("/compare?a=gone&b=lost")
    expect(page.locator("#compare-body")).to_contain_text("not in this browser's workspace")
    page.get_by_role("button", name="Static against dynamic").click()
    expect(page.locator("#alerts")).to_contain_text("Dynamic rating needs weather")


def test_inspect_a_line_and_trip_it(page, open_study):
    study = lesson_study("two-lines", security="none")
    open_solved(page, open_study, study, "/network")
    expect(page.locator("#network-diagram")).to_contain_text("115 MW")
    click_line(page, 1)
    expect(page.locator("#network-charts")).to_contain_text("Current in South")
    assert list(traces(page, "network-current")) == ["Current", "Static rating", "Dynamic rating"]
    traces(page, "network-heat")

    calls = server_calls(page)
    page.fill("#hour-slider", "15")
    page.locator("#network-colour").get_by_text("Temperature").click()
    expect(page.locator("#network-diagram")).to_contain_text("Conductor (°C)")
    expect(page.locator("#network-rows")).to_contain_text("220.0 MW to bus B")
    assert not calls

    page.click("#network-trip")
    expected = trip(scuc_core.solve(study), "South", 15)
    expect(page.locator("#network-verdict")).to_have_text(expected.headline)
    expect(page.locator("#network-diagram")).to_contain_text("South tripped")
    expect(page.locator("#network-diagram")).to_contain_text(
        f"{expected.branches.minutes_to_limit[0]:.1f} min"
    )
    assert traces(page, "network-warming")["North"] == pytest.approx(
        expected.temperatures.North.tolist(), abs=0.01
    )
    assert [row["Flow (MW)"] for row in csv_of(page, "network-diagram")] == ["440", "0"]
    page.click("#network-restore")
    expect(page.locator("#network-diagram")).not_to_contain_text("tripped")

    page.click("#network-lab")
    expect(page.locator("#lab-answer")).to_contain_text(
        f"settles at {expected.branches.temperature_c[0]:.0f} °C"
    )


def test_why_prices_ratings_and_switching(page, open_study):
    open_solved(page, open_study, windy_triangle(switching="reliability"), "/why")
    expect(page.locator(".answer")).to_contain_text("pay first on line A-C")
    expect(page.locator("#why-actions tbody tr")).to_have_text(
        [re.compile(r"Open B-C.*\$2,000.*1 of 23.*\$43")]
    )
    assert csv_of(page, "why-values")[0]["branch"] == "A-C"
    assert float(csv_of(page, "why-worth")[0]["saving"]) == pytest.approx(2000)
    page.reload()
    expect(page.locator("#why-actions")).to_contain_text("$2,000")


def test_the_lab_follows_its_sliders(page):
    page.goto("/lab")
    expect(page.locator("#lab-answer")).to_contain_text("reaches its 100 °C limit")
    page.get_by_role("group", name="Wind (m/s)").get_by_role("spinbutton").fill("3")
    page.keyboard.press("Enter")
    page.get_by_text("CIGRE 601", exact=True).click()
    expected = step_response(standard="cigre601", current_before_a=800, current_a=1200, wind_speed_m_s=3)
    expect(page.locator("#lab-figures .value").first).to_have_text(f"{expected.ampacity_a:,.0f} A")
    expect(page.locator("#lab-answer")).to_contain_text(f"settles at {expected.steady_c:.0f} °C")
    page.get_by_role("group", name="Current after the step").get_by_role("slider").press("End")
    expect(page.locator("#lab-answer")).to_contain_text("At 3,000 A the conductor reaches")


def test_every_lesson_on_a_phone(new_page):
    page = new_page(width=390, height=800)
    page.goto("/lessons")
    page.locator(".lesson-tile").first.click()
    for number, (name, lesson) in enumerate(LESSONS.items(), 1):
        found = answer(name)
        expect(page.locator(".answer")).to_have_text(lesson.title)
        expect(page.locator("#lesson-start")).to_be_disabled()
        page.get_by_label(lesson.choices[1].text).check()
        page.click("#lesson-start")
        expect(page.locator("#lesson-explanation .prose")).to_have_text(list(found.paragraphs))
        verdict = "You predicted it" if found.right == 1 else "Not what you predicted"
        expect(page.locator("#lesson-explanation")).to_contain_text(verdict)
        expect(page.locator("#scenario-name")).to_have_text(f"Lesson: {lesson.title}")
        expect(page.locator("#scenario-status")).to_have_text("Results up to date")
        expect(page.locator("#lesson-answer .dash-graph:not(:has(.main-svg))")).to_have_count(0)
        expect(page.locator("#hour-name")).to_have_text(f"Hour {lesson.hour}")
        assert fits_the_screen(page)
        if number < len(LESSONS):
            page.get_by_text("Next lesson").click()
    page.locator("#lesson-answer").get_by_text("Compare", exact=True).click()
    expect(page.locator("#compare-inputs")).to_contain_text("breakers: B-C: operations")
    assert fits_the_screen(page)


def test_a_lecturers_file_shows_at_the_next_reload(page, server):
    folder = server.data_dir / "lessons"
    folder.mkdir(exist_ok=True)
    (folder / "draft.toml").write_text('study = "six-bus"')
    try:
        page.goto("/lessons")
        expect(page.get_by_text("A lesson is left out")).to_contain_text("draft.toml: title")
        expect(page.locator(".lesson-tile")).to_have_count(len(LESSONS))
    finally:
        (folder / "draft.toml").unlink()
