"""pandapower's networks, as objects, JSON and Excel."""

import io
import json
import pickle
import re
import sys

import numpy as np
import pandapower as pp
import pandapower.networks
import pandas as pd
import pytest
from openpyxl import load_workbook

from scuc_core import InputError, load
from scuc_core.physics.costs import production_cost
from scuc_core.physics.grid import Grid
from scuc_core.readers.load import load_bytes, pandapower_networks
from tests.readers.networks.samples import FIXTURES, awkward_net, by_name, note, refusal

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_balances_at_pandapowers_voltages(net):
    """The study's admittances, loads and shunts draw just what pandapower's sources give."""
    net.bus["name"] = [f"n{index}" for index in net.bus.index]
    study = load(net)
    pp.runpp(net, calculate_voltage_angles=True, init="dc", numba=False)
    grid = Grid(study)
    series = grid.closable[:, 0] / (grid.r + 1j * grid.x)
    own, ratio = series + grid.closable[:, 0] * (grid.g + 1j * grid.b) / 2, grid.tap * np.exp(1j * grid.shift)
    admittance = np.diag(grid.shunt_mw + 1j * grid.shunt_mvar) / study.base_mva
    np.add.at(admittance, (grid.from_bus, grid.from_bus), own / grid.tap**2)
    np.add.at(admittance, (grid.to_bus, grid.to_bus), own)
    np.add.at(admittance, (grid.from_bus, grid.to_bus), -series / ratio.conj())
    np.add.at(admittance, (grid.to_bus, grid.from_bus), -series / ratio)

    voltage = np.zeros(grid.bus_count, dtype=complex)
    given = np.zeros(grid.bus_count, dtype=complex)
    solved = [(net.bus.name, net.res_bus.vm_pu, net.res_bus.va_degree)]
    inner = [bus.name for bus in study.buses if bus.name.endswith(" star")]
    solved.append((inner, net.res_trafo3w.vm_internal_pu, net.res_trafo3w.va_internal_degree))
    sources = [bus.name for bus in study.buses if bus.name.endswith(" source")]
    solved.append((sources, net.res_xward.vm_internal_pu, net.res_xward.va_internal_degree))
    for columns in solved:
        for name, size, angle in zip(*columns, strict=True):
            if name in grid.bus_row:
                voltage[grid.bus_row[name]] = size * np.exp(1j * np.radians(angle))
    results = pd.concat([net.res_ext_grid, net.res_gen, net.res_sgen]).fillna(0.0)
    for unit, p_mw, q_mvar in zip(study.units, results.p_mw, results.q_mvar, strict=False):
        given[grid.bus_row[unit.bus]] += p_mw + 1j * q_mvar
    drawn = study.base_mva * voltage * (admittance @ voltage).conj()
    mismatch = drawn + grid.load_mw[:, 0] + 1j * grid.load_mvar[:, 0] - given
    holds_voltage = [grid.bus_row[name] for name in sources]
    mismatch[holds_voltage] = mismatch[holds_voltage].real
    assert np.abs(mismatch).max() < 1e-4


def test_the_awkward_network_has_pandapowers_physics():
    assert_balances_at_pandapowers_voltages(awkward_net())


@pytest.mark.parametrize("side", ["hv", "mv", "lv"])
@pytest.mark.parametrize("at_star", [False, True])
def test_three_winding_taps_have_pandapowers_physics(side, at_star):
    net = awkward_net()
    net.trafo3w["tap_side"], net.trafo3w["tap_at_star_point"] = side, at_star
    net.trafo3w["tap_step_degree"] = 0.0
    assert_balances_at_pandapowers_voltages(net)


@pytest.mark.parametrize("side", ["hv", "lv"])
@pytest.mark.parametrize(
    ("kind", "percent", "degree"),
    [("Ratio", 2.0, 0.0), ("Symmetrical", 2.0, 90.0), ("Ideal", 0.0, 1.5), ("Ideal", 2.0, 0.0)],
)
def test_tap_changers_have_pandapowers_physics(side, kind, percent, degree):
    net = awkward_net()
    columns = ["tap_side", "tap_changer_type", "tap_step_percent", "tap_step_degree"]
    net.trafo.loc[0, columns] = side, kind, percent, degree
    assert_balances_at_pandapowers_voltages(net)


@pytest.mark.parametrize("side", ["hv", "lv"])
def test_tap_tables_have_pandapowers_physics(side):
    net = awkward_net()
    net.trafo["tap_dependency_table"] = [True, False, False, False]
    net.trafo["id_characteristic_table"] = pd.array([0, None, None, None], dtype="Int64")
    net.trafo.loc[0, "tap_side"] = side
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "voltage_ratio": [1.01, 1.04], "angle_deg": [0.5, 1.0]}
        | {"vk_percent": [12.5, 13.5], "vkr_percent": [0.3, 0.4]}
    )
    assert_balances_at_pandapowers_voltages(net)


