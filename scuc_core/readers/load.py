"""Open a study from a bundled name, a file, an upload or a pandapower network."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import File, open_file
from scuc_core.readers.networks.formats import read_study
from scuc_core.readers.networks.pandapower_net import study_from_net
from scuc_core.readers.networks.pandapower_tables import net_from_object
from scuc_core.study import Study
from scuc_core.study.base import suggestion

__all__ = ["CASES", "SUFFIXES", "bundled_cases", "load", "load_bytes", "pandapower_networks"]

_PACKAGE = Path(__file__).resolve().parents[1]
CASES = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"
SUFFIXES = (".json", ".m", ".mat", ".xlsx")

_BUNDLED = ("demo", "six-bus", "five-bus", "rts-24", "ieee-118")
_PANDAPOWER_PREFIX = "pandapower:"
_PANDAPOWER_NETWORKS = (
    *("case4gs", "case5", "case6ww", "case9", "case11_iwamoto", "case14", "case24_ieee_rts", "case30"),
    *(
        "case_ieee30",
        "case33bw",
        "case39",
        "case57",
        "case89pegase",
        "case118",
        "case145",
        "case_illinois200",
    ),
    *("case300", "case1354pegase", "case1888rte", "case2848rte", "case2869pegase", "case3120sp"),
    *("case6470rte", "case6495rte", "case6515rte", "case9241pegase", "GBreducednetwork", "GBnetwork"),
    *("iceland", "create_cigre_network_hv", "create_cigre_network_mv", "create_cigre_network_lv"),
    *("example_simple", "example_multivoltage", "mv_oberrhein", "lv_schutterwald", "panda_four_load_branch"),
    *("four_loads_with_branches_out", "simple_four_bus_system", "simple_mv_open_ring_net"),
)


def load(source: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """A study, from any of these:

    - the name of a bundled case, such as "demo";
    - a study file, MATPOWER .m or .mat, pandapower .json or .xlsx, or PGLib-UC .json;
    - the name of one of pandapower's networks, such as "pandapower:case30";
    - a `pandapowerNet`.

    `Study.notes` lists every default that was filled in. Bad input raises `InputError`.
    """
    if isinstance(source, Mapping) and hasattr(source.get("bus"), "columns"):
        return study_from_net(net_from_object(source), "network")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"load takes a name, a path or a pandapowerNet, not a {type(source).__name__}.")
    name = os.fspath(source)
    if name in _BUNDLED and not (isinstance(source, os.PathLike) and os.path.isfile(name)):
        return read_study(open_file(CASES / f"{name}.json"))
    if not os.path.exists(name):
        if name.startswith(_PANDAPOWER_PREFIX) or name in _PANDAPOWER_NETWORKS:
            return _pandapower_network(name.removeprefix(_PANDAPOWER_PREFIX))
        if not Path(name).suffix:
            hint = (
                suggestion(name, _BUNDLED + _PANDAPOWER_NETWORKS) or f" The cases are {', '.join(_BUNDLED)}."
            )
            raise InputError(f"{name}: there is no such file or bundled case.{hint}")
    return read_study(open_file(source))


def load_bytes(data: bytes, filename: str) -> Study:
    """The study in an uploaded file. Nothing is read from the disk; `filename` is for names and messages."""
    return read_study(File(filename, data))


def bundled_cases() -> dict[str, str]:
    """Each bundled case's name and description, `demo` first."""
    return {name: json.loads((CASES / f"{name}.json").read_bytes())["description"] for name in _BUNDLED}


def pandapower_networks() -> tuple[str, ...]:
    """The names that `load` takes after "pandapower:"."""
    return _PANDAPOWER_NETWORKS


def _pandapower_network(name: str) -> Study:
    if name not in _PANDAPOWER_NETWORKS:
        raise InputError(f"pandapower has no network '{name}'.{suggestion(name, _PANDAPOWER_NETWORKS)}")
    import pandapower.networks

    with warnings.catch_warnings(action="ignore"):
        net = getattr(pandapower.networks, name)()
    return study_from_net(net_from_object(net), name)
