"""The live one-line diagram as a card. assets/network.js draws it, so no hour needs the server."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from scuc_app import ui
from scuc_app.figures.diagram import diagram_data
from scuc_app.teaching.panels import named_group

if TYPE_CHECKING:
    from scuc_core.results.result import Result

SMALL_NETWORK = 14


class Diagram:
    """Create it when its page is imported. `more` are the inputs that give the chosen line and a trip."""

    def __init__(self, name: str, *more: Input) -> None:
        self._name, self.graph = name, f"{name}-diagram"
        clientside_callback(
            ClientsideFunction("network", "draw"),
            Output(self.graph, "figure"),
            Output(f"{name}-caption", "children"),
            ui.HOUR,
            Input(f"{name}-colour", "value"),
            Input(f"{name}-run", "value"),
            Input(self.graph, "relayoutData"),
            Input(f"{self.graph}-size", "data"),
            Input(f"{name}-data", "data"),
            *more,
        )

    def layout(self, results: Mapping[str, Result], colour: str = "loading") -> Any:
        """The diagram of one result, or of several with a toggle between them."""
        runs = list(results.values())
        buses = max(len(run.study.buses) for run in runs)
        offered = (
            ("loading", "Loading", True),
            ("temperature", "Temperature", all(run.summary["max_temperature_c"] is not None for run in runs)),
            ("voltage", "Voltage", all(run.study.settings.network == "ac" for run in runs)),
            ("price", "Price", all(run.prices for run in runs)),
        )
        options = {key: words for key, words, known in offered if known}
        colours = ui.choice(f"{self._name}-colour", options, colour if colour in options else None)
        toggle = ui.choice(f"{self._name}-run", {str(number): label for number, label in enumerate(results)})
        large = buses > SMALL_NETWORK
        note = "Arrows grow with the flow. Squares are buses; circles are units, crossed when stopped."
        return ui.chart(
            "One-line diagram",
            None,
            html.P(id=f"{self._name}-caption", className="diagram-caption"),
            html.P(note + " Scroll to zoom, and drag to move." * large, className="note"),
            dcc.Store(
                f"{self._name}-data", data={"box": self.graph, "runs": [diagram_data(r) for r in runs]}
            ),
            dcc.Store(f"{self.graph}-size"),
            id=self.graph,
            actions=[
                html.Div(named_group("Run", toggle), hidden=len(runs) == 1),
                named_group("Colour by", colours),
                _zoom_buttons() if large else None,
            ],
            height=640 if large else 480 if buses > 3 else 400,
            config={"scrollZoom": large, "doubleClick": False},
        )


def _zoom_buttons() -> html.Div:
    """For a keyboard or a touch screen, which have no wheel."""
    steps = (("zoom-in", "Zoom in", 1.6), ("zoom-out", "Zoom out", 1 / 1.6), ("fullscreen", "Show it all", 0))
    return html.Div([ui.icon_button(None, symbol, words, data_zoom=step) for symbol, words, step in steps])
