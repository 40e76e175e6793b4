"""Small networks with one of everything, and ways to put them into files."""

import io
import warnings
from copy import deepcopy
from functools import cache
from pathlib import Path

import pandapower as pp
import pytest
from matpowercaseframes import CaseFrames
from pandapower.converter.pypower import from_ppc
from scipy.io import savemat

from scuc_core import InputError
from scuc_core.readers.load import load_bytes

FIXTURES = Path(__file__).parent / "fixtures"
AWKWARD_M = (FIXTURES / "awkward.m").read_text()


def refusal(content, filename):
    """The message with which a file is refused."""
    with pytest.raises(InputError) as refused:
        load_bytes(content.encode() if isinstance(content, str) else content, filename)
    assert str(refused.value).startswith(filename)
    return str(refused.value)


def by_name(rows):
    return {row.name: row for row in rows}


def note(study, words):
    """The one note that holds those words."""
    (found,) = (line for line in study.notes if words in line)
    return found


def matrices(path):
    """A case as matpowercaseframes parses it."""
    with warnings.catch_warnings(action="ignore"):
        frames = CaseFrames(str(path))
        tables = {name: getattr(frames, name).to_numpy(float) for name in ("bus", "gen", "branch", "gencost")}
    return {"version": "2", "baseMVA": float(frames.baseMVA), **tables}


def dc_network(case):
    """The case as a pandapower network that is good for DC flows.

    pandapower's converter moves a low-side tap to the high side, and turns a transformer's charging into
    magnetising current. Neither voltage levels nor charging bear on DC flows, so both are taken out.
    """
    case["bus"][:, 9], case["branch"][:, 4] = 100.0, 0.0
    return from_ppc(case)


def mat_file(variables, **options):
    buffer = io.BytesIO()
    savemat(buffer, variables, **options)
    return buffer.getvalue()


@cache
def _awkward_net():
    net = pp.create_empty_network("awkward", f_hz=60, sn_mva=50)
    levels = {"a": 220, "b": 220, "b2": 220, "c": 110, "d": 110, "e": 20, "f": 110, "dead": 110}
    at = {
        name: pp.create_bus(net, kv, name, 10 * k + 3, geodata=(k, 2 * k), in_service=name != "dead")
        for k, (name, kv) in enumerate({**levels, "isle": 20, "isle2": 20}.items())
    }

    def line(start, end, name, **fields):
        fields = {"max_i_ka": 0.6, "type": "ol", "g_us_per_km": 0.1, **fields}
        return pp.create_line_from_parameters(net, at[start], at[end], 12, 0.06, 0.4, 9, name=name, **fields)

    def transformer(name, **fields):
        taps = {"tap_neutral": 0, "tap_changer_type": "Ratio", **fields}
        nameplate = 100, 225, 110, 0.3, 12, 55, 0.2
        return pp.create_transformer_from_parameters(net, at["b"], at["c"], *nameplate, name=name, **taps)

    line("a", "b", "twin", parallel=2, df=0.9, max_loading_percent=80)
    line("a", "b2", "unrated", max_i_ka=99999)
    line("c", "d", "cable", type="cs")
    line("c", "d", "spare", in_service=False)
    line("d", "dead", "stub", in_service=False)
    line("isle", "isle2", "isle line")
    opened = line("c", "f", "opened")
    for end in "cf":
        pp.create_switch(net, at[end], opened, "l", closed=False)
    pp.create_switch(net, at["b"], at["b2"], "b", name="coupler")
    pp.create_switch(net, at["c"], at["d"], "b", closed=False, name="open coupler")
    pp.create_switch(net, at["d"], at["f"], "b", z_ohm=0.5, name="resistive")
    transformer("high tap", tap_side="hv", tap_pos=2, tap_step_percent=1.5)
    transformer("low tap", tap_side="lv", tap_pos=-1, tap_step_percent=2, tap_step_degree=30, parallel=2)
    transformer("shifter", tap_side="hv", tap_pos=2, tap_step_degree=1, tap_changer_type="Ideal")
    transformer("stored", in_service=False)
    pp.create_transformer3w_from_parameters(
        *(net, at["a"], at["d"], at["e"], 220, 115, 21, 120, 90, 40, 11, 9, 14, 0.3, 0.25, 0.35, 40, 0.1),
        **{"tap_side": "mv", "tap_pos": -2, "tap_neutral": 0, "tap_step_percent": 1.25},
        shift_lv_degree=150,
        tap_changer_type="Ratio",
        name="three",
    )
    pp.create_impedance(net, at["b"], at["f"], 0.01, 0.4, 100, name="equivalent", bf_pu=0.01, gf_pu=0.001)
    grid = pp.create_ext_grid(net, at["a"], 1.02, name="grid")
    pp.create_ext_grid(net, at["isle"], name="isle grid")
    plant = pp.create_gen(net, at["d"], 40, 1.01, name="plant", min_p_mw=10, max_p_mw=80, controllable=True)
    pp.create_gen(net, at["c"], 99, name="retired", in_service=False)
    pp.create_sgen(net, at["e"], 8, 1, name="solar", scaling=0.5)
    for bus, mw in {"b2": 30, "c": 70, "e": 20, "f": 25, "dead": 9, "isle2": 2}.items():
        pp.create_load(net, at[bus], mw, mw / 5, name=f"town {bus}", scaling=1.1)
    pp.create_load(net, at["c"], 500, name="closed mill", in_service=False)
    pp.create_motor(net, at["e"], 2, 0.85, efficiency_percent=92, loading_percent=70, name="pump")
    pp.create_storage(net, at["e"], 3, 12, 0.5, name="battery")
    pp.create_shunt(net, at["c"], -6, 0.1, vn_kv=115, step=2, max_step=3)
    pp.create_ward(net, at["f"], 4, 1, 2, -1, name="ward")
    pp.create_poly_cost(net, grid, "ext_grid", 30, cp0_eur=5, cp2_eur_per_mw2=0.01)
    pp.create_pwl_cost(net, plant, "gen", [[10, 50, 20], [50, 80, 45]])
    return net


def awkward_net():
    """A fresh pandapower network with one of every element that is supported.

    `fixtures/awkward.xlsx` is this network, as `pandapower.to_excel` 3.5.6 wrote it.
    """
    return deepcopy(_awkward_net())
