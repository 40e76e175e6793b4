"""The pieces that pages are laid out with. Text given to them is shown as text, never as markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import dash_bootstrap_components as dbc
from dash import dcc, html

Tone = Literal["info", "good", "warning", "error"]
_ICONS = {
    "info": "info-circle",
    "good": "check-circle-fill",
    "warning": "exclamation-triangle-fill",
    "error": "x-octagon-fill",
}


def attributes(**named: Any) -> dict[str, Any]:
    """`aria_label="x"` as the attribute `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def icon(name: str) -> html.I:
    """One of Bootstrap's icons, hidden from screen readers."""
    return html.I(className=f"bi bi-{name}", **attributes(aria_hidden="true"))


def page(*children: Any) -> html.Div:
    """Blocks one below another, evenly spaced."""
    return html.Div(list(children), className="stack")


def header(title: str, answer: Any, detail: Any = None, actions: Any = None) -> html.Header:
    """A page's name, its answer in a sentence, and optionally a quieter line and buttons."""
    answer = _unbroken(answer) if isinstance(answer, str) else answer
    text = [html.H1(title), html.P(answer, className="answer"), detail and html.P(detail, className="detail")]
    return html.Header([html.Div(text), actions and toolbar(actions)], className="page-header")


def _unbroken(text: str) -> list[Any]:
    """Keeps a name such as 4-5 on one line."""
    parts = re.split(r"\b(\w{1,12}-\w{1,12})\b", text)
    return [html.Span(part, className="text-nowrap") if n % 2 else part for n, part in enumerate(parts)]


def card(title: Any, *children: Any, note: Any = None, actions: Any = None, **props: Any) -> html.Section:
    """A titled panel. `note` says how to read it; `actions` sit beside the title."""
    heading = html.Div([html.H2(title), note and html.P(note, className="note")], className="panel-title")
    head = html.Div([heading, actions and toolbar(actions)], className="panel-head")
    return html.Section([head if title else None, *children], className="panel", **props)


def columns(*children: Any, widths: Sequence[int] | None = None) -> html.Div:
    """Side by side on a laptop, in the proportions of `widths`; one below another on a phone."""
    shown = [child for child in children if child is not None]
    shares = widths if widths and len(widths) == len(shown) else [1] * len(shown)
    tracks = " ".join(f"minmax(0, {share}fr)" for share in shares)
    return html.Div(shown, className="columns", style={"--tracks": tracks})


def toolbar(children: Any) -> html.Div:
    """Buttons and small controls in a row that wraps."""
    return html.Div(children, className="toolbar")


def stat(name: Any, value: str, detail: Any = None, tone: Tone | None = None) -> html.Div:
    """One headline figure, for `stats`."""
    parts = [html.Dt(name), html.Dd(value, className="value"), html.Dd(detail, className="detail")]
    return html.Div(parts, className=f"stat {tone or ''}")


def stats(*tiles: Any) -> html.Dl:
    """A row of headline figures."""
    return html.Dl(list(tiles), className="stats")


def button(text: str, id: Any = None, symbol: str = "", primary: bool = False, **props: Any) -> Any:
    """A button, or with `href` a link that looks like one. `symbol` names a Bootstrap icon."""
    props |= {"id": id} if id else {}
    content, colour = [icon(symbol) if symbol else None, text], "primary" if primary else "light"
    if "href" in props:  # A dbc.Button would tell screen readers that it is no link.
        size = f" btn-{props.pop('size')}" if "size" in props else ""
        return dcc.Link(content, className=f"btn btn-{colour}{size}", **props)
    return dbc.Button(content, color=colour, **props)


def icon_button(id: Any, symbol: str, words: str, **named: Any) -> html.Button:
    """A button that shows only an icon; `words` are its tooltip and what screen readers say."""
    props = attributes(aria_label=words, **named) | ({"id": id} if id else {})
    return html.Button(icon(symbol), className="icon-button", title=words, **props)


def field(name: Any, control: Any, hint: Any = None) -> html.Div:
    """A control with its label and, below it, a hint."""
    caption = html.Span(name, className="field-name")
    single = isinstance(control, dbc.Input | dbc.Select | dbc.Textarea)
    named = html.Label([caption, control]) if single else html.Fieldset([html.Legend(caption), control])
    return html.Div([named, hint and html.Div(hint, className="note")], className="field")


def labelled(name: str, control: Any) -> html.Label:
    """A control whose label only screen readers get, for a toolbar."""
    return html.Label([html.Span(name, className="visually-hidden"), control])


def fields(*children: Any) -> html.Div:
    """Several `field`s in as many columns as fit."""
    return html.Div(list(children), className="fields")


def choice(id: Any, options: dict[str, str], value: str | None = None, **props: Any) -> dbc.RadioItems:
    """A few choices as joined buttons; `options` maps each value to its words."""
    return dbc.RadioItems(
        id=id,
        options=[{"value": key, "label": text} for key, text in options.items()],
        value=next(iter(options)) if value is None else value,
        className="segments",
        inputClassName="btn-check",
        labelClassName="segment",
        **props,
    )


def slider(id: Any, low: float, high: float, step: float, value: float, **props: Any) -> dcc.Slider:
    """A slider with a box for typing its value."""
    return dcc.Slider(low, high, step, value=value, id=id, **{"marks": None, **props})


def notice(text: Any, tone: Tone = "info", action: Any = None) -> html.Div:
    """A sentence that must be seen."""
    role = "alert" if tone == "error" else "status"
    parts = [icon(_ICONS[tone]), html.Div(text, className="notice-text"), action]
    return html.Div(parts, className=f"notice {tone}", role=role)


def badge(text: Any, tone: Tone = "info") -> html.Span:
    """A state in a word or two; the icon repeats what the colour says."""
    return html.Span([icon(_ICONS[tone]), text], className=f"pill {tone}")


def empty(title: str, text: Any = None, action: Any = None, symbol: str = "inbox") -> html.Div:
    """Stands where there is nothing to show yet, and says what to do about it."""
    return html.Div([icon(symbol), html.H2(title), text and html.P(text), action], className="empty")


def loading(text: str = "Loading") -> html.Div:
    """Stands where something is on its way."""
    spinner = html.Span(className="spinner-border spinner-border-sm")
    return html.Div([spinner, html.P(text)], className="empty", role="status")


def details(summary: Any, *children: Any, **props: Any) -> html.Details:
    """Content that stays folded until it is wanted."""
    return html.Details([html.Summary(summary), html.Div(list(children), className="stack")], **props)


def table(head: Sequence[Any], rows: Iterable[Sequence[Any]], numeric: Iterable[int] = ()) -> html.Div:
    """A short table of text or components. The columns numbered in `numeric` align right."""
    right = set(numeric)

    def cells(tag: Any, values: Sequence[Any]) -> html.Tr:
        return html.Tr([tag(v, className="numeric" if i in right else None) for i, v in enumerate(values)])

    body = [html.Thead(cells(html.Th, head)), html.Tbody([cells(html.Td, row) for row in rows])]
    return html.Div(html.Table(body), className="plain-table", tabIndex=0)
