"""A schedule as arrays: what the solver hands to the check, the tables and the export."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class State:
    """How the system rides through one loss in one hour.

    A schedule has a `contingency` state for each hour of each contingency, and a `breaker` state, named
    after the branch, for each hour of each breaker whose failure probability is above 0. Two kinds are
    left out: a loss of what is off or open already, unless the hour sheds load anyway; and the loss of
    an unlisted N-1 branch that splits the network even with every switchable line closed.

    A unit rises by at most its upward reserve. Output taken below its downward reserve is *run back*,
    at most to 0: that costs the value of lost load in a contingency, and nothing in a breaker state.
    Renewables and storage may move towards 0 freely. `shed_mw` is all the load that the state does not
    serve, whatever normal operation sheds.
    """

    kind: Literal["contingency", "breaker"]
    name: str
    hour: int
    """Counted from 1."""
    p_mw: np.ndarray
    """By source."""
    q_mvar: np.ndarray
    vm_pu: np.ndarray
    """By bus; 0 in an island that has no source left."""
    shed_mw: np.ndarray
    """By bus."""
    closed: np.ndarray
    """By branch, after the loss and any corrective switching."""
    current_mva: np.ndarray
    """By branch."""


@dataclass(frozen=True)
class Schedule:
    """Rows follow the study's `sources`, `branches` and `buses`; columns are hours.

    Under `dc` and `none`, voltages are 1 and reactive powers 0; under `none`, flows are 0 too.
    """

    on: np.ndarray
    """By source. A renewable or a store is on unless it is on outage."""
    p_mw: np.ndarray
    q_mvar: np.ndarray
    reserve_up_mw: np.ndarray
    """Contingency reserve bought, by source; only units have any."""
    reserve_down_mw: np.ndarray
    closed: np.ndarray
    """By branch: in service, free of outages and with its breaker closed."""
    flow_mw: np.ndarray
    """Into the branch at its from end."""
    flow_mvar: np.ndarray
    current_mva: np.ndarray
    """The larger of the two ends' currents, as MVA at nominal voltage."""
    vm_pu: np.ndarray
    """By bus; 0 in an island that has no source."""
    va_deg: np.ndarray
    shed_mw: np.ndarray
    states: tuple[State, ...] = ()
