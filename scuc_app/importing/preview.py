"""What an upload would do to the scenario, and what was assumed on the way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from dash import html

from scuc_app import ui
from scuc_app.editing.cells import shown
from scuc_app.figures import imported, inputs
from scuc_app.importing import controls
from scuc_app.importing.attempt import KINDS, Attempt
from scuc_core.readers.tables.stamps import describe
from scuc_core.study import Study
from scuc_core.study.base import Part
from scuc_core.study.hourly import bus_loads

_MOST_SAMPLE_COLUMNS = 12


def answer(made: Attempt, before: Study) -> str:
    """The page's first sentence."""
    after = made.study
    if after is None:
        return (
            "One thing needs settling before this can be imported."
            if made.unsettled
            else "This cannot be imported yet."
        )
    day = f" of {describe(made.date, made.typical)}" if made.date else ""
    if made.kind == "weather":
        air = [value for station in after.weather for value in station.air_temperature_c]
        wind = [value for station in after.weather for value in station.wind_speed_m_s]
        return (
            f"The weather{day} has air from {ui.number(min(air), '', 1)} to {ui.number(max(air), '°C', 1)} "
            f"and wind from {ui.number(min(wind), digits=1)} to {ui.number(max(wind), 'm/s', 1)}."
        )
    if made.kind == "load":
        old, new = (bus_loads(study)[0].sum(axis=0) for study in (before, after))
        return (
            f"With the profiles{day}, load peaks at {ui.number(new.max(), 'MW', 1)} "
            f"in hour {new.argmax() + 1}; now it peaks at {ui.number(old.max(), 'MW', 1)}."
        )
    if made.kind == "network":
        parts = (
            ui.count(len(after.buses), "bus", "buses"),
            ui.count(len(after.branches), "branch", "branches"),
        )
        return f"'{after.name}' has {ui.listing([*parts, ui.count(len(after.units), 'unit')])}."
    changed = len({row[0] for row in _changes(made.kind, before, after)})
    return (
        f"This changes {ui.count(changed, made.kind.removesuffix('s'))}."
        if changed
        else "This changes nothing."
    )


def preview(made: Attempt, before: Study, names: list[str]) -> list[Any]:
    """The verdict with its buttons; then the outcome beside the controls that correct it."""
    verb = "Open as a new scenario" if made.kind == "network" else "Apply to the scenario"
    formats = [f"{each.format}, {ui.count(each.rows, 'row')}" for each in made.understood if made.study]
    advice = " Settle it in the control marked below." if made.unsettled else ""
    verdict = ui.card(
        ui.listing(names),
        ui.field("Read as", ui.choice("import-kind", KINDS, made.kind)),
        ui.notice(made.error + advice, "error") if made.error else None,
        note="; ".join(dict.fromkeys(formats)) or None,
        actions=[
            ui.button("Discard", "import-discard"),
            ui.button(verb, "import-apply", "check2", primary=True, disabled=made.study is None),
        ],
    )
    notes = html.Ul([html.Li(note) for note in made.notes], className="notes", id="import-notes")
    assumed = ui.card("What was assumed", notes) if made.notes else None
    if made.kind == "network":
        added = ui.card("Corrections", controls.additions(made)) if made.study or made.options else None
        return [verdict, _network(made.study) if made.study else None, added, assumed]
    reading = [
        ui.card("Columns and units", *controls.columns(made, before)) if made.understood else None,
        ui.card("Corrections", *controls.corrections(made)),
    ]
    outcome = [_outcome(made, before), assumed, *map(_sample, made.understood[:3])]
    return [
        verdict,
        ui.columns(ui.page(*outcome) if any(outcome) else None, ui.page(*reading), widths=(6, 5)),
    ]


def _outcome(made: Attempt, before: Study) -> Any:
    picker = controls.day_picker(made)
    if made.study is None:
        return ui.card("Day", ui.toolbar(picker)) if picker else None
    if made.kind == "weather":
        return ui.chart(
            "Weather as read", imported.weather(made.study), id="import-chart", actions=picker, height=380
        )
    if made.kind == "load":
        return ui.chart("Load and supply", inputs.adequacy(made.study), id="import-chart", actions=picker)
    head = [made.kind.removesuffix("s").capitalize(), "Field", "Now", "After"]
    changes = pd.DataFrame(_changes(made.kind, before, made.study), columns=head)
    return ui.card("What changes", ui.data_table(changes, id="import-changes")) if len(changes) else None


def _changes(kind: str, before: Study, after: Study) -> Iterator[tuple[str, str, str, str]]:
    def parts(study: Study) -> Mapping[str, Part]:
        if kind == "units":
            return {unit.name: unit for unit in study.units}
        return {breaker.branch: breaker for breaker in study.all_breakers()}

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:,.10g}" if isinstance(value, int | float) else shown(value) or "none"

    earlier = parts(before)
    for name, part in parts(after).items():
        old = earlier[name].model_dump() if name in earlier else {}
        for field, value in part.model_dump(exclude_defaults=not old, exclude={"name"}).items():
            if not old or old[field] != value:
                yield name, field.replace("_", " "), text(old[field]) if old else "new", text(value)


def _sample(understood: Any) -> Any:
    """The first rows. Of a wide table, the columns that were read come first."""
    used = [column.number - 1 for column in understood.columns]
    order = list(dict.fromkeys([*used, *range(len(understood.headers))]))
    chosen = sorted(order[:_MOST_SAMPLE_COLUMNS])
    rows = [[row[i][:40] if i < len(row) else "" for i in chosen] for row in understood.sample]
    left = f" and {len(chosen)} of its {len(order):,} columns" if len(order) > len(chosen) else ""
    table = ui.table([understood.headers[i][:40] for i in chosen], rows)
    return ui.card(
        "As written",
        html.Div(table, className="as-written"),
        note=f"The first rows of {understood.file}{left}.",
    )


def _network(study: Study) -> Any:
    load = bus_loads(study)[0].sum(axis=0).max()
    figures = ui.stats(
        ui.stat("Hours", ui.number(study.hours)),
        ui.stat("Peak load", ui.number(load, "MW")),
        ui.stat("Units' capacity", ui.number(sum(unit.max_mw for unit in study.units), "MW")),
        ui.stat("Wind, solar and storage", ui.number(len(study.renewables) + len(study.storage))),
        ui.stat(
            "Branches with no rating",
            ui.number(sum(not (b.rating_mva or b.conductor) for b in study.branches)),
        ),
    )
    note = "The present scenario stays as it is. Single values can be changed on the System page."
    return ui.card("What was understood", html.P(study.description), figures, note=note)
