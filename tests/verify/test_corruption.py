"""For each kind of constraint: a good schedule passes, and a corrupted one is caught where it is wrong."""

from dataclasses import replace

import numpy as np
import pytest

from scuc_core.physics.grid import Grid
from scuc_core.verify import check
from tests.verify import awkward
from tests.verify.awkward import changed, edited

G1, G2, G3, WIND, STORE = range(5)
AB, BC, FG, GH = 0, 2, 6, 7


def failures(study, schedule, claimed=None):
    verdict = check(study, schedule, claimed)
    failed = {m.kind: (m.element, m.hour) for m in verdict.margins if not m.passed}
    assert verdict.passed == (not failed) == verdict.headline.startswith("Verified")
    assert sum(message.level == "error" for message in verdict.messages) == len(failed)
    return failed


def plain(**settings):
    """DC, with no contingency."""
    return awkward.study(**{"network": "dc", "security": "none", **settings})


def g2(study=None, **limits):
    return changed(study or plain(), "units", "G2", **limits)


def case(kind, place, study, **changes):
    return pytest.param(kind, place, study, changes, id=kind)


PLAN = {"unit": "G2", "on": [0, 1, 1, 0], "p_mw": [0, 15, 25, 0], "up_cost": 7, "down_cost": 3}
STAYS_ON = {"on": {(G2, 3): True}, "p_mw": {(G2, 3): 10}}
ONE_HOUR = {"on": {(G2, 2): False}, "p_mw": {(G2, 2): 0}}
STARTS_EARLY = {"on": {(G2, 0): True}, "p_mw": {(G2, 0): 10}}
STAYS_OPEN = {"closed": {(BC, 3): False}}
AC = plain(network="ac", switching="off")
SECURE = awkward.study()
CASES = [
    case("unit output", ("G2", 3), plain(), p_mw={(G2, 2): 60.1}),
    case("unit output", ("G2", 2), plain(), p_mw={(G2, 1): 9.9}),
    case("unit output", ("G2", 1), plain(), p_mw={(G2, 0): 0.1}),
    case("ramp", ("G2", 3), g2(ramp_up_mw=18), p_mw={(G2, 2): 30.1}),
    case("ramp", ("G2", 4), g2(ramp_down_mw=19), **STAYS_ON),
    case(
        "ramp", ("G3", 1), changed(plain(), "units", "G3", initial_mw=10, ramp_down_mw=1), shed={(6, 0): 0.5}
    ),
    case("ramp", ("G2", 4), g2(plain(reserve_rule="ramp"), ramp_down_mw=20), p_mw={(G2, 2): 30.1}),
    case("start-up limit", ("G2", 2), g2(startup_limit_mw=12), p_mw={(G2, 1): 12.1}),
    case("shut-down limit", ("G2", 4), g2(shutdown_limit_mw=30), p_mw={(G2, 2): 30.1}),
    case("minimum up time", ("G2", 3), g2(min_up_hours=2), **ONE_HOUR),
    case("minimum down time", ("G2", 1), g2(min_down_hours=3), **STARTS_EARLY),
    case(
        "must-run",
        ("G3", 2),
        changed(plain(), "units", "G3", must_run=True),
        on={(G3, 1): False},
        shed={(6, 1): 10},
    ),
    case("plan", ("G2", 4), plain().replace(plans=[PLAN]), **STAYS_ON),
    case("outage", ("G2", 4), plain().replace(outages=[{"unit": "G2", "first_hour": 4}]), **STAYS_ON),
    case("outage", ("gh", 2), plain(), closed={(GH, 1): True}),
    case("renewable output", ("Wind", 2), plain(), p_mw={(WIND, 1): 20.1}),
    case(
        "renewable output",
        ("Wind", 4),
        changed(plain(), "renewables", "Wind", min_mw=[10] * 4),
        p_mw={(WIND, 3): 9},
    ),
    case("storage power", ("Store", 1), plain(), p_mw={(STORE, 0): -10.1}),
    case("stored energy", ("Store", 2), plain(), p_mw={(STORE, 1): -3}),
    case("stored energy", ("Store", 3), plain(), p_mw={(STORE, 2): 9.1, (STORE, 3): -5}),
    case(
        "stored energy",
        ("Store", 4),
        changed(plain(), "storage", "Store", final_mwh=4),
        p_mw={(STORE, 3): 0.5},
    ),
    case(
        "spinning reserve",
        (None, 3),
        g2(
            changed(
                changed(plain(), "units", "G1", reserve_mw_per_min=0.1), "units", "G3", reserve_mw_per_min=0
            )
        )
        .with_settings(switching="off")
        .replace(spinning_reserve_mw=[0, 0, 31, 0]),
        p_mw={(G2, 2): 30.1},
    ),
    case(
        "spinning reserve",
        (None, 2),
        changed(
            g2(plain(reserve_rule="ramp", switching="off"), startup_limit_mw=20),
            "units",
            "G1",
            reserve_mw_per_min=0,
        ).replace(spinning_reserve_mw=[0, 198, 0, 0]),
        p_mw={(G2, 1): 12.1},
    ),
    case(
        "operating reserve",
        (None, 1),
        plain().replace(operating_reserve_mw=[400 + 10 - 136, 0, 0, 0]),
        p_mw={(WIND, 0): 14},
    ),
    case("breaker position", ("ab", 1), plain(), closed={(AB, 0): False}),
    case("breaker position", ("bc", 4), plain(switching="off"), **STAYS_OPEN),
    case("rated operations", ("bc", None), plain().with_breaker("bc", operations=21), **STAYS_OPEN),
    case("operation cap", (None, None), plain(max_operations=2), **STAYS_OPEN),
    case("minimum closed time", ("bc", 4), plain().with_breaker("bc", min_closed_hours=2), **STAYS_OPEN),
    case(
        "closing angle", ("bc", 3), plain().with_breaker("bc", max_closing_angle_deg=1.0), p_mw={(G2, 1): 60}
    ),
    case("shedding", ("c", 1), plain(), shed={(2, 0): 82}),
    case("shedding", ("c", 1), plain(), shed={(2, 0): -1}),
    case("balance", ("h", 1), plain(switching="off"), shed={(7, 0): 1}),
    case(
        "current",
        ("ac", 1),
        changed(plain(switching="off"), "branches", "ac", rating_mva=66),
        p_mw={(WIND, 0): 0},
    ),
    case("current", ("ac", 1), changed(AC, "branches", "ac", terminal_limit_mva=67.1), p_mw={(WIND, 0): 0}),
    case(
        "current",
        ("de", 3),
        changed(AC, "branches", "de", rating_mva=53),
        p_mw={(WIND, 2): 20, (STORE, 2): 0},
    ),
    case(
        "current",
        ("ab", 3),
        changed(AC.with_settings(rating="ampacity"), "branches", "ab", rating_mva=70),
        p_mw={(G2, 2): 10},
    ),
    case(
        "temperature",
        ("ab", 3),
        changed(AC.with_settings(rating="thermal"), "branches", "ab", rating_mva=70),
        p_mw={(G2, 2): 10},
    ),
    case(
        "voltage",
        ("c", 3),
        changed(AC, "buses", "c", min_vm_pu=1.003),
        on={(G2, 2): False},
        p_mw={(G2, 2): 0},
    ),
    case("voltage", ("c", 3), changed(AC, "buses", "c", max_vm_pu=1.018), shed={(2, 2): 60}),
    case(
        "closing angle",
        ("bc", 3),
        plain(closing_angle="closed").with_breaker("bc", max_closing_angle_deg=1.0),
        p_mw={(G2, 2): 60},
    ),
]


