"""Results as folders, archives, workbooks and bytes."""

import io
import json
import shutil
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import openpyxl
import pandapower as pp
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_core import InputError, Result
from scuc_core.explain import explain
from scuc_core.export import read_result, to_workbook, to_zip, verify_folder, write_result
from scuc_core.results.outcome import Prices, Repair, Search
from scuc_core.results.spreadsheet import as_text, from_text
from scuc_core.results.storage import from_bytes, pack, to_bytes, unpack
from scuc_core.verify import check
from tests.verify import awkward

FIXTURES = Path(__file__).parent / "fixtures"
FORMULAS = {"G1": '=HYPERLINK("x","y")', "G3": "'+1; \u00e9", "Wind": "NA", "Store": " 007\r\n"}


def complete(study):
    prices = Prices(*np.random.default_rng(0).normal(size=(4, 8, awkward.HOURS)))
    result = awkward.result(
        study, prices=prices, repair=Repair(1.5, 2, 0, 0, 0.1, 0.01, 0.2, (3,)), timings={"a": 1.0}
    )
    return replace(result, verdict=check(study, result.schedule, result.summary), messages=explain(result))


@pytest.fixture(scope="module")
def result():
    study = awkward.study(rating="thermal")
    for table, name in (("units", "G1"), ("units", "G3"), ("renewables", "Wind"), ("storage", "Store")):
        study = awkward.changed(study, table, name, name=FORMULAS[name])
    return complete(study)


@pytest.fixture(scope="module")
def written(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("result") / "new" / "out"
    write_result(result, folder)
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "out")


def edit(path, column, row, change):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table.loc[row, column] = str(change(table.loc[row, column]))
    table.to_csv(path, index=False)


def assert_same(one, other):
    for name in ("study", "search", "repair", "messages", "timings", "summary"):
        assert getattr(one, name) == getattr(other, name)
    pairs = [(one.schedule, other.schedule), (one.prices, other.prices)]
    for left, right in (*pairs, *zip(one.schedule.states, other.schedule.states, strict=True)):
        for field in fields(left):
            if field.name != "states":
                np.testing.assert_array_equal(
                    getattr(left, field.name), getattr(right, field.name), strict=True
                )


def test_a_result_survives_bytes_and_files_exactly(result, written):
    assert result.verdict.passed
    assert_same(result, from_bytes(to_bytes(result)))
    assert from_bytes(to_bytes(result)).verdict == result.verdict
    assert_same(result, read_result(written))


def test_the_files_have_the_promised_columns(result, written):
    promised = {
        "units": "hour,unit,on,p_mw,q_mvar",
        "branches": "hour,branch,closed,p_mw,current_a,rating_a,temperature_c",
        "buses": "hour,bus,vm_pu,price",
        "breakers": "branch,operations_before,operations_today,failure_probability",
    }
    for name, columns in promised.items():
        assert (written / f"{name}.csv").read_text(encoding="utf-8").startswith(columns)
    assert json.loads((written / "summary.json").read_text(encoding="utf-8")) == result.summary
    with zipfile.ZipFile(io.BytesIO(to_zip(result))) as archive:
        assert sorted(archive.namelist()) == sorted(
            p.relative_to(written).as_posix() for p in written.rglob("*.*")
        )
        assert archive.read("units.csv") == (written / "units.csv").read_bytes()


def test_plain_runpp_gives_each_hour_of_an_awkward_network(result, written):
    schedule = result.schedule
    for hour in range(awkward.HOURS):
        net = pp.from_json(str(written / "networks" / f"hour-{hour + 1:02d}.json"))
        pp.runpp(net)
        np.testing.assert_allclose(net.res_bus.vm_pu.fillna(0), schedule.vm_pu[:, hour], atol=1e-6)
        np.testing.assert_allclose(net.res_gen.p_mw, net.gen.p_mw, atol=1e-4)
        table = result.branches.query(f"hour == {hour + 1}").set_index("branch")
        rated = net.line.name.isin(["ab", "ac", "bc", "de"])
        shown = table.loc[net.line.name[rated]]
        np.testing.assert_allclose(net.res_line.i_ka[rated].fillna(0) * 1e3, shown.current_a, atol=1e-3)
        np.testing.assert_allclose(net.line.max_i_ka[rated] * 1e3, shown.rating_a, rtol=1e-6)
        assert list(net.line.in_service) == list(table.closed[net.line.name] == 1)
        assert list(net.trafo.name) == ["bd", "ec"]
        assert (net.bus.min_vm_pu == 0.95).all() and (net.bus.max_vm_pu == 1.05).all()


