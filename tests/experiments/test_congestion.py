"""Congestion management, against enumeration and pandapower."""

import itertools

import networkx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from scuc_core import InputError, Study, solve
from scuc_core.experiments import Runner, congestion, shift_factors, unit_changes
from scuc_core.experiments.plans import parse_outage, read_plan
from tests.experiments.small import bypass

HERE = Runner(workers=0)
ENDS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (0, 4)]
SWITCHABLE, HOURS, OUT = (2, 4, 7), 3, 1


def random_system(seed):
    """Five buses with a unit each, and a plan that has units 0 and 1 serve all the load."""
    random = np.random.default_rng(seed)
    x, limit = random.uniform(0.05, 0.3, len(ENDS)), random.uniform(15, 90, len(ENDS))
    load, price = random.uniform(0, 70, (5, HOURS)), np.array([5, 6, *random.uniform(20, 60, 3)])
    plan = np.outer([0.6, 0.4, 0, 0, 0], load.sum(axis=0))
    return x, limit, load, price, plan


def as_study(x, limit, load, price, plan):
    return Study.parse(
        {
            "hours": HOURS,
            "buses": [{"name": bus} for bus in range(5)],
            "branches": [
                {"name": f"{a}-{b}", "from_bus": a, "to_bus": b, "x_pu": x[k], "rating_mva": limit[k]}
                for k, (a, b) in enumerate(ENDS)
            ],
            "loads": [{"name": bus, "bus": bus, "p_mw": 1, "profile": bus} for bus in range(5)],
            "profiles": {str(bus): load[bus].tolist() for bus in range(5)},
            "units": [{"name": f"G{n}", "bus": n, "max_mw": 400, "cost_per_mwh": price[n]} for n in range(5)],
            "breakers": [{"branch": "{}-{}".format(*ENDS[k]), "switchable": True} for k in SWITCHABLE],
            "settings": {"gap": 0},
        }
    )


def least_redispatch(x, limit, load, price, plan, hour, closed):
    """One hour and topology as a linear programme in rises, falls and angles."""
    rows = [k for k in range(len(ENDS)) if k not in SWITCHABLE or closed[SWITCHABLE.index(k)]]
    assert networkx.is_connected(networkx.Graph([ENDS[k] for k in rows]))
    incidence = np.array([np.eye(5)[ENDS[k][0]] - np.eye(5)[ENDS[k][1]] for k in rows])
    flows = np.hstack([np.zeros((len(rows), 10)), incidence / x[rows, None]])
    planned = np.where(np.arange(5) == OUT, 0, plan[:, hour])
    rises = [(0, 0 if unit == OUT else 400 - planned[unit]) for unit in range(5)]
    found = linprog(
        [*price, *price, *[0] * 5],
        A_ub=np.vstack([flows, -flows]),
        b_ub=np.tile(limit[rows], 2),
        A_eq=np.hstack([np.eye(5), -np.eye(5), np.zeros((5, 5))]) - incidence.T @ flows,
        b_eq=load[:, hour] - planned,
        bounds=[*rises, *((0, most) for most in planned), *[(None, None)] * 5],
    )
    return found.fun if found.success else np.inf


def enumerated_front(*system):
    topologies = list(itertools.product((1, 0), repeat=len(SWITCHABLE)))
    cost = {
        (hour, closed): least_redispatch(*system, hour, closed)
        for hour in range(HOURS)
        for closed in topologies
    }
    days = sorted(
        (np.abs(np.diff([topologies[0], *day], axis=0)).sum(), sum(cost[key] for key in enumerate(day)))
        for day in itertools.product(topologies, repeat=HOURS)
    )
    front = [days[0]]
    for operations, total in days:
        if total < front[-1][1] - 0.005:
            front.append((operations, total))
    return front


def managed(system, **options):
    plan = pd.DataFrame(
        [(hour + 1, f"G{unit}", 1, p_mw) for (unit, hour), p_mw in np.ndenumerate(system[-1])],
        columns=["hour", "unit", "on", "p_mw"],
    )
    return congestion(as_study(*system), [f"G{OUT}"], plan=plan, runner=HERE, **options)


@pytest.fixture(scope="module", params=[8, 18, 48])
def case(request):
    system = random_system(request.param)
    return system, enumerated_front(*system), managed(system, operation_cost=200)


def test_the_front_equals_enumeration(case):
    _, front, report = case
    assert len(front) >= 4
    assert report.table["operations"].tolist() == [operations for operations, _ in front]
    assert report.table["cost"].tolist() == pytest.approx([cost for _, cost in front], abs=0.01)
    assert report.table["verified"].all() and report.complete and not report.warnings


def test_the_chosen_point_is_the_optimum_of_the_weighted_model(case):
    _, front, report = case
    (chosen,) = report.table[report.table["chosen"]].itertuples()
    weighted = solve(report.results["0"].study, switching="counted", max_operations=None)
    assert chosen.weighted_cost == pytest.approx(min(cost + 200 * count for count, cost in front), abs=0.01)
    assert chosen.weighted_cost == pytest.approx(weighted.summary["objective"], abs=0.01)