@pytest.mark.parametrize(("kind", "place", "study", "changes"), CASES)
def test_one_broken_rule_is_caught(kind, place, study, changes):
    assert failures(study, awkward.schedule(study)) == {}
    assert failures(study, awkward.schedule(study, **changes)) == {kind: place}


def test_a_split_network_is_caught():
    study = plain().with_breaker("fg", switchable=True)
    schedule = awkward.schedule(study, closed={(FG, 3): False}, shed={(6, 3): 10})
    assert failures(study, schedule)["connectivity"] == (None, 4)


def test_a_line_that_closes_too_soon_is_caught():
    study = plain().with_breaker("bc", min_open_hours=2)
    assert failures(study, awkward.schedule(study, closed={(BC, 2): False})) == {}
    assert failures(study, awkward.schedule(study)) == {"minimum open time": ("bc", 3)}


def test_reactive_power_is_the_power_flows_not_the_schedules():
    schedule = awkward.schedule(AC)
    needed = schedule.q_mvar[G2, 2]
    assert failures(g2(AC, max_mvar=needed - 0.9), schedule) == {}
    flattering = edited(schedule, "q_mvar", (G2, 2), needed - 1.1)
    assert failures(g2(AC, max_mvar=needed - 1.1), flattering)["reactive power"] == ("b", 3)


