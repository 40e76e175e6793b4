"""What the solver returns must pass the check, and pandapower on the exported hours."""

import numpy as np
import pandapower as pp
import pytest

import scuc_core
from scuc_core.export import verify_folder, write_result
from tests.verify.random_studies import random_study


@pytest.mark.parametrize("rating", ["static", "ampacity", "thermal"])
@pytest.mark.parametrize("name", ["demo", "six-bus", "five-bus", "rts-24", "ieee-118"])
def test_pandapower_confirms_every_exported_hour(name, rating, tmp_path):
    result = scuc_core.solve(scuc_core.load(name), rating=rating, gap=0.05)
    assert result.summary["verified"], result.verdict.headline
    write_result(result, tmp_path)
    assert verify_folder(tmp_path).passed
    paths = sorted(tmp_path.glob("networks/hour-*.json"))
    assert len(paths) == result.study.hours
    for path in paths:
        net = pp.from_json(str(path))
        pp.runpp(net, numba=False)
        if result.study.settings.network == "ac":
            assert net.res_bus.vm_pu.between(net.bus.min_vm_pu - 0.002, net.bus.max_vm_pu + 0.002).all()
            on = net.gen.in_service
            assert (
                net.res_gen.q_mvar[on].between(net.gen.min_q_mvar[on] - 1, net.gen.max_q_mvar[on] + 1).all()
            )
        else:
            pp.rundcpp(net)
        assert abs(net.res_gen.p_mw.sum() - net.gen.p_mw.sum()) <= 0.001 * net.load.p_mw.sum()
        assert np.nanmax([*net.res_line.loading_percent, *net.res_trafo.loading_percent]) <= 100.5


@pytest.mark.parametrize("seed", [*range(8), *range(9, 13)])
def test_random_studies_with_every_feature_pass(seed):
    result = scuc_core.solve(random_study(seed))
    assert result.summary["verified"], result.verdict.headline if result.verdict else result.search.status


def test_the_repair_never_takes_power_from_idle_wind():
    settings = {"network": "ac", "rating": "thermal", "radiation": "linear", "switching": "reliability"}
    result = scuc_core.solve(random_study(6014), **settings)
    assert result.summary["verified"], result.verdict.headline


def test_reactive_limits_hold_after_losing_a_line_that_carries_no_real_power():
    line = {"from_bus": "A", "to_bus": "B", "x_pu": 0.05, "rating_mva": 100}
    study = scuc_core.Study.parse(
        {
            "name": "reactive corridor",
            "hours": 1,
            "buses": [{"name": name, "base_kv": 138} for name in "AB"],
            "branches": [{"name": "one", **line}, {"name": "other", **line}],
            "loads": [
                {"name": "town", "bus": "A", "p_mw": 50},
                {"name": "works", "bus": "B", "p_mw": 5, "q_mvar": 40},
            ],
            "units": [
                {"name": "large", "bus": "A", "max_mw": 100, "cost_per_mwh": 20, "max_mvar": 100},
                {"name": "small", "bus": "B", "max_mw": 5, "cost_per_mwh": 10, "max_mvar": 10},
            ],
            "contingencies": [{"name": "line one", "branches": ["one"]}],
        }
    )
    result = scuc_core.solve(study, network="ac", rating="static", security="listed")
    assert result.summary["verified"], result.verdict.headline
    assert result.schedule.states[0].q_mvar[1] == pytest.approx(10, abs=0.01)
