"""Host, Origin, the access token and cookies, through Flask's test client."""

from contextlib import closing

import pytest

from scuc_app.config import Limits
from scuc_app.guards import WORKSPACE_COOKIE, Access, local_path
from scuc_app.jobs.runner import Runner
from scuc_app.server import create_server
from scuc_app.store.store import Store
from scuc_app.workspace import current_workspace
from tests.server.studies import tiny


@pytest.fixture
def client(tmp_path):
    """Make a client of a server that was given this --host, these --allow-host names and this --token."""

    def make(host="127.0.0.1", names=(), token=None):
        server = create_server(runner, Access.of(host, list(names), token))
        server.add_url_rule("/", "count", lambda: str(len(current_workspace().scenarios())))
        server.add_url_rule("/", "add", lambda: current_workspace().create(tiny()).id, methods=["POST"])
        server.add_url_rule("/share", "share", lambda: (w := current_workspace()).share(w.scenario().id))
        server.add_url_rule("/job", "job", lambda: (w := current_workspace()).solve(w.scenario().id).id)
        return server.test_client()

    with closing(Runner(Store(tmp_path), Limits(workers=0))) as runner:
        yield make


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("localhost:8050", None, 200),
        ("127.0.0.1:8050", "http://127.0.0.1:8050", 200),
        ("[::1]:8050", "http://[::1]:8050", 200),
        ("other.example:8050", "http://other.example:8050", 400),
        ("localhost.other.example", None, 400),
        ("192.0.2.1:8050", None, 400),
        ("localhost:8050", "http://other.example", 403),
        ("localhost:8050", "http://localhost:9999", 403),
        ("localhost:8050", "null", 403),
        ("localhost:8050", "http://[", 400),
    ],
)
def test_host_and_origin(client, host, origin, status):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    assert client().post("/", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("host", "names", "needed"),
    [
        *((host, [], False) for host in ("127.0.0.1", "localhost", "::1")),
        *((host, [], True) for host in ("0.0.0.0", "::", "", "192.0.2.1", "class.example")),
        ("127.0.0.1", ["class.example"], True),
    ],
)
def test_whatever_others_can_reach_gets_a_fresh_token(host, names, needed):
    first, second = (Access.of(host, names, None).token for _ in range(2))
    assert (first != second and len(first) >= 32) if needed else first is None


def test_the_token_is_asked_for_once_and_then_leaves_the_address(client):
    browser = client("0.0.0.0", token="right-token")
    for path in ("/", "/?token=wrong", "/?token=", "/?token=\N{SNOWMAN}", "/s/link", "/_dash-layout"):
        assert browser.get(path).status_code == 401
    assert browser.post("/?token=right-token").status_code == 401
    assert browser.get("/health").status_code == 200
    assert browser.get("/", headers={"Authorization": "Bearer right-token"}).status_code == 200
    assert browser.get("/?run=1&token=right-token").location == "/?run=1"
    assert browser.post("/").status_code == 200


@pytest.mark.parametrize("host", ["class.example", "127.0.0.1:8050"])
def test_a_proxy_may_pass_on_the_host_or_replace_it(client, host):
    browser = client(names=["class.example"], token="right-token")
    headers = {"Host": host, "Authorization": "Bearer right-token"}
    assert browser.post("/", headers=headers | {"Origin": "https://class.example"}).status_code == 200
    assert browser.post("/", headers=headers | {"Origin": "https://other.example"}).status_code == 403


def test_each_browser_has_its_own_workspace_and_a_link_copies_into_it(client):
    one, other = client(), client()
    one.get("/"), other.get("/"), one.post("/")
    assert (one.get("/").text, other.get("/").text) == ("1", "0")
    cookie = one.get_cookie(WORKSPACE_COOKIE)
    assert cookie.http_only and cookie.same_site == "Lax"

    link = one.get("/share").text
    assert other.get(link[:-1]).status_code == 404
    assert other.head(link).status_code == 302 and other.get("/").text == "0"
    assert other.get(f"{link}?next=/compare").location == "/compare"
    assert (one.get("/").text, other.get("/").text) == ("1", "1")


def test_only_its_owner_hears_of_a_job(client):
    one, other = client(), client()
    one.get("/"), other.get("/"), one.post("/")
    news = f"/_news/{one.get('/job').text}?seen=an-earlier-output"
    assert one.get(news).json is True
    assert other.get(news).status_code == 404


def test_an_image_on_another_site_does_not_replace_the_workspace(client):
    assert "Set-Cookie" not in client().get("/", headers={"Sec-Fetch-Dest": "image"}).headers


@pytest.mark.parametrize("path", ["//other.example", "/\\other.example", "https://other.example", "/a\r\nb"])
def test_a_redirect_stays_on_this_server(path):
    assert local_path(path) == "/"


def test_the_token_form_keeps_the_query_as_text(client):
    page = client(token="right-token").get("/", query_string={'"><b>': '"><b>'}).text
    assert "<b>" not in page and "&lt;b&gt;" in page