@pytest.mark.parametrize("network", ["ac", "dc", "none"])
@pytest.mark.parametrize("share", [0.0009, -0.0009, 0.0011, -0.0011])
def test_balance_holds_to_a_thousandth_of_load(network, share):
    study = plain(network=network, switching="off")
    good = awkward.schedule(study)
    schedule = edited(good, "p_mw", (G1, 1), good.p_mw[G1, 1] + share * 157)
    assert failures(study, schedule) == ({"balance": (None, 2)} if abs(share) > 0.001 else {})


@pytest.mark.parametrize(
    ("field", "row", "step", "kind"),
    [
        ("flow_mw", AB, 3, "reported flows"),
        ("flow_mvar", AB, 3, "reported flows"),
        ("current_mva", AB, -3, "reported flows"),
        ("vm_pu", 2, 0.003, "reported voltages"),
        ("q_mvar", G1, 2, "reported reactive power"),
        ("q_mvar", WIND, 1.1, "reactive power"),
        ("reserve_up_mw", G2, 48.1, "contingency reserve"),
        ("reserve_down_mw", G2, 2.1, "contingency reserve"),
        ("reserve_up_mw", G1, -1, "contingency reserve"),
        ("reserve_up_mw", WIND, 1, "contingency reserve"),
        ("p_mw", G1, np.nan, "form"),
    ],
)
def test_one_wrong_cell_is_caught(field, row, step, kind):
    good = awkward.schedule(AC)
    failed = failures(AC, edited(good, field, (row, 1), getattr(good, field)[row, 1] + step))
    assert kind in failed and set(failed) <= {kind, f"reported {kind}"}


def test_a_schedule_of_another_study_is_refused():
    good = awkward.schedule(AC)
    assert list(failures(AC, replace(good, p_mw=good.p_mw[:, :3]))) == ["form"]


def test_a_dispatch_with_no_power_flow_fails_in_that_hour_only():
    heavy = AC.replace(profiles={"day": [0.9, 30.0, 1.1, 1.0]})
    failed = failures(heavy, awkward.schedule(AC))
    assert failed["power flow"] == (None, 2)
    assert {hour for _, hour in failed.values()} == {2}


def test_an_outage_waives_minimum_up_time_ramp_and_shut_down_limit():
    strict = g2(min_up_hours=8, ramp_down_mw=1, shutdown_limit_mw=10)
    assert set(failures(strict, awkward.schedule(strict))) == {"minimum up time", "shut-down limit"}
    for rule in ("ten-minute", "ramp"):
        tripped = strict.replace(outages=[{"unit": "G2", "first_hour": 4}]).with_settings(reserve_rule=rule)
        result = awkward.result(tripped)
        assert failures(tripped, result.schedule, result.summary) == {}


def test_must_run_waits_for_minimum_down_time_and_no_longer():
    outage = [{"unit": "G2", "first_hour": 4}]
    schedule = awkward.schedule(plain())
    assert failures(g2(must_run=True, min_down_hours=3).replace(outages=outage), schedule) == {}
    assert failures(g2(must_run=True, min_down_hours=2).replace(outages=outage), schedule) == {
        "must-run": ("G2", 1)
    }


def test_a_line_outage_is_no_operation():
    study = plain(switching="off").replace(outages=[{"branch": "bc", "first_hour": 2, "last_hour": 2}])
    schedule = awkward.schedule(study, closed={(BC, 1): False})
    assert failures(study, schedule, {"switch_operations": 0}) == {}


@pytest.fixture(scope="module")
def secure():
    return awkward.result(SECURE)


