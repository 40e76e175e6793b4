"""A user of the dashboard without a browser: it sends the requests that the pages' scripts send."""

import http.client
import json
import time
from http.cookies import SimpleCookie
from urllib.parse import urlsplit

from scuc_app.guards import WORKSPACE_COOKIE
from scuc_app.store.scenarios import Scenarios
from scuc_app.workspace import owner_of
from tests.harness import PATIENCE, eventually

MATCH = ["MATCH"]


class Refused(Exception):
    """The dashboard showed an error."""


def walk(tree):
    """The properties of every component in a layout."""
    if isinstance(tree, dict) and "props" in tree:
        yield tree["props"]
        yield from walk(tree["props"].get("children"))
    elif isinstance(tree, list):
        for branch in tree:
            yield from walk(branch)


def text_of(tree):
    """What a layout says."""
    if isinstance(tree, dict):
        return text_of(tree.get("props", {}).get("children"))
    return "".join(map(text_of, tree)) if isinstance(tree, list) else str(tree or "")


class Visitor:
    """One tab. `props` holds what it knows of the page, by id and property."""

    def __init__(self, url, cookies=None):
        self._address = urlsplit(url).netloc
        self.cookies = dict(cookies or {})
        self.props = {}
        self._callbacks = []

    @property
    def owner(self):
        """Its workspace's name in the store."""
        return owner_of(self.cookies[WORKSPACE_COOKIE])

    def scenarios(self, store):
        """Its scenarios, reached past the server."""
        return Scenarios(store.database, store.content, self.owner)

    def request(self, path, body=None, **headers):
        """The reply, with its body as `text`. Redirects are not followed."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        if body is not None:
            headers["Content-Type"], body = "application/json", json.dumps(body)
        connection = http.client.HTTPConnection(self._address, timeout=PATIENCE)
        try:
            connection.request("POST" if body else "GET", path, body, headers)
            reply = connection.getresponse()
            reply.text = reply.read().decode(errors="replace")
        finally:
            connection.close()
        for line in reply.headers.get_all("Set-Cookie", ()):
            self.cookies |= {name: morsel.value for name, morsel in SimpleCookie(line).items()}
        return reply

    def paths(self):
        """The pages in the menu."""
        layout = json.loads(self.request("/_dash-layout").text)
        return [props["href"] for props in walk(layout) if props.get("active") == "exact"]

    def open(self, path="/", search=""):
        """Go to a page, and return its layout."""
        if not self._callbacks:
            assert self.request(path).status == 200
            self._callbacks = json.loads(self.request("/_dash-dependencies").text)
        self.props["address", "pathname"], self.props["_pages_location", "search"] = path, search
        self.fire("_pages_location", "pathname", path, "_pages_content")
        return self.props["_pages_content", "children"]

    def type_in(self, sheet, row, field, text):
        """Edit a table's cell. It returns once the server has acknowledged the save."""
        part = {name: _name({"sheet": sheet, "part": name}) for name in ("pending", "problems")}
        self.props[part["pending"], "data"] = [{"row": row, "field": field, "text": str(text)}]
        self.fire({"sheet": sheet, "part": "send"}, "data", {"at": time.time()}, "rowData")
        if self.props[part["pending"], "data"]:
            raise Refused(text_of(self.props[part["problems"], "children"]))

    def solve(self):
        self.fire("solve-asked", "data", time.time())

    def stop(self):
        self.fire("solve-stop", "n_clicks", 1)

    def status(self):
        """What the bar says of the scenario, asked as its timer does."""
        self.fire("solve-tick", "n_intervals", 1, "scenario-status")
        return text_of(self.props["scenario-status", "children"])

    def progress(self):
        """What the bar says of the solve under way."""
        self.status()
        return text_of(self.props["solve-progress", "children"])

    def wait(self):
        """The bar's words once the solve has ended."""
        return eventually(lambda: (now := self.status()) not in ("Queued", "Solving") and now, "the solve")

    def fire(self, component, prop, value, output=""):
        """Set a property, and run the server's callback that takes it and names `output`."""
        pattern = {**component, "sheet": MATCH} if isinstance(component, dict) else component
        trigger = {"id": _name(pattern), "property": prop}
        callback = next(
            each
            for each in self._callbacks
            if trigger in each["inputs"] and output in each["output"] and not each.get("clientside_function")
        )
        self.props[_name(component), prop] = value

        def filled(name, prop):
            target = json.loads(name) | {"sheet": component["sheet"]} if name.startswith("{") else name
            return {"id": target, "property": prop, "value": self.props.get((_name(target), prop))}

        named = [] if callback["no_output"] else callback["output"].strip(".").split("...")
        outputs = [{**filled(*name.rsplit(".", 1)), "value": None} for name in named]
        body = {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "changedPropIds": [f"{_name(component)}.{prop}"],
            **{
                k: [filled(each["id"], each["property"]) for each in callback[k]] for k in ("inputs", "state")
            },
        }
        reply = self.request("/_dash-update-component", body)
        assert reply.status in (200, 204), f"{reply.status}: {reply.text[:500]}"
        self._take(json.loads(reply.text or "{}"))

    def _take(self, answer):
        changes = answer.get("response", {}) | answer.get("sideUpdate", {})
        for name, props in changes.items():
            self.props |= {(name, prop): value for prop, value in props.items()}
            for inner in walk(props.get("children")):
                if "id" in inner and "data" in inner:
                    self.props[_name(inner["id"]), "data"] = inner["data"]
        alert = changes.get("alerts", {}).get("children")
        if any("error" in (props.get("className") or "") for props in walk(alert)):
            raise Refused(text_of(alert))


def _name(component):
    if isinstance(component, str):
        return component
    return json.dumps(component, sort_keys=True, separators=(",", ":"))