def test_each_point_is_best_at_the_prices_that_it_states_and_a_dent_at_none(case):
    _, front, report = case
    table = report.table.fillna({"best_to": np.inf})
    assert table["best_from"].isna().any()
    for price in np.geomspace(0.1, 10_000, 60):
        best = min(front, key=lambda point: point[1] + price * point[0])[0]
        assert table.query("best_from <= @price <= best_to")["operations"].tolist() == [best]


def test_changes_balance_and_account_for_the_cost(case):
    (_, _, _, price, plan), _, report = case
    for point in report.table.itertuples():
        changes = unit_changes(report.results[str(point.operations)])
        moves = changes.pivot(index="unit", columns="hour", values="change_mw").to_numpy()
        assert moves.sum(axis=0) == pytest.approx(0, abs=1e-5)
        assert moves[OUT] == pytest.approx(-plan[OUT])
        assert np.delete(price * np.abs(moves).sum(axis=1), OUT).sum() == pytest.approx(point.cost, abs=0.01)


def test_shift_factors_are_those_of_the_hours_own_topology(case):
    import pandapower

    (x, *_), _, report = case
    result = list(report.results.values())[-1]
    hour = int(np.argmin(result.schedule.closed.sum(axis=0))) + 1
    closed = result.schedule.closed[:, hour - 1]
    assert not closed.all()
    net = pandapower.create_empty_network()
    pandapower.create_buses(net, 5, 100)
    pandapower.create_ext_grid(net, 0)
    for (a, b), reactance, state in zip(ENDS, x, closed, strict=True):
        pandapower.create_line_from_parameters(net, a, b, 1, 0, reactance, 0, 1, in_service=state)
    pandapower.create_sgen(net, 3, 1.0)
    pandapower.rundcpp(net, numba=False)
    ours = shift_factors(result, hour).query("unit == 'G3'")
    assert ours["shift_factor"].tolist() == pytest.approx(
        net.res_line["p_from_mw"].fillna(0).tolist(), abs=1e-8
    )
    assert set(ours["reference_bus"]) == {"0"}


def test_the_network_blind_plan_is_the_default():
    """The plan has 100 MW from A. Each MWh that B must take over is paid $20 + $50."""
    report = congestion(bypass(), runner=HERE)
    assert report.table[["operations", "cost"]].to_numpy() == pytest.approx(
        np.array([[0, 11_200], [1, 5_600]])
    )
    assert report.headline == (
        "At $50 an operation, the best redispatch costs $5,600 with 1 operation, "
        "against $11,200 with 0 operations."
    )


def test_a_line_outage_a_flat_price_and_no_switchable_line():
    report = congestion(bypass().with_settings(switchable=[]), ["weak@2"], price=1, runner=HERE)
    assert report.table["cost"].tolist() == pytest.approx([2 * 80 + 2 * 40])
    assert "No line of the study may switch" in report.notes[0]


def test_the_outage_of_an_idle_unit_is_pointed_out():
    plan = pd.DataFrame({"hour": 1, "unit": ["cheap", "dear"], "p_mw": [10, 0]})
    report = congestion(bypass(1, load=10), "dear", plan=plan, runner=HERE)
    assert report.notes[0] == "The plan does not run dear in the hours of its outage."


def test_a_stop_before_the_plan_gives_an_empty_report():
    report = congestion(bypass(), runner=Runner(workers=0, stop=lambda: True))
    assert report.table.empty and not report.complete


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dear", ("dear", None, 1, None)),
        ("weak@2", (None, "weak", 2, 2)),
        (" branch A-B @ 3-5", (None, "A-B", 3, 5)),
        ("unit cheap@2-", ("cheap", None, 2, None)),
    ],
)
def test_outages_as_text(text, expected):
    assert tuple(dict(parse_outage(bypass(), text)).values()) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outages": ["deer"]}, "no unit or branch 'deer'. Did you mean 'dear'"),
        ({"outages": ["dear@9"]}, "first_hour is 9, after the last"),
        ({"outages": ["dear@2-1"]}, "is before first_hour"),
        ({"price": 0}, "price must be above 0"),
        ({"operation_cost": -1}, "operation_cost"),
        ({"plan": pd.DataFrame({"hour": [1]})}, "no column 'p_mw'"),
        (
            {"plan": pd.DataFrame({"hour": [1], "unit": ["cheap"], "p_mw": [5]})},
            "'cheap' needs one row for each hour",
        ),
        ({"plan": "no-such-plan.csv"}, "there is no such file"),
    ],
)
def test_bad_input_is_refused_in_plain_words(options, message):
    with pytest.raises(InputError, match=message):
        congestion(bypass(), runner=HERE, **options)


def test_a_plan_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_bytes("\ufeffHour;Unit;Output (kW);Status\r\n1;007;1500,5;on\r\n2;007;0;off\r\n".encode())
    assert read_plan(path).to_numpy().tolist() == [
        [1, "007", pytest.approx(1.5005), True],
        [2, "007", 0, False],
    ]
    path.write_text("hour,unit,p_mw,on\n1,G1,,1\n")
    with pytest.raises(InputError, match=r"plan\.csv, line 2, column 'p_mw': the cell is empty"):
        read_plan(path)
