"""How a result's status, messages and independent check read on a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dash import html

from scuc_app.ui import words
from scuc_app.ui.blocks import badge, card, columns, details, empty, notice, table
from scuc_app.ui.glossary import term, tip

if TYPE_CHECKING:
    from scuc_core.results.outcome import Repair
    from scuc_core.results.result import Result
    from scuc_core.results.verdict import Margin, Message

_MOST_NOTICES = 3
_NOTABLE_REPAIR = 0.005
_PHYSICAL = ("temperature", "current", "voltage", "reactive power", "balance", "closing angle")
_DIGITS = {"pu": 4, "h": 0, "operations": 0, "islands": 0}
_RATINGS = {"static": "static ratings", "ampacity": "hourly dynamic ratings", "thermal": "thermal ratings"}
_NETWORKS = {"ac": "AC network", "dc": "DC network", "none": "No network"}
_SWITCHING = {
    "off": "no switching",
    "free": "free switching",
    "counted": "switching at a price",
    "reliability": "switching with breaker wear",
}
_SECURITY = {"none": "no contingencies", "listed": "listed contingencies", "n-1": "full N-1"}


def model_words(summary: dict[str, Any]) -> str:
    """The model that a summary is of."""
    return (
        f"{_NETWORKS[summary['network']]}, {_RATINGS[summary['rating']]}, "
        f"{_SWITCHING[summary['switching']]}, {_SECURITY[summary['security']]}"
    )


def search_words(result: Result) -> list[Any]:
    """How close the search came, in a sentence."""
    search = result.search
    if search.gap is None:
        return ["How far it is from the best possible is not known."]
    lead = (
        "Optimal"
        if search.status == "optimal"
        else "Stopped early"
        if search.stopped
        else "Not proven optimal"
    )
    said = [f"{lead}: the ", term("gap"), f" is {words.percent(search.gap, 2)}."]
    added = result.repair.cost if result.repair else 0.0
    if result.summary["total_cost"] > added > _NOTABLE_REPAIR * result.summary["total_cost"]:
        share = words.percent(added / (result.summary["total_cost"] - added))
        said += [" That is in the linear model; ", term("repair"), f" then added {share}."]
    return said


def messages_of(result: Result) -> list[Message]:
    """The solver's and the check's messages, each once, the gravest first."""
    found = {m.text: m for m in (*(result.verdict.messages if result.verdict else ()), *result.messages)}
    return sorted(found.values(), key=lambda message: ("error", "warning", "info").index(message.level))


def warnings(result: Result) -> list[Any]:
    """What must be seen before any chart."""
    grave = [notice(m.text, m.level) for m in messages_of(result) if m.level != "info"]
    rest = grave[_MOST_NOTICES:]
    return [*grave[:_MOST_NOTICES], details(words.count(len(rest), "more warning"), *rest) if rest else None]


def check_cards(result: Result) -> Any:
    """The worst margin of each kind, beside what repair cost and what was assumed."""
    verdict = result.verdict
    if verdict is None:
        return card(
            "Independent check", empty("Not checked yet", "The check follows the search.", symbol="shield")
        )
    leading = [margin for margin in verdict.margins if not margin.passed]
    leading += [m for kind in _PHYSICAL for m in verdict.margins if m.passed and m.kind.startswith(kind)]
    others = [margin for margin in verdict.margins if margin not in leading]
    check = card(
        "Independent check",
        _margins(leading) if leading else None,
        details(f"{words.count(len(others), 'more check')}: all hold", _margins(others)) if others else None,
        note=verdict.headline,
        id="verdict",
    )
    notes = [html.Li(message.text) for message in messages_of(result) if message.level == "info"]
    side = [
        _repair_card(result.repair) if result.repair else None,
        card("Notes on this result", html.Ul(notes, className="notes")) if notes else None,
    ]
    return columns(check, html.Div(side, className="stack") if any(side) else None, widths=(3, 2))


def _margins(margins: list[Margin]) -> Any:
    meaning = "How far inside the limit the schedule stays at its closest. At 0 the limit binds."
    head = ["Limit", tip("Worst margin", meaning), "Where and when", "Verdict"]
    return html.Div(table(head, map(_margin_row, margins), numeric=[1]), className="margins")


def _margin_row(margin: Margin) -> list[Any]:
    where = [margin.element, margin.hour and f"hour {margin.hour}", margin.state and f"losing {margin.state}"]
    digits = _DIGITS.get(margin.unit, 0 if abs(margin.margin) >= 100 else 2)
    size = words.number(margin.margin, "°C" if margin.unit == "C" else margin.unit, digits)
    size = {"$": words.money(margin.margin, 2), "": words.MISSING}.get(margin.unit, size)
    fine = "Holds" if round(margin.margin, digits) >= 0 else "In tolerance"
    return [
        margin.kind[:1].upper() + margin.kind[1:],
        size,
        ", ".join(part for part in where if part) if margin.unit or not margin.passed else "",
        badge(fine, "good") if margin.passed else badge("Broken", "error"),
    ]


def _repair_card(repair: Repair) -> Any:
    changes = [
        ("Cost of repair", words.money(repair.cost)),
        ("Output moved", words.number(repair.redispatch_mwh, "MWh", 1)),
        ("Unit-hours changed", words.number(repair.commitment_changes)),
        ("Line-hours changed", words.number(repair.topology_changes)),
    ]
    errors = [
        ("Losses missed", words.number(repair.loss_error_mwh, "MWh", 1)),
        ("Worst voltage error", words.number(repair.voltage_error_pu, "pu", 4)),
        ("Worst current error", words.number(repair.current_error_mva, "MVA", 1)),
    ]
    failed = words.listing([str(hour) for hour in repair.failed_hours], most=12)
    return card(
        term("Repair"),
        notice(f"Could not be repaired: hour {failed}.", "error") if failed else None,
        table(["What it took", "Amount"], changes, numeric=[1]),
        table(["The linear model's error", "Amount"], errors, numeric=[1]),
        note="The search uses a linear model. Its dispatch is then adjusted to hold under real physics.",
    )
