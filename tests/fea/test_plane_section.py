import numpy as np
import pytest
from pytest import approx

from geomgen.fea.elements import HEX20, TET10
from geomgen.fea.mesh import Mesh
from geomgen.fea.plane_section import plane_section
from geomgen.geometry.arrays import cross, length


# The cube's section is a regular hexagon, and the tetrahedron's an equilateral triangle.
@pytest.mark.parametrize(("element", "level", "area"), [(HEX20, 1.5, 3**1.5 / 4), (TET10, 0.6, 0.36 * 3**0.5 / 2)])
def test_a_section_has_its_area_and_follows_a_quadratic_field(element, level, area):
    nodes = element.nodes
    mesh = Mesh(element, np.vstack([nodes + 5, nodes]), np.arange(2 * len(nodes)).reshape(2, -1), None)
    corners, values, elements = plane_section(mesh, mesh.nodes[:, 0] ** 2, np.full(3, level / 3 + 1e-9), np.ones(3))
    assert length(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).sum() / 2 == approx(area)
    assert values == approx(corners[..., 0] ** 2, abs=1 / 64 + 1e-9)
    assert set(elements) == {1}
