"""How long result pages take to draw at 118 buses, against the demo.

A drawing runs from the click on the menu until the page's last chart stands, in headless Chromium.
"""

from __future__ import annotations

import argparse
import re
import statistics
import tempfile
import time
from contextlib import closing

from playwright.sync_api import Page, expect, sync_playwright

from tests.harness import Server, launch_chromium

PAGES = ("Results", "Network", "Security", "Why")
DRAWN = """name => document.querySelector("h1")?.textContent === name
    && !document.querySelector("[data-dash-is-loading=true], .dash-graph:not(:has(.main-svg))")
    && !/These results|best schedule so far/.test(document.querySelector("#view")?.textContent)"""
PATIENCE_MS = 1_800_000


def visit(page: Page, name: str) -> float:
    """Seconds from the click until the page is drawn."""
    link = page.locator(".sidebar .nav-link", has_text=name)
    start = time.perf_counter()
    link.dispatch_event("click")
    page.wait_for_function(DRAWN, arg=name)
    return time.perf_counter() - start


def drawing_seconds(page: Page, repeats: int) -> dict[str, float]:
    """Each page's median, after a first round that loads scripts and decodes the result."""
    expect(page.locator("#scenario-status")).to_have_text(re.compile("up to date|Unverified"))
    visit(page, "Scenarios")
    rounds = [{name: visit(page, name) for name in PAGES} for _ in range(repeats + 1)][1:]
    return {name: statistics.median(times[name] for times in rounds) for name in PAGES}


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", default="ieee-118")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    expect.set_options(timeout=PATIENCE_MS)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, "--workers", 1) as server,
        sync_playwright() as playwright,
        closing(launch_chromium(playwright)) as browser,
    ):
        page = browser.new_page(base_url=server.url, viewport={"width": 1366, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        server.wait_until_idle()
        page.goto("/")
        small = drawing_seconds(page, options.repeats)
        visit(page, "Scenarios")
        page.get_by_role("button", name=f"Start from {options.case}").click()
        expect(page.locator("#scenario-name")).to_contain_text(options.case)
        server.wait_until_idle()
        large = drawing_seconds(page, options.repeats)

    print(f"| Page | demo | {options.case} | Ratio | Target |\n| --- | --- | --- | --- | --- |")
    for name in PAGES:
        ratio = large[name] / small[name]
        print(f"| {name} | {small[name]:.2f} s | {large[name]:.2f} s | {ratio:.1f} | at most 3 |")


if __name__ == "__main__":
    main()
