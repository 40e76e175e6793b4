"""Where the one-line diagram puts each bus."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from scuc_core.study import Study

_PIVOTS = 50
_MOST_REFINED = 1200  # refining takes memory in the square of the bus count
_CLOSEST = 0.7  # in typical line lengths


def bus_positions(study: Study) -> tuple[np.ndarray, bool]:
    """A row of x and y per bus, in typical line lengths; and whether they are the study's own.

    The study's coordinates are used if every bus has them and most buses lie apart.
    """
    row = {bus.name: index for index, bus in enumerate(study.buses)}
    links = tuple(sorted({tuple(sorted((row[b.from_bus], row[b.to_bus]))) for b in study.branches}))
    given = np.array([(bus.x, bus.y) for bus in study.buses], dtype=float)
    if np.isnan(given).any() or 2 * len(np.unique(given, axis=0)) <= len(given):
        return _automatic(len(row), links), False
    return _apart(_scaled(given, links), 0.75 * _CLOSEST), True


@lru_cache(maxsize=16)
def _automatic(count: int, links: tuple[tuple[int, ...], ...]) -> np.ndarray:
    """Distances on the page follow hops: pivot MDS (Brandes and Pich), then stress majorisation."""
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    ends = np.array(links, dtype=int).reshape(-1, 2).T
    graph = sparse.csr_matrix((np.ones(len(links)), tuple(ends)), shape=(count, count))
    refined = count <= _MOST_REFINED
    pivots = np.arange(count) if refined else np.linspace(0, count - 1, _PIVOTS, dtype=int)
    hops = shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    places = _widest(centred - centred.mean(axis=1, keepdims=True), 0.5)
    places = _scaled(places, links) + np.random.default_rng(0).normal(0.0, 0.02, (count, 2))
    if refined:
        weight = np.divide(1.0, hops**2, out=np.zeros_like(hops), where=hops > 0)
        inverse = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1.0 / count)
        for _ in range(min(300, 40_000 // count)):
            x, y = places.T
            pull = weight * hops / np.maximum(np.hypot(x - x[:, None], y - y[:, None]), 1e-9)
            places = inverse @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    return _apart(_scaled(_widest(places - places.mean(axis=0), 1.0), links), _CLOSEST)


def _widest(points: np.ndarray, power: float) -> np.ndarray:
    """Centred points along their two principal axes, the longer one across the page."""
    left, sizes, _ = np.linalg.svd(points, full_matrices=False)
    places = left[:, :2] * sizes[:2] ** power
    return places * np.where(places[0] > 0, -1.0, 1.0) * (1.0, -1.0)  # the first bus goes top left


def _scaled(places: np.ndarray, links: tuple[tuple[int, ...], ...]) -> np.ndarray:
    ends = np.array(links, dtype=int).reshape(-1, 2)
    lengths = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1)
    typical = np.median(lengths[lengths > 0]) if lengths.any() else np.ptp(places) or 1.0
    return (places - places.mean(axis=0)) / typical


def _apart(places: np.ndarray, closest: float) -> np.ndarray:
    """Push apart buses that would hide each other."""
    nudge = np.random.default_rng(0).normal(0.0, 1e-6, places.shape)
    for _ in range(40 if len(places) <= _MOST_REFINED else 0):
        first, second = KDTree(places).query_pairs(0.98 * closest, output_type="ndarray").T
        if not len(first):
            break
        apart = (places + nudge)[first] - (places + nudge)[second]
        length = np.linalg.norm(apart, axis=1, keepdims=True)
        push = apart / length * (closest - length) / 3
        np.add.at(places, first, push)
        np.add.at(places, second, -push)
    return places
