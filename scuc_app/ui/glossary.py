"""Terms of art in plain words."""

from __future__ import annotations

from dash import html

GLOSSARY = {
    "ampacity": "The steady current that holds a conductor at its temperature limit in given weather.",
    "bound": "A cost that no schedule can beat, as proven by the solver so far.",
    "closing angle": "The voltage angle across an open breaker. Closing across a large one jolts generators.",
    "commitment": "Which generating units run in which hours. Starting one costs money and takes time.",
    "congestion": "A limit in the network keeps cheap power from a bus, so dearer units must run.",
    "contingency": "The sudden loss of a line or a unit, which the schedule must survive in every hour.",
    "corrective": "Operators can ride through the loss by moving output after it happens.",
    "curtailment": "Wind or solar energy that was available but not used.",
    "dispatch": "How much each running unit produces in each hour.",
    "dynamic rating": "A line's limit worked out from the hour's weather. Wind and cool air raise it.",
    "eens": "Expected energy not supplied: each breaker's chance of failing, times the load lost if it does.",
    "failure probability": "The chance that a breaker fails, which rises each time it opens or closes.",
    "gap": "How far the best schedule's cost might still be above the best possible, as a share of it.",
    "heat balance": "Current and sun warm a conductor; wind and radiation cool it (IEEE 738).",
    "islanding": "The loss cuts part of the network off from the rest.",
    "loading": "A line's current as a share of its rating.",
    "n-1": "The rule that the system must survive the loss of any one line or unit.",
    "nodal price": "What one more MWh of load at a bus would cost, with commitment and switching fixed.",
    "objective": "The cost that the solver minimises, in its linear model of the system.",
    "operation": "One opening or one closing of a breaker.",
    "outage": "A unit or line that is known to be out of service for stated hours.",
    "preventive": "Surviving the loss forced a change of commitment before it happens.",
    "redispatch": "Moving units' output away from their schedule.",
    "repair": "Adjusting the linear model's dispatch until it holds under the true AC power flow.",
    "reserve": "Spare output that units keep ready in case something fails.",
    "shedding": "Load that is cut off because it cannot be served.",
    "shift factor": "The share of one more MW from a unit that flows over a given line.",
    "static rating": "A line's fixed limit, set for a hot, sunny and nearly still day.",
    "switching": "Opening a line on purpose, so that power takes other paths around a bottleneck.",
    "thermal inertia": "A conductor takes minutes to warm, so it can carry more than its rating briefly.",
    "voll": "Value of lost load: the price put on each MWh that is not served.",
}


def term(text: str, key: str | None = None) -> html.Span:
    """Text that explains itself on hover, focus or touch. `key` is its entry, if that is not the text."""
    return tip(text, GLOSSARY[(key or text).lower()])


def tip(text: str, explanation: str) -> html.Span:
    """Text with its own explanation."""
    attributes: dict = {"data-tip": explanation, "aria-description": explanation}
    return html.Span(text, className="term", tabIndex=0, **attributes)
