"""Where the diagram puts buses."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import scuc_core
from scuc_app.figures.placement import bus_positions


@pytest.mark.parametrize("name", ["six-bus", "rts-24", "ieee-118"])
def test_the_automatic_layout_keeps_buses_apart_and_lines_short(name):
    study = scuc_core.load(name)
    places, surveyed = bus_positions(study.replace(buses=[b.replace(x=None, y=None) for b in study.buses]))
    at = dict(zip((bus.name for bus in study.buses), places, strict=True))
    assert not surveyed
    assert pdist(places).min() > 0.5
    assert max(np.linalg.norm(at[line.from_bus] - at[line.to_bus]) for line in study.branches) < 3.5


def test_a_studys_own_coordinates_keep_their_shape():
    study = scuc_core.load("six-bus")
    places, surveyed = bus_positions(study)
    ratios = pdist(places) / pdist([(bus.x, bus.y) for bus in study.buses])
    assert surveyed
    assert ratios == pytest.approx(ratios[0])


@pytest.mark.parametrize("count", [1, 2, 5])
def test_buses_without_lines_get_places_of_their_own(count):
    places, _ = bus_positions(scuc_core.Study.parse({"buses": [{"name": n} for n in range(count)]}))
    assert np.isfinite(places).all()
    assert len(np.unique(places.round(1), axis=0)) == count
