"""The ways in which a few switchable lines can be set."""

from __future__ import annotations

from itertools import product

import numpy as np

from scuc_core.physics.grid import Grid


def connected_topologies(grid: Grid, hour: int, closed: np.ndarray, lines: np.ndarray) -> list[np.ndarray]:
    """Every way to set these switchable `lines`, from `closed`, that splits no island."""
    closable, found = grid.closable[:, hour], []
    islands = grid.islands(closable).max()
    for states in product((1.0, 0.0), repeat=len(lines)):
        candidate, network = closed.copy(), closable.copy()
        candidate[lines] = states
        network[grid.switchable] &= candidate > 0.5
        if grid.islands(network).max() == islands:
            found.append(candidate)
    return found