def test_a_dc_hour_gives_its_flows_by_rundcpp_and_converges_in_runpp(tmp_path):
    result = complete(awkward.study(network="dc"))
    write_result(result, tmp_path)
    net = pp.from_json(str(tmp_path / "networks" / "hour-03.json"))
    pp.rundcpp(net)
    flows = result.branches.query("hour == 3").set_index("branch").p_mw
    np.testing.assert_allclose(net.res_line.p_from_mw.fillna(0), flows[net.line.name], atol=1e-6)
    np.testing.assert_allclose(net.res_trafo.p_hv_mw, flows[net.trafo.name], atol=1e-6)
    pp.runpp(net)
    assert net.converged


def test_no_name_becomes_a_formula(result, written):
    for path in written.glob("*.csv"):
        cells = pd.read_csv(path, header=None, dtype=str).stack()
        assert not cells.str.match(r"\s*[=+@]").any(), path.name
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(result)))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert book["units"]["B2"].value == FORMULAS["G1"]
    assert book["units"]["D2"].value == pytest.approx(result.schedule.p_mw[0, 0])
    assert book["summary"]["B2"].value == result.verdict.headline


@settings(derandomize=True, database=None)
@given(st.text(alphabet="='+-@ \t\ra1", max_size=5))
def test_the_guard_is_undone_exactly(text):
    assert from_text(as_text(text)) == text
    assert not as_text(text).lstrip().startswith(("=", "+", "-", "@"))


@pytest.mark.parametrize(
    ("name", "column", "row", "change"),
    [
        ("units", "p_mw", 0, lambda cell: float(cell) + 5),
        ("units", "on", 6, lambda cell: 0),
        ("branches", "closed", 0, lambda cell: 0),
        ("branches", "p_mw", 0, lambda cell: float(cell) + 5),
        ("branches", "current_a", 0, lambda cell: float(cell) / 2),
        ("branches", "temperature_c", 0, lambda cell: float(cell) - 5),
        ("buses", "vm_pu", 0, lambda cell: 1.08),
        ("breakers", "operations_today", 2, lambda cell: 0),
    ],
)
def test_an_edited_table_fails(folder, name, column, row, change):
    edit(folder / f"{name}.csv", column, row, change)
    verdict = verify_folder(folder)
    assert not verdict.passed and verdict.headline.startswith("Not verified")


def test_an_edited_summary_or_lost_states_fail(folder):
    summary = (folder / "summary.json").read_text(encoding="utf-8")
    (folder / "summary.json").write_text(json.dumps(json.loads(summary) | {"total_cost": "1"}))
    assert "total_cost" in verify_folder(folder).headline
    (folder / "summary.json").write_text(summary, encoding="utf-8")
    (folder / "states.npz").unlink()
    assert "no state" in verify_folder(folder).headline


