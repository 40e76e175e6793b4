"""The bundled cases that are built by rule."""

import pytest
from pandapower.networks import case118

from scuc_core import load
from tests.iit118 import SWITCHABLE_LINES, iit118
from tools.build_cases import five_bus, ieee_118, rts_24

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize(("name", "rules"), [("five-bus", five_bus), ("rts-24", rts_24)])
def test_a_case_is_what_its_rules_make(name, rules):
    assert rules.build() == load(name)


def test_ieee_118_is_what_its_rules_make_before_ratings():
    """The ratings take some 470 power flows, so the file's own are put in."""
    study, data = load("ieee-118"), ieee_118.unrated(case118())
    for branch, rated in zip(data["branches"], study.branches, strict=True):
        branch.update(rating_mva=rated.rating_mva, emergency_rating_mva=rated.emergency_rating_mva)
    assert study.parse(data) == study


def test_ieee_118_has_the_lines_and_unit_that_khodaei_numbers(reference_data):
    ours, theirs = load("ieee-118"), iit118(reference_data)
    assert [breaker.branch for breaker in ours.breakers if breaker.switchable] == [
        theirs.branches[number - 1].name for number in SWITCHABLE_LINES
    ]
    assert ours.contingencies[-1].units == (f"G{theirs.units[12].bus}",)