def test_an_extended_ward_has_pandapowers_physics():
    net = awkward_net()
    pp.create_xward(net, 33, 3, 1, 2, 1, 2.0, 25.0, 1.01, name="neighbour")
    assert_balances_at_pandapowers_voltages(net)


@pytest.mark.parametrize(
    "name",
    ["case14", "case89pegase", "case145", "case300", "iceland", "create_cigre_network_hv"],
)
def test_bundled_networks_have_pandapowers_physics(name):
    assert_balances_at_pandapowers_voltages(getattr(pandapower.networks, name)())


def test_bundled_networks_load_by_name():
    assert all(callable(getattr(pandapower.networks, name)) for name in pandapower_networks())
    assert load("pandapower:case9") == load("case9")
    with pytest.raises(InputError, match="Did you mean 'case118'"):
        load("pandapower:case_118")
    with pytest.raises(InputError, match="no network 'from_json'"):
        load("pandapower:from_json")


def test_branches_keep_kinds_ratings_and_states():
    study = load(awkward_net())
    branches = by_name(study.branches)
    assert branches["twin"] == branches["twin#2"].replace(name="twin")
    assert branches["twin"].rating_mva == pytest.approx(3**0.5 * 220 * 0.6 * 0.9 * 0.8)
    assert branches["unrated"].rating_mva is None
    assert branches["unrated"].to_bus == "b"
    assert branches["high tap"].rating_mva == pytest.approx(100 * 220 / 225)
    assert [branches[name].kind for name in ("twin", "cable", "three mv")] == ["line", "cable", "transformer"]
    assert [name for name, branch in branches.items() if not branch.in_service] == ["spare", "stored"]
    assert [(breaker.branch, breaker.initially_closed) for breaker in study.breakers] == [("opened", False)]
    assert (by_name(study.buses)["c"].x, by_name(study.buses)["c"].y) == (3, 6)


def test_sources_keep_limits_and_costs():
    study = load(awkward_net())
    units = by_name(study.units)
    assert production_cost(units["grid"], 100) == 3105
    assert production_cost(units["plant"], 60) == 50 * 20 + 10 * 45
    assert (units["plant"].min_mw, units["plant"].max_mw) == (10, 80)
    assert (units["solar"].min_mw, units["solar"].max_mw, units["solar"].max_mvar) == (4, 4, 0.5)
    assert units["grid"].max_mw > sum(load.p_mw for load in study.loads)
    assert [outage.unit for outage in study.outages] == ["retired"]


def test_everything_left_out_or_filled_in_is_named():
    study = load(awkward_net())
    named = {
        "being out of service": ["'dead'", "'closed mill'"],
        "at a bus that is out of service": ["'stub'", "'town dead'"],
        "closed switches join": ["b2 into b"],
        "Open bus switches": ["'open coupler'"],
        "Parallel circuits": ["'twin'", "'low tap'"],
        "no max_loading_percent": ["'cable'"],
        "no rating": ["unrated", "equivalent"],
        "no max_mw": ["grid", "isle grid"],
        "no cost": ["isle grid", "solar"],
        "no lower voltage limit": ["a, b, c"],
        "Storage that is not controllable": ["battery"],
        "2 islands": [],
    }
    for words, names in named.items():
        assert all(name in note(study, words) for name in names), words


def test_controllable_loads_and_storage():
    net = awkward_net()
    flexible = pp.create_load(net, 33, 5, name="smelter", controllable=True, min_p_mw=2, max_p_mw=9)
    pp.create_poly_cost(net, flexible, "load", -60)
    limits = {"min_p_mw": -4, "max_p_mw": 5, "min_e_mwh": 2, "soc_percent": 50}
    pp.create_storage(net, 33, 0, 20, name="store", controllable=True, **limits)
    study = load(net)
    smelter, (store,) = by_name(study.units)["smelter"], study.storage
    assert (smelter.min_mw, smelter.max_mw, production_cost(smelter, -9)) == (-9, -2, -540)
    assert (store.power_mw, store.energy_mwh, store.initial_mwh) == (4, 18, 8)


def test_json_and_excel_give_the_same_study_as_the_object():
    net = awkward_net()
    expected = load(net).model_dump()

    def rounded(data):
        return json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):.9g}"))

    pp.runpp(net, numba=False)
    for study in (load_bytes(pp.to_json(net).encode(), "net.json"), load(FIXTURES / "awkward.xlsx")):
        assert rounded(study.model_dump()) == rounded(expected)


