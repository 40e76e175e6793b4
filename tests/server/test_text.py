"""Names that hold markup, paths or formulas, through every page in the menu and what they hand out."""

import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from scuc_core import Study, load
from scuc_core.readers.tables import with_hours
from tests.dashboard.browsing import download, solve, visit
from tests.server.studies import HOSTILE

MARKED = '=</script><a href="/planted">{}</a><img src=/planted> [x](/planted) ../\'"'
PLANTED = "[src*=planted], a[*|href^='/planted'], #planted"
SETTLED = """() => !document.querySelector("[data-dash-is-loading=true], .dash-graph:not(:has(.main-svg))")"""


def marked_study():
    """Six buses, on which everything that has a name has a hostile one."""
    study = with_hours(load("six-bus"), 3).with_settings(rating="thermal", security="listed", gap=0.01)
    study = study.replace(contingencies=[{"name": "loss", "branches": ["2-4"]}])
    tables = (study.buses, study.branches, study.units, study.loads, study.weather, study.contingencies)
    text = study.to_json()
    for name in (*(row.name for table in tables for row in table), *study.profiles):
        text = text.replace(json.dumps(name), json.dumps(MARKED.format(name)))
    prose = " ".join(HOSTILE)
    return Study.parse(json.loads(text)).replace(name=HOSTILE[3], description=prose, notes=[prose])


def assert_inert(page, place):
    page.wait_for_function(SETTLED)
    assert page.evaluate("selector => document.querySelector(selector)?.outerHTML", PLANTED) is None, place
    assert "planted" not in page.title(), place
    assert "This cannot be shown" not in page.inner_text("body"), place


def test_no_page_report_or_workbook_acts_on_a_name(page, open_study):
    open_study(page, marked_study())
    page.goto("/")
    solve(page)
    expect(page.locator("#results-dispatch")).to_contain_text("=</script>")

    workbook = download(page, page.locator("#results-excel"))
    assert re.fullmatch(r"\w[\w.-]*\.xlsx", workbook.suggested_filename)
    book = openpyxl.load_workbook(io.BytesIO(workbook.path().read_bytes()))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert MARKED.format("G1") in {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)

    for link in page.locator(".sidebar .nav-link").all():
        link.click()
        expect(link).to_have_class(re.compile("active"))
        expect(page).to_have_title(re.compile(f"^{link.inner_text().strip()}"))
        assert_inert(page, page.url)

    visit(page, "Compare")
    page.get_by_role("button", name="Static against dynamic").click()
    report = download(page, page.locator("#compare-report"))
    assert_inert(page, "the comparison")
    page.goto("/health")
    page.set_content(report.path().read_text("utf-8"))
    expect(page.locator("body")).to_contain_text(HOSTILE[1])
    assert_inert(page, "the report")
