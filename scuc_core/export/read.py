"""A written result, read back and checked from its files alone."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from scuc_core.errors import InputError
from scuc_core.export.table import Table
from scuc_core.readers.files import decode, open_archive, open_file, parse_json
from scuc_core.results.outcome import Prices
from scuc_core.results.result import Result
from scuc_core.results.schedule import Schedule, State
from scuc_core.results.storage import DAMAGE, from_record, states_from, unpack
from scuc_core.results.verdict import Margin, Message, Verdict
from scuc_core.study import Study
from scuc_core.verify import check
from scuc_core.verify.findings import ALL_DAY, Findings, Rule

# Columns that follow from the schedule, and how far each may be from it after rounding.
_DERIVED = {
    "branches": {"current_a": 1.0, "rating_a": 1.0, "temperature_c": 0.5},
    "breakers": {"operations_before": 0.0, "operations_today": 0.0, "failure_probability": 1e-4},
}


def verify_folder(folder: str | Path) -> Verdict:
    """Check a written result again. Raises `InputError` for files that are missing or cannot be read."""
    verdict = read_result(folder).verdict
    assert verdict
    return verdict


def read_result(folder: str | Path) -> Result:
    """The result in a folder that `write_result` made. Its verdict is a fresh check of the files."""
    folder = Path(folder)
    if not folder.is_dir():
        hint = " Unpack it first." if folder.suffix.lower() == ".zip" and folder.exists() else ""
        raise InputError(f"{folder} is not a folder. Give the one that `scuc solve --out` wrote.{hint}")
    summary, record = _json(folder / "summary.json"), _json(folder / "result.json")
    try:
        parts = from_record(record, "result.json")
    except InputError:
        raise
    except DAMAGE:
        raise InputError(f"{folder / 'result.json'} is damaged: it is not as a solve wrote it.") from None
    study = Study.parse(_json(folder / "study.json"), "study.json")
    result = Result(study, **parts)
    if result.search.status in ("no_solution", "infeasible"):
        text = f"There is no schedule to check: the solve ended as '{result.search.status}'."
        margins = (Margin("schedule", -1.0, "", 0.0),)
        return replace(
            result, verdict=Verdict(study.settings.network, text, margins, (Message("error", text),))
        )

    branch_names = [branch.name for branch in study.branches]
    tables = {
        "units": Table(folder / "units.csv", "unit", [source.name for source in study.sources], study.hours),
        "branches": Table(folder / "branches.csv", "branch", branch_names, study.hours),
        "buses": Table(folder / "buses.csv", "bus", [bus.name for bus in study.buses], study.hours),
        "breakers": Table(folder / "breakers.csv", "branch", branch_names),
    }
    schedule = _schedule(tables, _states(folder / "states.npz"))
    result = replace(result, schedule=schedule, prices=_prices(tables))
    for key in (
        "operating_cost",
        "total_cost",
        "shed_mwh",
        "eens_mwh",
        "switch_operations",
        "max_temperature_c",
    ):
        if key not in summary:
            raise InputError(f"{folder / 'summary.json'} has no '{key}'.")
    verdict = check(study, schedule, summary)
    return replace(result, verdict=_with_derived(verdict, result, tables) if verdict.passed else verdict)


def _json(path: Path) -> dict[str, Any]:
    data = parse_json(decode(open_file(path)).text, path.name)
    if not isinstance(data, dict):
        raise InputError(f"{path} does not hold a JSON object.")
    return data


def _states(path: Path) -> tuple[State, ...]:
    if not path.exists():
        return ()
    file = open_file(path)
    open_archive(file).close()
    try:
        return states_from(unpack(file.data))
    except DAMAGE:
        raise InputError(f"{path} is damaged: it is not as a solve wrote it.") from None


def _schedule(tables: dict[str, Table], states: tuple[State, ...]) -> Schedule:
    units, branches, buses = tables["units"], tables["branches"], tables["buses"]
    return Schedule(
        on=units.flags("on"),
        closed=branches.flags("closed"),
        flow_mw=branches.numbers("p_mw"),
        flow_mvar=branches.numbers("q_mvar"),
        current_mva=branches.numbers("current_mva"),
        **{name: units.numbers(name) for name in ("p_mw", "q_mvar", "reserve_up_mw", "reserve_down_mw")},
        **{name: buses.numbers(name) for name in ("vm_pu", "va_deg", "shed_mw")},
        states=states,
    )


def _prices(tables: dict[str, Table]) -> Prices | None:
    parts = {
        name: tables["buses"].numbers(f"price_{name}", blank=True)
        for name in ("energy", "loss", "congestion")
    }
    if np.isnan(parts["energy"]).all():
        return None
    return Prices(**parts, rating_value=tables["branches"].numbers("value_per_mva", blank=True))


def _with_derived(verdict: Verdict, result: Result, tables: dict[str, Table]) -> Verdict:
    """The verdict, failed if a column that follows from the schedule was changed."""
    found = Findings(result.study.hours)
    for name, columns in _DERIVED.items():
        table = tables[name]
        for column, tolerance in columns.items():
            shown = table.numbers(column, blank=True)
            true = getattr(result, name)[column].to_numpy(dtype=float).reshape(shown.shape[::-1]).T
            text = (
                f"{name}.csv gives {column} of {{element}} as {{value}}, but the schedule comes to {{limit}}"
            )
            when = ALL_DAY if name == "breakers" else None
            found.equal(Rule("tables", "", text, tolerance), table.names, shown, true, when=when)
    if not found.messages:
        return verdict
    headline = f"Not verified. {found.messages[0].text}"
    return Verdict(
        verdict.physics, headline, verdict.margins + found.margins, found.messages + verdict.messages
    )
