"""The plain page that the server shows when it cannot show the dashboard."""

from __future__ import annotations

import flask
from werkzeug import Response

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{{ title }} - SCUC Explorer</title>
<style>
  body { font: 1.05rem/1.5 system-ui, sans-serif; color: #1c2733 }
  main { max-width: 30rem; margin: 15vh auto; padding: 1rem }
  small { color: #55626f; font-weight: 600 }
  h1 { font-size: 1.6rem; margin: .2rem 0 }
  form { display: flex; gap: .5rem }
  input, button { font: inherit; padding: .5rem .8rem; border: 1px solid #768390; border-radius: .4rem }
  input { flex: 1; min-width: 0 }
  button { background: #0b5cad; border-color: #0b5cad; color: white }
</style>
<main>
  <small>SCUC Explorer</small>
  <h1>{{ title }}</h1>
  <p>{{ text }}</p>
  {% if ask_token %}
  <form>
    {% for name, value in request.args.items() if name != "token" %}
    <input type="hidden" name="{{ name }}" value="{{ value }}">
    {% endfor %}
    <input name="token" aria-label="Access token" autocomplete="off" autofocus required>
    <button>Open</button>
  </form>
  {% elif status >= 404 %}
  <p><a href="/">Go to the dashboard</a></p>
  {% endif %}
</main>
</html>"""


def notice(status: int, title: str, text: str, ask_token: bool = False) -> Response:
    """A page with one message. Everything in it is escaped."""
    page = flask.render_template_string(_PAGE, status=status, title=title, text=text, ask_token=ask_token)
    return Response(page, status, mimetype="text/html")
