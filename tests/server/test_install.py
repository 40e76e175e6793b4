"""The installed product, in a clean environment outside the checkout. These need a package index."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.harness import ROOT, Server
from tests.visitor import Visitor, text_of

pytestmark = pytest.mark.install

UV = (sys.executable, "-m", "uv")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository(folder):
    """The checkout as it is now, committed."""
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*author, "commit", "-m", "Test")):
        run("git", *step, cwd=folder)
    return folder


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is not a git checkout")
def test_the_wheel_and_the_git_url_give_the_whole_product(tmp_path, monkeypatch):
    for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "VIRTUAL_ENV"):
        monkeypatch.delenv(name, raising=False)
    source, home = repository(tmp_path / "source"), tmp_path / "a folder with \N{SNOWMAN}"
    home.mkdir()
    run(*UV, "build", "--python", sys.executable, "--out-dir", tmp_path, cwd=source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        carried = {name: archive.read(name) for name in archive.namelist()}
    assert {name.split("/")[0] for name in carried if ".dist-info" not in name} == {"scuc_app", "scuc_core"}
    assert any(name.endswith("licenses/LICENSE") for name in carried)

    run(*UV, "venv", "--python", sys.executable, "env", cwd=home)
    scripts = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = (*UV, "pip", "install", "--python", home / "env", "-c", source / "constraints.txt")
    scuc = scripts / "scuc"

    def solve_demo():
        summary = json.loads(run(scuc, "solve", "demo", "--json", cwd=home))
        assert summary["status"] == "optimal" and summary["verified"]

    run(*install, wheel, cwd=home)
    solve_demo()
    with Server(home / "data", "--workers", 1, command=(scuc, "serve"), cwd=home) as server:
        visitor = Visitor(server.url)
        visitor.open("/")
        assert visitor.wait() == "Results up to date"
        paths = visitor.paths()
        assert len(paths) >= len(list((source / "pages").glob("[!_]*.py"))) > 0
        for path in paths:
            said = text_of(visitor.open(path))
            assert said and "This cannot be shown" not in said, path
        for asset in (source / "assets").glob("[!.]*.*"):
            assert visitor.request(f"/assets/{asset.name}").status == 200
        assert visitor.request("/bootstrap/bootstrap.min.css").status == 200
        assert "Traceback" not in server.output

    run(*UV, "pip", "uninstall", "--python", home / "env", "scuc-explorer", cwd=home)
    run(*install, f"git+{source.as_uri()}", cwd=home)
    (packages,) = (home / "env").glob("[lL]ib/**/site-packages")
    for name, content in carried.items():
        assert ".dist-info" in name or (packages / name).read_bytes() == content, name
    solve_demo()
    shutil.rmtree(home)
