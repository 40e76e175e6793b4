"""From the click on Solve to the checked result's charts, against the library's solve of the same study.

In headless Chromium, the demo's wind is changed and Solve is pressed. The library then solves the same study
from the same start, in this process, with its imports done and the browser idle.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from contextlib import closing

from playwright.sync_api import Page, expect, sync_playwright

import scuc_core
from scuc_app.store import codec
from scuc_app.store.store import Store
from tests.dashboard.browsing import settle, status, type_in, visit
from tests.harness import PATIENCE, Server, launch_chromium

DRAWN = """() => document.getElementById("scenario-status")?.textContent === "Results up to date"
    && document.querySelector("h1")?.textContent === "Results"
    && document.querySelector("#results-dispatch .main-svg")
    && !document.querySelector(".dash-graph:not(:has(.main-svg)), .dash-graph--pending")
    && !/These results|best schedule so far/.test(document.querySelector("#view").textContent)"""

# Timed in the page, since each of Playwright's own calls takes tens of milliseconds.
TIMED = f"""async () => {{
    const start = performance.now();
    document.getElementById("solve").click();
    while (!({DRAWN})()) await new Promise((resolve) => setTimeout(resolve, 25));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return (performance.now() - start) / 1000;
}}"""


def click_seconds(page: Page, wind: float) -> float:
    """Edit the wind in hour 15, press Solve, and wait until the last chart is painted."""
    visit(page, "Weather")
    type_in(page, "weather", 14, "wind_speed_m_s", str(wind))
    expect(status(page)).to_have_text("Results out of date")
    settle(page)
    return page.evaluate(TIMED)


def library_seconds(store: Store) -> float:
    """Repeat the server's latest solve."""
    scenario = store.database.rows("SELECT scenario FROM jobs ORDER BY rowid DESC")[0][0]
    latest, previous = (
        codec.decode(store.content.part(output, "result")) for output in store.jobs.last_solves(scenario, 2)
    )
    start = time.perf_counter()
    scuc_core.solve(latest.study, start=previous)
    return time.perf_counter() - start


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    repeats = parser.parse_args().repeats
    expect.set_options(timeout=1000 * PATIENCE)
    scuc_core.solve(scuc_core.load("demo"))
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, "--workers", 1) as server,
        closing((store := Store(server.data_dir)).database),
        sync_playwright() as playwright,
        closing(launch_chromium(playwright)) as browser,
    ):
        server.wait_until_idle()
        page = browser.new_page(base_url=server.url, viewport={"width": 1366, "height": 900})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto("/")
        page.wait_for_function(DRAWN)
        pairs = [(click_seconds(page, 0.55 + n / 2), library_seconds(store)) for n in range(repeats)]

    rows = {
        "Click to charts": [click for click, _ in pairs],
        "The library's solve": [library for _, library in pairs],
        "Difference (target: at most 1 s)": [click - library for click, library in pairs],
    }
    print(f"| Over {repeats} edits of `demo` | Median | Least | Most |\n| --- | --- | --- | --- |")
    for name, seconds in rows.items():
        print(
            f"| {name} | {' | '.join(f'{pick(seconds):.2f} s' for pick in (statistics.median, min, max))} |"
        )
    print(f"\nThe median ratio is {statistics.median(click / library for click, library in pairs):.2f}.")


if __name__ == "__main__":
    main()
