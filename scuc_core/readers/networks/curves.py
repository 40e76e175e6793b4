"""Cost curves from outside files as the convex points that a unit takes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scuc_core.errors import InputError

CHORDS = 20
ROUNDING = 1e-4
"""The dent, as a share of a curve's largest cost, that rounded figures may leave in it."""

Points = list[tuple[float, float]]


def chords(terms: np.ndarray, min_mw: float, max_mw: float) -> Points:
    """Points on a polynomial, whose constant comes first."""
    with np.errstate(all="ignore"):
        mw = np.unique(np.linspace(min_mw, max_mw, CHORDS + 1))
        return list(zip(mw.tolist(), np.polynomial.polynomial.polyval(mw, terms).tolist(), strict=True))


def convex(points: Sequence[Sequence[float]], unit: str) -> Points:
    """The points, less repeats and dents within `ROUNDING`. A deeper dent is refused."""
    kept: Points = []
    for mw, cost in points:
        if kept and (mw, cost) == kept[-1]:
            continue
        if kept and not mw > kept[-1][0]:
            raise InputError(f"unit '{unit}': the MW of its cost points must rise, but {mw:g} does not")
        while len(kept) > 1 and _is_dent(kept[-2], kept[-1], (mw, cost)):
            kept.pop()
        kept.append((mw, cost))
    if len(kept) < len(points):
        at, costs = np.array(points).T
        with np.errstate(all="ignore"):
            dents = costs - np.interp(at, *np.array(kept).T)
        if dents.max() > ROUNDING * np.abs(costs).max():
            raise InputError(
                f"unit '{unit}': its cost curve is not convex at {at[dents.argmax()]:g} MW; no MW may cost "
                "less than the one before it"
            )
    return kept


def _is_dent(left: tuple[float, float], point: tuple[float, float], right: tuple[float, float]) -> bool:
    before, after = ((b[1] - a[1]) / (b[0] - a[0]) for a, b in ((left, point), (point, right)))
    return after < before - 1e-9 * max(1.0, abs(before))
