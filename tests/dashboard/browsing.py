"""What a user does on the dashboard's pages."""

import re

from playwright.sync_api import expect

from scuc_core import load
from scuc_core.readers.tables import with_hours


def small_study(hours=4, **settings):
    """Six buses on a DC network: solved at once."""
    return with_hours(load("six-bus"), hours).with_settings(**{"network": "dc", "gap": 0.001, **settings})


def visit(page, name):
    """Follow the menu."""
    page.get_by_role("navigation").get_by_role("link", name=re.compile(rf"^\W*{name}$")).click()
    expect(page.locator("h1")).to_have_text(name)


def cell(page, sheet, row, field):
    return page.locator(f'[data-sheet="{sheet}"] .ag-row[row-id="{row}"] [col-id="{field}"]')


def type_in(page, sheet, row, field, text):
    cell(page, sheet, row, field).dblclick()
    cell(page, sheet, row, field).locator("input").fill(text)
    page.keyboard.press("Enter")


def paste(page, text):
    """Through the real clipboard."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def status(page):
    return page.locator("#scenario-status")


def solve(page):
    """Press Solve on a scenario that has no current result, and wait for it."""
    expect(status(page)).to_have_text(re.compile("Not solved yet|Results out of date"))
    page.click("#solve")
    expect(status(page)).to_have_text("Results up to date")


def settle(page):
    """Wait until nothing on the page is being fetched or drawn. The bar can be ahead of the page."""
    page.wait_for_function(
        """() => !window.store?.getState().isLoading
            && !document.querySelector('[data-dash-is-loading="true"], .dash-graph--pending')"""
    )


def server_calls(page):
    """A list that gains each callback sent from now on. Those that follow a page's opening end first."""
    settle(page)
    calls = []
    page.on(
        "request",
        lambda request: "_dash-update" in request.url and calls.append(request.post_data_json["output"]),
    )
    return calls


def traces(page, graph):
    """The name and the values of each trace that a chart has drawn."""
    settle(page)
    drawn = page.wait_for_function(
        """id => {
            const data = document.querySelector(`#${id} .js-plotly-plot`)?._fullData;
            const list = (values) => Array.from(values, (v) => (v?.map ? Array.from(v) : v));
            return data?.length && data.map((trace) => [trace.name, list(trace.z ?? trace.y)]);
        }""",
        arg=graph,
    )
    return dict(drawn.json_value())


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value


def panel(page, graph):
    return page.locator(".panel", has=page.locator(f"#{graph}"))
