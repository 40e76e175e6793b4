"""What a result's commitment would cost under other switching plans."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scuc_core.results.result import Result
from scuc_core.solving.extract import from_result
from scuc_core.solving.search import Searcher
from scuc_core.solving.tracker import Tracker


def evaluate(result: Result, topologies: Sequence[np.ndarray]) -> list[float | None]:
    """The linear objective for each `Schedule.closed`, dispatched afresh; None where none is possible."""
    study = result.study.with_settings(method="auto", gap=1e-6, time_limit=None)
    searcher = Searcher(study, Tracker(study.settings))
    found = from_result(searcher.formulation, result)
    costs: list[float | None] = []
    for closed in topologies:
        x = found and searcher.placed(found[0], closed[searcher.formulation.grid.switchable])
        costs.append(None if x is None else searcher.cost_of(x))
    return costs
