"""Uploading, correcting and applying files, in Chromium."""

import pytest
from playwright.sync_api import expect

from scuc_app.importing.attempt import Upload, attempt
from scuc_app.importing.preview import answer, preview
from scuc_app.store.files import attach
from scuc_core import load
from scuc_core.readers.files import File
from scuc_core.readers.tables import TEMPLATES, template
from scuc_core.readers.tables.glance import likely_kind
from scuc_core.results.spreadsheet import to_csv, to_excel
from tests.dashboard.browsing import cell, download, traces, visit
from tests.readers.tables.making import HEADER, file, rows

MATPOWER = """function mpc = two
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 0 1 1.1 0.9; 2 1 50 0 0 0 1 1 0 0 1 1.1 0.9];
mpc.gen = [1 0 0 50 -50 1 100 1 100 0];
mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 20 0];"""


@pytest.fixture
def importing(page, open_study):
    open_study(page, load("six-bus"))
    page.goto("/import")
    return page


def upload(page, *files):
    page.set_input_files(
        "#import-files input", [{"name": f.name, "mimeType": "text/plain", "buffer": f.data} for f in files]
    )


def type_into(page, label, text):
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")


def test_weather_is_settled_previewed_applied_and_undone(importing):
    page, said = importing, importing.locator("#import-answer")
    days = [
        f"{day} {h:02}:00;{base + h};3,6"
        for day, base in (("30.06.2024", 32), ("01.07.2024", 41), ("02.07.2024", 50))
        for h in range(24)
    ]
    upload(page, file("Zeit;Temperatur;Wind (km/h)", days, name="<b>mast</b>.csv"))
    expect(page.get_by_role("alert").filter(has_text="<b>mast</b>.csv")).to_contain_text("has no unit")
    expect(page.locator("#import-apply")).to_be_disabled()
    page.locator("#import-preview .is-invalid").select_option("°F")
    expect(said).to_contain_text("2024-06-30 has air from 0.0 to 12.8")
    expect(page.locator("#import-notes")).to_contain_text("along every line")
    page.locator("#import-preview figure").wait_for()
    page.get_by_role("combobox", name="Month", exact=True).select_option(label="July 2024")
    expect(said).to_contain_text("2024-07-01")
    page.get_by_role("combobox", name="Day", exact=True).select_option(label="Tue 2")
    expect(said).to_contain_text("2024-07-02")
    page.get_by_label("Shelter").select_option("sheltered")
    expect(said).to_contain_text("wind from 0.5 to 0.5")
    assert next(iter(traces(page, "import-chart").values()))[0] == 10
    expect(page.locator("#undo")).to_be_disabled()

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    page.click("#import-apply")
    expect(cell(page, "weather", 0, "air_temperature_c")).to_have_text("10")
    expect(cell(page, "weather", 0, "wind_speed_m_s")).to_have_text("0.5")
    page.click("#undo")
    expect(cell(page, "weather", 0, "air_temperature_c")).to_have_text("20")


def test_stations_a_log_and_a_template(importing):
    page, said = importing, importing.locator("#import-answer")
    upload(page, file(HEADER, rows(), name="coast.csv"), file(HEADER, rows(), name="hill.csv"))
    expect(page.locator("#import-notes")).to_contain_text("No line follows hill")
    type_into(page, "Lines that follow hill", "2-44")
    expect(page.locator("#import-preview .notice")).to_contain_text("Did you mean '2-4'?")
    type_into(page, "Lines that follow hill", "2-4")
    expect(said).to_contain_text("The weather of 2024-07-14")
    page.click("#import-discard")
    expect(page.locator("#import-preview")).to_be_empty()

    upload(page, file("time,breaker,state", "2024-01-01 10:00,2-4,open", "2024-01-01 12:00,2-4,closed"))
    expect(said).to_have_text("This changes 1 breaker.")
    page.click("#import-apply")
    expect(cell(page, "breakers", 3, "operations")).to_have_text("2")

    visit(page, "Import")
    saved = download(page, page.get_by_role("button", name="Total load")).path().read_bytes()
    upload(page, File("mine.csv", saved.replace(b"\n17,256.0", b"\n17,300.0")))
    expect(said).to_contain_text("load peaks at 300.0")
    page.locator("#import-kind").get_by_text("Units").click()
    expect(page.locator("#import-preview .notice")).to_contain_text("no column holds the name")


def test_a_network_is_completed_and_opened(importing, tmp_path):
    page = importing
    with (large := tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(70 * 10**6)
    page.set_input_files("#import-files input", large)
    expect(page.locator("#import-refused")).to_contain_text("70 MB, above the limit")
    upload(page, file(MATPOWER, name="two.m"))
    expect(page.locator("#import-answer")).to_have_text("'two' has 2 buses, 1 branch and 1 unit.")
    expect(page.locator("#import-refused")).to_be_empty()
    type_into(page, "Voltage of buses with none", "138")
    expect(page.locator("#import-notes")).to_contain_text("were given 138 kV")
    page.click("#import-apply")
    expect(page.locator("h1")).to_have_text("System")
    expect(page.locator("#scenario-name")).to_have_text("two")
    expect(page.locator(".notes")).to_contain_text("were given 138 kV")


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_template_is_recognised_and_previewed(name, tmp_path):
    study = load("rts-24")
    table = template(name, study)
    kind = {"loads": "load", "renewables": "load", "breaker-log": "breakers"}.get(name, name)
    for data in (to_excel({name: table}), to_csv(table).encode()):
        assert likely_kind(File("t", data), study) == kind
    chosen = Upload(files=[["t", attach(tmp_path, "t", data)]], kind=kind, options={}, date=None)
    made = attempt(chosen, study, tmp_path)
    assert made.study, made.error
    assert "Columns and units" in str(preview(made, study, ["t"]))
    assert (answer(made, study) == "This changes nothing.") == (name in ("units", "breakers"))


def test_an_upload_cannot_name_a_file_of_the_server(tmp_path):
    study = load("six-bus")
    study.save(tmp_path / "private.json")
    for name, reference in ((str(tmp_path / "private.json"), ""), ("a.json", "../private.json")):
        made = attempt(
            Upload(files=[[name, reference]], kind="network", options={}, date=None), study, tmp_path
        )
        assert made.study is None
        assert "no longer on the server" in made.error
