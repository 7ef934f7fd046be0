import math

import numpy as np
import pytest
from pytest import approx

from geomgen.geometry.arrays import cartesian, cylindrical
from geomgen.geometry.patches import Patch, Role, Side
from geomgen.solids import facets


@pytest.mark.parametrize("cells", [(1, 1), (3, 7), (8, 2)])
def test_a_grids_deviation_is_that_of_its_triangles(cells):
    patch = Patch("wave", Role.FLANK, lambda u, v: cartesian(9 * u, 5 * v + u**2, np.sin(3 * u + v) * (1 + v**2)))
    triangles, deviation = facets.grid(patch, *cells)
    assert deviation == approx(triangles.deviations(patch).max(), rel=1e-9)


def test_arcs_that_are_divided_together_each_get_the_chords_of_their_own_sag():
    radii, half_turn, tolerance = (20, 300, 75), Side.straight((0, 0), (1, 0)), 0.01
    sides = [(lambda u, v, radius=radius: cylindrical(radius, math.pi * u, v), half_turn) for radius in radii]
    least = [math.ceil(math.pi / (2 * math.acos(1 - tolerance / radius))) for radius in radii]
    assert facets.chord_counts(sides, tolerance).tolist() == least
