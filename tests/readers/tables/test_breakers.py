"""Breaker counts, event logs, and solved days."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_core import InputError, load, solve
from scuc_core.readers.files import File
from scuc_core.readers.tables import add_operations, read_breakers, with_hours
from scuc_core.results.spreadsheet import to_csv
from tests.readers.tables.making import file

STUDY = load("six-bus")


def applied(source, study=STUDY, **options):
    return {b.branch: b for b in read_breakers(source, study, **options).apply(study).study.all_breakers()}


def test_counts_change_only_what_the_file_gives():
    breakers = applied(
        file(
            "Line;No. of operations;Rated operations;Repair cost (k$)",
            "Line 2\u20134;1.200;2.000;12,5",
            "6-5;7;;",
        )
    )
    worn = breakers["2-4"]
    assert (worn.operations, worn.rated_operations, worn.repair_cost, worn.switchable) == (
        1200,
        2000,
        12500,
        True,
    )
    assert (breakers["5-6"].operations, breakers["5-6"].rated_operations) == (7, 23)
    assert breakers["4-5"] == STUDY.breakers[1]
    assert applied(file("from bus,to bus,operations", "4,2,3"))["2-4"].operations == 3


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["2-44,1"], r"line 2: there is no branch '2-44'\. Did you mean '2-4'\?"),
        (["04-Feb,1"], "line 2.*turned a name such as 2-4 into a date"),
        (["2-4,1", "2-4,2"], "line 3: branch '2-4' is also at data.csv, line 2"),
        (["2-4,1", "4-2,2"], "line 3: branch '2-4' is also at data.csv, line 2"),
        (["2-4,24"], "line 2: '2-4' has 24 operations, but is rated for 23"),
        (["2-4,2.5"], "line 2.*not a whole number"),
        (["2-4,-1"], "line 2: operations"),
        (["2-4,", "4-5,1"], "line 2.*the count is missing"),
    ],
)
def test_bad_counts(lines, message):
    with pytest.raises(InputError, match=message):
        applied(file("branch,operations", lines))


def test_the_studys_names_tell_the_code_page():
    study = STUDY.replace(branches=[STUDY.branches[0].replace(name="Север"), *STUDY.branches[1:]])
    assert (
        applied(File("b.csv", "\n".join(["branch,operations", "Север,5"]).encode("cp1251")), study)[
            "Север"
        ].operations
        == 5
    )


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.sampled_from(["2-4", "4-5"]), st.booleans()), min_size=1, max_size=20), st.randoms()
)
def test_a_log_in_any_order_counts_changes_of_state(events, random):
    lines = [
        f"2024-01-{day + 1:02} 08:00,{name},{'CLOSED' if closed else 'Trip'}"
        for day, (name, closed) in enumerate(events)
    ]
    random.shuffle(lines)
    breakers = applied(file("timestamp,breaker,operation", lines))
    for name in ("2-4", "4-5"):
        states = [True, *(closed for each, closed in events if each == name)]
        changes = len(list(itertools.groupby(states))) - 1
        assert (breakers[name].operations, breakers[name].initially_closed) == (changes, states[-1])


@pytest.mark.parametrize(("before", "operations"), [("closed", 3), ("open", 2), ("unknown", 2)])
def test_the_state_before_a_log_that_runs_backwards(before, operations):
    log = file(
        "time,breaker,state",
        "2024-05-02 09:00,2-4,open",
        "2024-05-01 09:00,2-4,closed",
        "2024-05-01 09:00,2-4,open",
    )
    assert applied(log, initial_state=before)["2-4"].operations == operations


def test_a_solved_day_joins_the_history():
    study = with_hours(STUDY, 18).with_breaker("2-4", operations=4).with_breaker("4-5", operations=1)
    result = solve(study, switching="free", cost_segments=2)
    closed = result.branches.pivot(index="hour", columns="branch", values="closed").astype(int)
    after = add_operations(study, result)
    from_file = applied(File("breakers.csv", to_csv(result.breakers).encode()))
    assert result.summary["switch_operations"]
    for before, breaker in zip(study.breakers, after.breakers, strict=True):
        states = [1, *closed[breaker.branch]]
        total = before.operations + sum(a != b for a, b in itertools.pairwise(states))
        assert (breaker.operations, breaker.initially_closed) == (total, states[-1])
        assert from_file[breaker.branch].operations == total
