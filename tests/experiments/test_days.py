"""What one day hands to the next."""

import pandas as pd
import pytest

from scuc_core import InputError, solve
from scuc_core.experiments import Runner, consecutive_days, next_day
from tests.experiments.small import bypass, corridor, weather_file

HERE = Runner(workers=0)


def with_unit(study, row, **changes):
    return study.replace(units=[u.replace(**changes) if n == row else u for n, u in enumerate(study.units)])


def test_a_minimum_up_time_and_a_ramp_reach_across_midnight():
    study = with_unit(
        corridor(2, load=50), 1, min_mw=10, min_up_hours=6, initial_hours=1, initial_mw=30, ramp_down_mw=5
    )
    units = consecutive_days(study, 3, runner=HERE).details["units"].query("unit == 'dear'")
    assert units["p_mw"].tolist() == pytest.approx([25, 20, 15, 10, 10, 0], abs=1e-5)


def test_breakers_keep_their_position_and_their_count_until_they_are_spent():
    """The weak line must open for 100 MW, and is worth closing for the hour in which the other is out."""
    study = (
        bypass(2)
        .with_breaker("weak", rated_operations=3)
        .replace(outages=[{"branch": "A-B", "first_hour": 2, "last_hour": 2}])
    )
    report = consecutive_days(study, 3, runner=HERE)
    breakers = report.details["breakers"]
    assert breakers["operations_before"].tolist() == [0, 2, 3]
    assert breakers["operations_today"].tolist() == [2, 1, 0]
    assert report.table["operating_cost"].tolist() == pytest.approx([3200 + 4700, 6400, 6400])
    assert "on weak, has made 3 of its 3" in report.headline


def test_storage_and_temperature_start_where_they_ended():
    store = {"name": "store", "bus": "B", "power_mw": 10, "energy_mwh": 40, "initial_mwh": 30, "final_mwh": 5}
    study = corridor(2, load=[20, 100], wind=0.5).replace(storage=[store | {"discharge_efficiency": 1}])
    first = solve(study)
    second = solve(next_day(first))
    assert second.study.storage[0].initial_mwh == pytest.approx(10)
    assert second.units.query("unit == 'store'")["stored_mwh"].iloc[-1] == pytest.approx(5)
    assert second.temperatures["A-B"].iloc[0] == pytest.approx(first.temperatures["A-B"].iloc[-1])
    assert second.temperatures["A-B"].iloc[0] > first.temperatures["A-B"].iloc[0] + 20


def test_an_outage_without_an_end_goes_on():
    outages = [{"unit": "cheap", "first_hour": 2}, {"unit": "dear", "last_hour": 1}]
    (outage,) = next_day(solve(corridor(load=50).replace(outages=outages))).outages
    assert (outage.unit, outage.first_hour) == ("cheap", 1)


def test_days_take_their_own_weather_and_resume(tmp_path):
    path = weather_file(tmp_path / "july.csv", [(0, 8, 0), (0, 8, 0), (35, 0.5, 900)])

    def run(**runner):
        study = corridor(24, rating="ampacity")
        return consecutive_days(
            study, 5, weather=path, first="2024-07-02", runner=Runner(workers=0, **runner)
        )

    stopped = run(folder=tmp_path, stop=lambda: any(tmp_path.glob("*.point")))
    assert stopped.table["status"].tolist() == ["optimal", "not_run"]
    resumed = run(folder=tmp_path)
    assert resumed.table["total_cost"].tolist() == pytest.approx([24 * 2000, 24 * 3200], rel=1e-3)
    assert "The weather has only 2 whole days from 2024-07-02 on." in resumed.notes
    for ours, whole in zip(resumed.tables.values(), run().tables.values(), strict=True):
        pd.testing.assert_frame_equal(ours, whole, check_dtype=False)


@pytest.mark.parametrize(
    ("options", "message"), [({"days": 0}, "from 1"), ({"first": "2024-07-01"}, "needs a weather")]
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        consecutive_days(corridor(), runner=HERE, **options)