def test_tables_saved_by_a_spreadsheet_still_verify(folder):
    for name, encoding, separator in (
        ("units", "utf-16", "\t"),
        ("branches", "utf-8-sig", ";"),
        ("buses", "cp1252", ";"),
    ):
        table = pd.read_csv(folder / f"{name}.csv", keep_default_na=False, na_values=[""]).iloc[::-1]
        table = table.rename(columns=str.upper)
        table.to_csv(
            folder / f"{name}.csv",
            index=False,
            sep=separator,
            decimal=",",
            encoding=encoding,
            float_format="%.10g",
        )
    assert verify_folder(folder).passed


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "units.csv").unlink(), r"units\.csv: there is no such file"),
        (lambda f: edit(f / "units.csv", "p_mw", 1, lambda _: "lots"), r"units\.csv, line 3: p_mw is 'lots'"),
        (lambda f: edit(f / "units.csv", "on", 1, lambda _: 0.5), "must be 0 or 1"),
        (lambda f: edit(f / "units.csv", "unit", 1, lambda _: "g2"), "Did you mean 'G2'"),
        (lambda f: edit(f / "buses.csv", "hour", 0, lambda _: 2), "bus 'a' has a second row for hour 2"),
        (lambda f: edit(f / "buses.csv", "hour", 0, lambda _: 9), "no hour 9"),
        (lambda f: (f / "buses.csv").write_text("hour,bus\n"), "no row for bus 'a' in hour 1"),
        (lambda f: (f / "branches.csv").write_text("x\n"), "no column 'hour'"),
        (lambda f: (f / "summary.json").write_text("{}"), "has no 'operating_cost'"),
        (lambda f: (f / "summary.json").write_text("[1"), "not valid JSON"),
        (lambda f: (f / "result.json").write_text('{"format_version": 99}'), "newer release"),
        (lambda f: (f / "result.json").write_text('{"format_version": 1}'), r"result\.json is damaged"),
        (lambda f: (f / "states.npz").write_bytes(pack({"p_mw": np.ones(3)})), r"states\.npz is damaged"),
        (shutil.rmtree, "is not a folder"),
    ],
)
def test_a_bad_file_gets_a_message(folder, damage, message):
    damage(folder)
    with pytest.raises(InputError, match=message):
        verify_folder(folder)


def test_a_result_without_a_schedule_replaces_an_earlier_one(result, folder):
    (folder / "notes.txt").write_text("mine")
    empty = Result(result.study, Search("no_solution", "direct", bound=-np.inf))
    write_result(empty, folder)
    assert not list(folder.glob("networks/*")) and (folder / "notes.txt").exists()
    assert json.loads((folder / "summary.json").read_text(encoding="utf-8"))["bound"] is None
    assert not verify_folder(folder).passed
    assert from_bytes(to_bytes(empty)).summary == empty.summary
    assert "units" in openpyxl.load_workbook(io.BytesIO(to_workbook(empty)))


def test_damaged_or_newer_bytes_get_a_message(result):
    data, rng = to_bytes(result), np.random.default_rng(0)
    for damaged in (b"", b"\x80\x04K\x01.", data[: len(data) // 2], pack({"record": np.ones(2)})):
        with pytest.raises(InputError, match="damaged"):
            from_bytes(damaged)
    for place in rng.integers(len(data), size=60):
        try:
            survivor = from_bytes(data[:place] + bytes([data[place] ^ 0x55]) + data[place + 1 :])
        except InputError:
            continue
        assert_same(result, survivor)
    newer = np.frombuffer(b'{"format_version": 99}', dtype=np.uint8)
    with pytest.raises(InputError, match="newer release"):
        from_bytes(pack(unpack(data) | {"record": newer}))


def test_files_of_the_first_format_still_open():
    stored, read = from_bytes((FIXTURES / "result-1.npz").read_bytes()), read_result(FIXTURES / "folder-1")
    assert read.verdict.passed and len(stored.schedule.states) == 9
    assert stored.summary["switch_operations"] == 2
    assert_same(stored, read)


def test_the_command_exits_0_1_or_2(scuc, folder):
    done = scuc("verify", str(folder))
    assert done.returncode == 0 and "Verified against an AC power flow" in done.stdout
    edit(folder / "units.csv", "p_mw", 6, lambda _: 70)
    done = scuc("verify", str(folder), "--json")
    report = json.loads(done.stdout)
    assert done.returncode == 1 and not report["verified"]
    assert {"kind": "unit output", "element": "G2", "hour": 2}.items() <= next(
        margin for margin in report["margins"] if not margin["passed"]
    ).items()
    (folder / "study.json").unlink()
    done = scuc("verify", str(folder))
    assert done.returncode == 2 and "study.json" in done.stderr and "Traceback" not in done.stderr
