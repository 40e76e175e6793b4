"""Every setting in plain words, grouped as the Solve page shows them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from scuc_app.editing import cells
from scuc_app.editing.table import cause
from scuc_core.errors import InputError
from scuc_core.study import Settings


@dataclass(frozen=True)
class Wording:
    """A setting's name and hint. A choice has, for each value, its name and what it means."""

    name: str
    hint: str = ""
    choices: dict[str, tuple[str, str]] | None = None
    scale: float = 1.0
    """What the page shows, over what the study holds."""


MAIN = {
    "rating": Wording(
        "What limits a line?",
        choices={
            "static": ("Static rating", "One fixed limit, set for a hot, still day."),
            "ampacity": ("Hourly rating", "The steady current that each hour's weather allows."),
            "thermal": ("Temperature", "The heat balance itself, so brief overloads are allowed."),
        },
    ),
    "switching": Wording(
        "May lines be opened?",
        choices={
            "off": ("No", "Every breaker stays as it is."),
            "free": ("Freely", "Wear is ignored when choosing."),
            "counted": ("At a price", "Each operation costs a flat sum."),
            "reliability": ("Minding wear", "Each operation costs the risk that it adds."),
        },
    ),
    "security": Wording(
        "What must it survive?",
        choices={
            "none": ("Nothing", "No contingencies."),
            "listed": ("Listed losses", "The contingencies on the System page."),
            "n-1": ("Any one loss (N-1)", "Those, and every single unit and line."),
        },
    ),
    "network": Wording(
        "How is the network modelled?",
        choices={
            "ac": ("AC", "With losses, reactive power and voltage."),
            "dc": ("DC", "Real power only, without losses. Quicker."),
            "none": ("Not at all", "No line limits: one price everywhere."),
        },
    ),
}
MORE = {
    "Search": {
        "gap": Wording("Close enough (%)", "Stop once the cost is proven this near to the best.", scale=100),
        "time_limit": Wording("Time limit (s)", "Then the best so far is checked and kept. Empty: none."),
        "method": Wording(
            "Method",
            "Both reach the same cost, within the gap.",
            {
                "auto": ("Choose for me", ""),
                "direct": ("One MILP", ""),
                "benders": ("Benders decomposition", ""),
            },
        ),
        "repair": Wording("Repair the schedule", "Adjust dispatch until it holds under real physics."),
        "cost_segments": Wording("Cost curve segments", "Straight pieces for each quadratic cost curve."),
        "loss_tangents": Wording("Loss tangents", "Straight pieces for each line's losses, each way."),
    },
    "Security and reserve": {
        "voll": Wording("Value of lost load ($/MWh)", "The price of each MWh that is not served."),
        "contingency_minutes": Wording("Time to respond (min)", "How long lines must last after a loss."),
        "contingency_voltage_margin_pu": Wording("Extra voltage range (pu)", "Allowed after a loss."),
        "corrective_switching": Wording("Switch after a loss", "Lines may also open or close in response."),
        "reserve_rule": Wording(
            "Spinning reserve is limited by",
            "The second is the rule of PGLib-UC.",
            {"ten-minute": ("Ten minutes' rise", ""), "ramp": ("The hourly ramp too", "")},
        ),
    },
    "Switching and wear": {
        "operation_cost": Wording("Price of an operation ($)", "Used when lines open at a price."),
        "max_operations": Wording("Most operations in the day", "Over all breakers. Empty: no cap."),
        "failure_model": Wording(
            "Chance of failure",
            "They agree for a new breaker.",
            {"conditional": ("Today, having survived so far", ""), "cumulative": ("Over its life, F(N)", "")},
        ),
        "wear_quadratic": Wording("Failure curve: a", "In f(N) = a N² + b N, after N operations."),
        "wear_linear": Wording("Failure curve: b", "F(N) is f(N) over f(rated operations)."),
        "closing_angle": Wording(
            "The closing angle is measured",
            "The second is Khodaei's rule.",
            {"open": ("Across the open breaker", ""), "closed": ("After closing", "")},
        ),
    },
    "Heat balance": {
        "thermal_step_minutes": Wording("Time step (min)", "It must divide the hour."),
        "radiation": Wording(
            "Radiation is modelled as",
            "Pieces are the papers' form, and slower.",
            {"linear": ("One straight line", ""), "piecewise": ("Several pieces", "")},
        ),
        "radiation_segments": Wording("Radiation pieces", "Used with several pieces."),
        "assumed_wind_angle_deg": Wording(
            "Assumed wind angle (°)", "For lines with no bearing; 90 is across."
        ),
        "static_air_temperature_c": Wording("Static rating's air (°C)", "The weather behind static ratings."),
        "static_wind_speed_m_s": Wording("Static rating's wind (m/s)", "Blowing across the line."),
        "static_irradiance_w_m2": Wording("Static rating's sun (W/m²)"),
    },
}
WORDINGS = MAIN | {field: wording for group in MORE.values() for field, wording in group.items()}


def shown(settings: Settings, field: str) -> Any:
    """A setting as its control holds it."""
    value = getattr(settings, field)
    if isinstance(value, str | bool):
        return value
    return "" if value is None else f"{value * WORDINGS[field].scale:.10g}"


def with_entries(settings: Settings, entries: dict[str, Any]) -> tuple[Settings, dict[str, str]]:
    """The settings with every entry that they can take, and why each other one was refused."""
    refused = {}
    for field, entry in entries.items():
        if entry != shown(settings, field):
            try:
                settings = _with_entry(settings, field, entry)
            except InputError as error:
                refused[field] = f"Not saved: {error}."
    return settings, refused


def _with_entry(settings: Settings, field: str, entry: Any) -> Settings:
    kind, scale = Settings.model_fields[field].annotation, WORDINGS[field].scale
    if not isinstance(getattr(settings, field), str | bool):
        if text := (entry or "").strip():
            entry = (
                cells.whole(text) if kind in (int, int | None) else cells.number(text.rstrip("% ")) / scale
            )
        elif kind in (int, float):
            raise InputError("a value is needed here")
        else:
            entry = None
    try:
        return settings.replace(**{field: entry})
    except InputError as error:
        raise InputError("must be from 0 to below 100" if scale != 1 else cause(error, {})) from None