def with_state(schedule, name, hour, change):
    states = [change(s) if (s.name, s.hour) == (name, hour) else s for s in schedule.states]
    return replace(schedule, states=tuple(state for state in states if state))


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("Line", lambda state: None, "states"),
        ("Unit", lambda state: None, "states"),
        ("bc", lambda state: None, "states"),
        ("Line", lambda state: replace(state, hour=2), "form"),
        ("Line", lambda state: replace(state, name="Other"), "form"),
        ("Line", lambda state: edited(state, "p_mw", G2, 30.1), "redispatch"),
        ("Line", lambda state: edited(state, "p_mw", WIND, 20.1), "redispatch"),
        ("Line", lambda state: edited(state, "p_mw", STORE, -0.1), "redispatch"),
        ("Unit", lambda state: edited(state, "p_mw", G2, 0.1), "redispatch"),
        ("Line", lambda state: edited(state, "closed", 1, True), "corrective switching"),
        ("Line", lambda state: edited(state, "closed", BC, False), "corrective switching"),
        ("bc", lambda state: edited(state, "shed_mw", 2, 0.0), "balance after a loss"),
    ],
)
def test_a_corrupted_state_is_caught(secure, name, change, kind):
    assert kind in failures(SECURE, with_state(secure.schedule, name, 3, change))


@pytest.mark.parametrize(
    ("kind", "study"),
    [
        ("current after a loss", changed(SECURE, "branches", "ab", rating_mva=75, emergency_rating_mva=83)),
        (
            "voltage after a loss",
            changed(SECURE, "buses", "c", min_vm_pu=1.0).with_settings(contingency_voltage_margin_pu=0.001),
        ),
    ],
)
def test_a_limit_that_only_a_loss_breaks_is_caught(secure, kind, study):
    assert list(failures(study, secure.schedule)) == [kind]


def test_thermal_inertia_carries_a_line_through_a_short_overload_only():
    study = changed(SECURE, "branches", "ab", rating_mva=88, wind_factor=0.05).with_settings(rating="thermal")
    schedule = awkward.schedule(study)
    assert failures(study.with_settings(contingency_minutes=1), schedule) == {}
    long = study.with_settings(contingency_minutes=60)
    assert failures(long, schedule) == {"temperature after a loss": ("ab", 4)}
    assert failures(study.with_settings(rating="ampacity"), schedule) == {"current after a loss": ("ab", 4)}


def test_a_corrective_closing_keeps_the_angle_limit():
    study = awkward.study(network="dc", corrective_switching=True)
    schedule = awkward.schedule(study)

    def close(state):
        closed = edited(state, "closed", BC, True).closed
        flow = awkward.power_flow(Grid(study), 1, schedule.on[:, 1], state.p_mw, closed, state.shed_mw)
        return replace(state, closed=closed, current_mva=flow["current_mva"])

    corrected = with_state(schedule, "Line", 2, close)
    assert failures(study, corrected) == {}
    tight = study.with_breaker("bc", max_closing_angle_deg=0.5)
    stays_open = with_state(
        awkward.schedule(study, closed={(BC, 2): False, (BC, 3): False}), "Line", 2, close
    )
    assert failures(tight, stays_open) == {"closing angle": ("bc", 2)}


@pytest.mark.parametrize(
    ("key", "step", "kind"),
    [
        ("operating_cost", 0.05, "operating cost"),
        ("total_cost", -1.0, "total cost"),
        ("shed_mwh", 0.01, "shed energy"),
        ("contingency_shed_mwh", 0.01, "shed energy after a loss"),
        ("eens_mwh", 0.001, "EENS"),
        ("switch_operations", 1, "operation count"),
        ("max_failure_probability", 1e-4, "failure probability"),
        ("max_temperature_c", -0.6, "peak temperature"),
        ("total_cost", np.nan, "total cost"),
    ],
)
def test_a_wrong_claim_is_caught(secure, key, step, kind):
    assert list(failures(SECURE, secure.schedule, secure.summary | {key: secure.summary[key] + step})) == [
        kind
    ]


@pytest.mark.parametrize("study", [SECURE, plain(failure_model="cumulative"), plain().replace(plans=[PLAN])])
def test_true_claims_pass(study):
    result = awkward.result(study)
    run_back = replace(result.schedule, reserve_down_mw=result.schedule.reserve_down_mw / 2)
    for schedule in (result.schedule, run_back):
        assert failures(study, schedule, awkward.result(study, schedule).summary) == {}
