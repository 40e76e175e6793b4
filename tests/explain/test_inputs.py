"""Contradictions are caught before solving, and nothing else is."""

import pytest

from scuc_core import InputError
from scuc_core.explain import check_inputs
from tests.verify import awkward
from tests.verify.awkward import changed

STUDY = awkward.study()
THERMAL = STUDY.with_settings(rating="thermal")
NO_KV = THERMAL.replace(buses=[bus.replace(base_kv=None) for bus in STUDY.buses], weather=[])


def planned(on=(0, 1, 1, 0), p_mw=None, keep=True, **unit):
    plan = {"unit": "G2", "on": on, "p_mw": p_mw or [20 * hour for hour in on], "up_cost": 1, "down_cost": 1}
    return changed(STUDY, "units", "G2", **unit).replace(plans=[plan | {"keep_commitment": keep}])


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (THERMAL.replace(weather=[]), "thermal rating needs weather"),
        (NO_KV, r"base_kv \(in kV\) for buses a and b. It also needs weather"),
        (NO_KV.replace(branches=[b.replace(rating_mva=None, conductor=None) for b in STUDY.branches]), "kV"),
        (changed(STUDY, "branches", "ab", max_temperature_c=40), "'ab': max_temperature_c"),
        (
            changed(STUDY, "renewables", "Wind", min_mw=[0, 0, 21, 0]),
            r"'Wind': in hour 3, min_mw \(21\).* 20 MW",
        ),
        (
            changed(STUDY, "renewables", "Wind", available_mw=None).replace(weather=[]),
            "'Wind': give available_mw",
        ),
        (
            changed(STUDY, "storage", "Store", power_mw=3, final_mwh=12),
            r"'Store': final_mwh \(12\).* 11.4 MWh",
        ),
        (planned(p_mw=[0, 20, 70, 0]), r"'G2', hour 3: p_mw is 70, outside .* max_mw \(60\)"),
        (planned(p_mw=[5, 20, 20, 0]), "hour 1: p_mw is 5, but the plan has the unit off"),
        (planned(min_up_hours=3), "hour 4: the unit stops after 2 h on, but min_up_hours is 3"),
        (planned(min_down_hours=4), "hour 2: the unit starts after 3 h off, but min_down_hours is 4"),
        (planned(must_run=True), "hour 1: the unit is off, but has must_run"),
        (
            planned((1, 1, 0, 0), initially_on=True, initial_mw=60, ramp_down_mw=10, shutdown_limit_mw=39),
            "hour 3: the unit stops, but cannot fall",
        ),
    ],
)
def test_a_contradiction_is_named(study, message):
    with pytest.raises(InputError, match=message):
        check_inputs(study)


@pytest.mark.parametrize(
    "study",
    [
        THERMAL,
        NO_KV.with_settings(rating="static"),
        NO_KV.with_settings(network="none"),
        STUDY.replace(profiles={"day": [100] * 4}),
        changed(STUDY, "storage", "Store", power_mw=3, final_mwh=11.4),
        planned(min_up_hours=2, min_down_hours=3),
        planned(min_up_hours=3, keep=False),
        planned(min_up_hours=3).replace(outages=[{"unit": "G2", "first_hour": 4}]),
        planned((1, 1, 0, 0), initially_on=True, initial_mw=60, ramp_down_mw=10, shutdown_limit_mw=40),
    ],
)
def test_what_can_be_scheduled_is_let_through(study):
    assert check_inputs(study) is None
