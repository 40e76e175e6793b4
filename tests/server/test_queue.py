"""Whose turn it is."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_app.config import Limits
from scuc_app.errors import Busy
from scuc_app.jobs.queue import Entry, Queue

_numbers = itertools.count()


def add(queue, owner, long=False, key=None):
    name = str(next(_numbers))
    entry = Entry(name, owner, None, "solve", key or name, "", "", {}, long)
    queue.add(entry)
    return entry


def serve(queue):
    entry = queue.startable()[0]
    queue.start(entry)
    del queue.entries[entry.id]
    return entry


def test_everyone_has_a_first_job_before_anyone_has_a_second():
    queue = Queue(Limits())
    entries = [add(queue, owner) for owner in "aaabbc"]
    assert [queue.position(entry) for entry in entries] == [1, 4, 6, 2, 5, 3]
    assert "".join(serve(queue).owner for _ in entries) == "abcaba"


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from("abc.."), max_size=80))
def test_no_order_of_arrivals_starves_a_workspace(events):
    """While a workspace waits for its next job, no other is served more than twice."""
    queue, passed = Queue(Limits()), {}
    for event in events:
        if event != ".":
            add(queue, event)
        elif queue.entries:
            served = serve(queue).owner
            passed[served] = ""
            for owner in {entry.owner for entry in queue.entries.values()} - {served}:
                passed[owner] = passed.get(owner, "") + served
                assert passed[owner].count(served) <= 2


def test_sending_one_job_after_another_does_not_keep_the_turn():
    queue = Queue(Limits())
    for owner in "aab":
        add(queue, owner)
    order = ""
    for _ in range(4):
        order += serve(queue).owner
        if order[-1] == "b":
            add(queue, "b")
    assert order == "abab"


def test_the_queue_is_bounded_for_each_and_for_all():
    queue = Queue(Limits(jobs=3, jobs_per_workspace=2))
    add(queue, "a"), add(queue, "a")
    with pytest.raises(Busy, match="already have 2 jobs"):
        queue.require_room("a")
    queue.require_room("b")
    add(queue, "b")
    with pytest.raises(Busy, match="queue is full"):
        queue.require_room("c")


def test_small_jobs_pass_long_ones_that_have_no_room():
    queue = Queue(Limits(workers=1))
    for owner in "aabb":
        queue.start(add(queue, owner, long=True))
    long, small = add(queue, "c", long=True), add(queue, "d")
    assert queue.startable() == [small]
    assert (queue.position(long), queue.position(small)) == (1, 1)


def test_one_workspace_cannot_take_every_place_for_long_jobs():
    queue = Queue(Limits())
    for _ in range(2):
        queue.start(add(queue, "a", long=True))
    add(queue, "a", long=True)
    other = add(queue, "b", long=True)
    assert queue.startable() == [other]
