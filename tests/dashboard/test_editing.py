"""Cells, tables and settings, without a browser."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_app.editing import cells, system, weather
from scuc_app.editing import settings as plain
from scuc_app.editing.breakers import Breakers
from scuc_app.editing.parts import without
from scuc_app.editing.series import Series
from scuc_app.editing.table import Edit, apply, pasted
from scuc_core import InputError, load
from scuc_core.physics.lines import Lines
from scuc_core.study import Settings
from scuc_core.study.hourly import renewable_range

GROWABLE = [
    *(system.Units, system.Renewables, system.Stores, system.Branches, system.Buses),
    *(system.Conductors, system.Loads, system.Outages, system.Contingencies),
]
TABLES = [*GROWABLE, Series, weather.Hours, weather.Adjustments, Breakers]


@pytest.fixture(scope="module")
def study():
    """Six buses, with at least one row in every table."""
    grown = load("six-bus")
    for kind in GROWABLE:
        grown = kind(grown).add()
    return grown


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("3,5", 3.5),
        ("0,125", 0.125),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 200", 1200),
        ("\u22124", -4),
    ],
)
def test_numbers_as_spreadsheets_write_them(typed, value):
    assert cells.number(typed) == value


@pytest.mark.parametrize("typed", ["1,234", "nan", "inf", "1e999", "three", "1,2,3", "3 5", "10 km/h"])
def test_doubtful_numbers_are_refused(typed):
    with pytest.raises(InputError):
        cells.number(typed)


@pytest.mark.parametrize("kind", TABLES)
def test_retyping_every_cell_changes_nothing(study, kind):
    table = kind(study)
    edits = [
        Edit(number, column.field, "" if row[column.field] is None else str(cells.shown(row[column.field])))
        for number, row in enumerate(table.rows())
        for column in table.columns()
    ]
    assert edits
    assert apply(table, edits) == (study, [])


@given(kind=st.sampled_from(TABLES), data=st.data())
@settings(max_examples=150, deadline=None, derandomize=True)
def test_any_text_is_taken_or_refused_with_a_reason(study, kind, data):
    table = kind(study)
    texts = st.text(max_size=8) | st.floats().map(str) | st.integers().map(str)
    fields = st.sampled_from([column.field for column in table.columns()])
    edits = data.draw(st.lists(st.builds(Edit, st.integers(0, 2), fields, texts), max_size=5))
    changed, refused = apply(table, edits)
    assert all(cell.reason for cell in refused)
    assert len(kind(changed).rows()) == len(table.rows())


def test_bad_cells_do_not_cost_the_good_ones(study):
    edits = [Edit(hour, weather.WIND, "99" if hour in (3, 17) else "7") for hour in range(24)]
    changed, refused = apply(weather.Hours(study), [*edits, Edit(3, weather.AIR, "12")])
    assert [(cell.row, cell.reason) for cell in refused] == [
        (3, "Must be at most 75."),
        (17, "Must be at most 75."),
    ]
    assert changed.weather[0].wind_speed_m_s.count(7) == 22
    assert changed.weather[0].air_temperature_c[3] == 12


def test_cells_that_need_each_other_are_taken_together(study):
    worn = Edit(0, "operations", "500")
    assert "above Rated operations" in apply(Breakers(study), [worn])[1][0].reason
    changed, refused = apply(
        Breakers(study), [worn, Edit(0, "rated_operations", "2,000"), Edit(0, "repair_cost", "-1")]
    )
    assert [cell.field for cell in refused] == ["repair_cost"]
    assert (changed.all_breakers()[0].operations, changed.all_breakers()[0].rated_operations) == (500, 2000)


def test_a_paste_never_lands_on_the_wrong_row(study):
    table, first = Breakers(study), study.branches[0].name
    assert pasted(table, [[first, "yes"]], [0, 1], "branch")[0] == [Edit(0, "switchable", "yes")]
    with pytest.raises(InputError, match="Nothing was pasted"):
        pasted(table, [[first, "yes"]], [1, 2], "branch")


def test_a_paste_says_what_it_left_out(study):
    block = [["Air", "Wind"], ["20", "3"], ["21", "4"], ["22", "5"]]
    edits, remarks = pasted(weather.Hours(study), block, [22, 23], weather.AIR)
    assert [edit.text for edit in edits] == ["20", "3", "21", "4"]
    assert "headings" in remarks[0]
    assert "1 of the 3" in remarks[1]
    assert len(pasted(weather.Hours(study), [["calm"], ["3"]], [0, 1], weather.WIND)[0]) == 2


def test_a_new_name_is_followed_and_a_removal_takes_what_needs_it(study):
    old = study.contingencies[-1].branches[0]
    row = [branch.name for branch in study.branches].index(old)
    renamed, refused = apply(
        system.Branches(study.with_breaker(old, operations=3)), [Edit(row, "name", "Tie")]
    )
    assert not refused
    assert renamed.contingencies[-1].branches == ("Tie",)
    assert renamed.all_breakers()[row].operations == 3
    assert "Tie" not in without(renamed, "branches", {row}).to_json()
    with pytest.raises(InputError, match="there is no bus"):
        without(study, "buses", {0})


def test_a_plant_follows_the_weather_until_its_output_is_typed(study):
    column = f"plant_{len(study.renewables) - 1}"
    assert apply(Series(study), [Edit(0, "profile_0", "1")])[0].renewables[-1].available_mw is None
    typed = apply(Series(study), [Edit(0, column, "5")])[0].renewables[-1].available_mw
    assert typed == pytest.approx([5, *renewable_range(study)[1][-1, 1:]], abs=1e-3)


def test_presets_fall_on_the_side_of_the_static_rating_that_they_promise(study):
    def lowest(name, base=study):
        lines = Lines.of(weather.with_preset(base, weather.PRESETS[name]))
        return (lines.dynamic_mva / lines.static_mva[:, None])[lines.rows].min()

    assert lowest("hot") < 0.95
    assert min(lowest("windy"), lowest("winter"), lowest("winter", without(study, "weather", {0}))) > 1.2


@pytest.mark.parametrize(("field", "level"), [(weather.AIR, 40), (weather.WIND, 6), (weather.SUN, 500)])
def test_a_slider_reaches_its_level_and_keeps_the_shape(study, field, level):
    before, after = study.weather[0], weather.with_level(study, None, field, level, False).weather[0]
    assert weather.levels(after)[field] == pytest.approx(level, abs=0.01)
    assert np.corrcoef(getattr(before, field), getattr(after, field))[0, 1] > 0.9999
    assert after.source.endswith("Edited in the dashboard.")


def test_every_setting_and_choice_has_words():
    assert plain.WORDINGS.keys() == Settings.model_fields.keys()
    for field, wording in plain.WORDINGS.items():
        if wording.choices:
            assert set(wording.choices) == set(Settings.model_fields[field].annotation.__args__)


def test_a_bad_setting_does_not_cost_the_good_ones():
    entries = {"gap": "0,5 %", "time_limit": "", "thermal_step_minutes": "7", "voll": "", "rating": "thermal"}
    changed, refused = plain.with_entries(Settings(), entries)
    assert changed == Settings(gap=0.005, time_limit=None, rating="thermal")
    assert "does not divide the hour" in refused["thermal_step_minutes"]
    assert "needed" in refused["voll"]