def test_a_workbook_may_have_its_columns_moved_and_recased():
    book = load_workbook(FIXTURES / "awkward.xlsx")
    for name in ("bus", "load", "parameters"):
        rows = [row[::-1] for row in book[name].iter_rows(values_only=True)]
        del book[name]
        sheet = book.create_sheet(name.title())
        for row in ([heading and heading.upper() for heading in rows[0]], *rows[1:]):
            sheet.append(row)
    book.save(edited := io.BytesIO())
    moved, plain = load_bytes(edited.getvalue(), "awkward.xlsx"), load(FIXTURES / "awkward.xlsx")
    assert (moved.base_mva, moved.buses, moved.loads) == (plain.base_mva, plain.buses, plain.loads)


def test_loading_leaves_the_network_as_it_was():
    net = awkward_net()
    before = pp.to_json(net)
    load(net)
    assert pp.to_json(net) == before


@pytest.mark.parametrize(
    ("table", "create"),
    [
        ("dcline", lambda net: pp.create_dcline(net, 3, 33, 10, 1, 0.1, 1, 1, name="it")),
        ("svc", lambda net: pp.create_svc(net, 33, 1, -10, 1.0, 145, name="it")),
        ("tcsc", lambda net: pp.create_tcsc(net, 33, 43, 1, -10, 5, 145, name="it")),
        ("ssc", lambda net: pp.create_ssc(net, 33, 0, 5, name="it")),
    ],
)
def test_unsupported_equipment_is_refused_by_name_unless_it_is_out_of_service(table, create):
    net = awkward_net()
    create(net)
    with pytest.raises(InputError, match=f"{table} 0 'it': SCUC Explorer has no model"):
        load(net)
    net[table]["in_service"] = False
    assert f"{table} 0 'it'" in note(load(net), "being out of service")


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("line", "to_bus", 999, "line 0 'twin': to_bus is 999, but there is no such bus"),
        ("line", "length_km", "far", "line 0 'twin': length_km must be a number, not 'far'"),
        ("line", "x_ohm_per_km", np.nan, "line 0 'twin': x_ohm_per_km is missing"),
        ("line", "parallel", 10**6, "parallel must be 1 to 100"),
        ("trafo", "vkr_percent", 50.0, "trafo 0 'high tap': vkr_percent is above vk_percent"),
        ("impedance", "xtf_pu", 0.9, "impedance 0 'equivalent': xft_pu and xtf_pu differ"),
        ("gen", "reactive_capability_curve", True, "gen 0 'plant': .* no capability curves"),
        ("bus", "vn_kv", 0.0, "bus 3 'a': vn_kv must be above 0"),
    ],
)
def test_a_bad_value_is_refused_with_its_place(table, column, value, message):
    net = awkward_net()
    net[table][column] = value
    with pytest.raises(InputError, match=message):
        load(net)


def test_a_network_in_kilowatts_is_refused():
    data = json.loads(pp.to_json(awkward_net()))
    data["_object"]["format_version"] = "1.6.0"
    assert "pandapower 1.6.0" in refusal(json.dumps(data), "old.json")


@pytest.fixture
def canary(tmp_path, monkeypatch):
    """The name of a module that nothing may import."""
    (tmp_path / "canary.py").write_text("class Bird: pass")
    monkeypatch.syspath_prepend(tmp_path)
    yield "canary"
    assert "canary" not in sys.modules


@pytest.mark.parametrize("place", ["top", "field", "cell"])
def test_json_cannot_name_a_python_class(canary, place):
    data = json.loads(pp.to_json(awkward_net()))
    named = {"_module": canary, "_class": "Bird", "_object": "{}"}
    if place == "top":
        data |= named
    elif place == "field":
        data["_object"]["name"] = named
    else:
        table = json.loads(data["_object"]["bus"]["_object"])
        table["data"][0][0] = named
        data["_object"]["bus"]["_object"] = json.dumps(table)
    assert "names the Python object 'canary.Bird'" in refusal(json.dumps(data), "net.json")


def test_json_cannot_point_at_another_file(tmp_path):
    data = json.loads(pp.to_json(awkward_net()))
    (tmp_path / "buses.json").write_text(data["_object"]["bus"]["_object"])
    data["_object"]["bus"]["_object"] = str(tmp_path / "buses.json")
    assert re.search("table bus, line 1.*not valid JSON", refusal(json.dumps(data), "net.json"))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
@pytest.mark.parametrize("filename", ["net.p", "net.json"])
def test_pickles_are_refused(protocol, filename):
    message = refusal(pickle.dumps({"bus": [1], "line": []}, protocol), filename)
    assert "pickle" in message or (protocol < 2 and filename == "net.json")


def test_controllers_are_not_run():
    net = awkward_net()
    pp.control.ContinuousTapControl(net, 0, 1.0)
    assert note(load_bytes(pp.to_json(net).encode(), "net.json"), "Controllers are not run")
