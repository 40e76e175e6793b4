"""Switching and breaker reliability against enumeration."""

import numpy as np
import pytest

from scuc_core import solve
from tests.solving.brute import chance_of_failure, least_cost, random_network
from tests.solving.small import METHODS


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_three_switchable_lines_give_the_best_connected_topology(seed, method):
    case = random_network(seed, 1, 3, switching="free")
    assert solve(case, method=method).summary["objective"] == pytest.approx(least_cost(case), rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_price_per_operation_gives_the_best_plan(seed, method):
    case = random_network(seed, 3, 3, switching="counted", operation_cost=150)
    assert solve(case, method=method).summary["objective"] == pytest.approx(least_cost(case), rel=1e-6)


@pytest.mark.parametrize("failure_model", ["conditional", "cumulative"])
@pytest.mark.parametrize("method", METHODS)
def test_linearised_eens_is_the_nonlinear_formula(method, failure_model):
    with_eens = 0
    for seed in range(8):
        case = random_network(seed, 3, 2, switching="reliability", failure_model=failure_model)
        result = solve(case, method=method)
        assert result.summary["objective"] == pytest.approx(least_cost(case), rel=1e-6), seed
        assert result.summary["total_cost"] == pytest.approx(result.summary["objective"], rel=1e-6), seed
        today = result.breakers.set_index("branch")["operations_today"]
        chance = {it.branch: chance_of_failure(it, today[it.branch], case.settings) for it in case.breakers}
        eens = sum(chance[state.name] * np.sum(state.shed_mw) for state in result.schedule.states)
        assert result.summary["eens_mwh"] == pytest.approx(eens, abs=1e-6), seed
        with_eens += eens > 0.1
    assert with_eens >= 2
