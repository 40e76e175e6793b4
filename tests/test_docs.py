"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

from scuc_core.solving.formulation import Formulation
from tests.verify.random_studies import random_study

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_formulation_names_every_constraint():
    names = {name for seed in range(25) for name in Formulation(random_study(seed)).model.constraints}
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "formulation.md").read_text("utf-8")))
    assert len(names) > 60
    assert {name for name in names - documented if not name.startswith("estimated_")} == set()
