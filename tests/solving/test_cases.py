"""What the bundled studies are there to show."""

import pytest

from scuc_core import load, solve


@pytest.fixture(scope="module")
def demo():
    return solve(load("demo"))


def test_the_demos_dynamic_rating_and_switching_both_pay(demo):
    static, fixed = (solve(demo.study, **it).summary for it in ({"rating": "static"}, {"switching": "off"}))
    assert demo.summary["objective"] < 0.98 * static["bound"]
    assert demo.summary["objective"] < fixed["bound"] and demo.summary["total_cost"] < fixed["total_cost"]


def test_the_demo_switches_less_and_costs_less_when_wear_counts(demo):
    free = solve(demo.study, switching="free").summary
    assert 0 < demo.summary["switch_operations"] < free["switch_operations"]
    assert demo.summary["total_cost"] < free["total_cost"]


def test_ageing_the_demos_breaker_moves_the_switching_to_another(demo):
    def moved(result):
        return set(result.breakers.query("operations_today > 0")["branch"])

    aged = solve(demo.study.with_breaker("Ridge-Mill", operations=18), start=demo)
    assert (moved(demo), moved(aged)) == ({"Ridge-Mill"}, {"Mill-City"})


def test_ieee_118_is_congested_and_survives_every_single_loss_at_its_peak():
    study, peak = load("ieee-118"), slice(15, 16)
    series = ("air_temperature_c", "wind_speed_m_s", "wind_direction_deg", "irradiance_w_m2")
    hour = study.replace(
        hours=1,
        profiles={name: values[peak] for name, values in study.profiles.items()},
        weather=[it.replace(**{name: getattr(it, name)[peak] for name in series}) for it in study.weather],
        spinning_reserve_mw=study.spinning_reserve_mw[peak],
        operating_reserve_mw=study.operating_reserve_mw[peak],
    )
    result = solve(hour, rating="thermal", security="n-1", gap=0.005)
    assert (result.summary["status"], result.summary["verified"]) == ("optimal", True)
    assert len(result.schedule.states) > 200 and not any(it.shed_mw.any() for it in result.schedule.states)
    assert result.prices.rating_value.any()
