"""STEP files as CAD programs take them: true circles, curves on their faces, and solids that can be modelled on."""

import math
import re
from pathlib import Path

import cadquery
import numpy as np
import pytest
from OCP.BOPAlgo import BOPAlgo_ArgumentAnalyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

import geomgen
from tests.support.solids import PRECISION, exact_volume, read_solid, second_kernel_volume, volume_properties

PROFILES = Path(__file__).parents[2] / "profiles"
PARTS = [
    ("gear", "gear", {"teeth": 17, "bore": 16}),
    ("coupling-marine", "hub", {}),
    ("coupling-marine", "sleeve", {}),
    ("conical", "wheel", {}),
    ("conical", "pinion", {}),
    ("novikov", "pinion", {}),
    ("planetary", "carrier", {}),
    ("roller-screw", "nut", {}),
    ("roller-screw", "roller", {}),
]


@pytest.fixture(scope="module", params=PARTS, ids=lambda case: f"{case[0]}-{case[1]}")
def written(request, tmp_path_factory):
    profile, name, changes = request.param
    part = geomgen.load(PROFILES / f"{profile}.toml", **changes).build().parts[name]
    path = part.export(tmp_path_factory.mktemp("step") / f"{name}.step")
    return path, read_solid(path, heal=True)


def test_a_file_is_sound_in_two_kernels_and_states_its_own_properties(written):
    path, solid = written
    analyzer = BOPAlgo_ArgumentAnalyzer()  # this is FreeCAD's Boolean check of curves on surfaces
    analyzer.SetShape1(solid.wrapped)
    analyzer.CurveOnSurfaceMode = True
    analyzer.Perform()
    assert not analyzer.HasFaulty()

    text = path.read_text()
    volume, area = (float(re.search(rf"{kind}_MEASURE\(([^)]+)\)", text)[1]) for kind in ("VOLUME", "AREA"))
    centre = re.search(r"CARTESIAN_POINT\('centre point',\(([^)]+)\)", text)[1].split(",")
    inside, skin = volume_properties(solid), GProp_GProps()
    BRepGProp.SurfaceProperties_s(solid.wrapped, skin, PRECISION)
    assert volume == pytest.approx(inside.Mass(), rel=1e-6)
    assert area == pytest.approx(skin.Mass(), rel=1e-3)
    assert np.array(centre, dtype=float) == pytest.approx(inside.CentreOfMass().Coord(), abs=5e-3)
    assert second_kernel_volume(path) == pytest.approx(volume, rel=1e-3)

    edges = solid.Edges()
    assert min(edge.Length() for edge in edges) >= 0.01
    assert any(edge.geomType() == "CIRCLE" for edge in edges)
    for edge in (edge for edge in edges[:400] if edge.geomType() == "BSPLINE"):
        x, y, z = np.array([point.toTuple() for point in edge.positions(np.linspace(0, 1, 5), "parameter")]).T
        assert max(np.ptp(np.hypot(x, y)), np.ptp(z)) > 1e-7, "a circle about the axis is written as a spline"


@pytest.fixture(scope="module")
def gear(tmp_path_factory):
    part = geomgen.Gear(module=2, teeth=18, face_width=10, helix_angle=15, bore=12, keyway=True).build().parts["gear"]
    return read_solid(part.export(tmp_path_factory.mktemp("step") / "gear.step"), heal=True)


def test_diameters_can_be_measured(gear):
    reference = 36 / math.cos(math.radians(15))
    diameters = {round(2 * edge.radius(), 7) for edge in gear.Edges() if edge.geomType() == "CIRCLE"}
    assert sorted(diameters) == pytest.approx([12, reference - 5, reference + 4])


def test_a_solid_that_is_read_back_can_be_cut_chamfered_and_filleted(gear):
    half = gear.cut(cadquery.Solid.makeBox(60, 60, 20, (-30, -30, 0)))
    assert half.isValid()
    assert exact_volume(half) == pytest.approx(exact_volume(gear) / 2, rel=1e-6)
    top = [edge for edge in gear.Edges() if abs(edge.Center().z - 5) < 1e-6]
    flank = max((edge for edge in top if edge.geomType() == "BSPLINE"), key=lambda edge: edge.Length())
    bore = max((edge for edge in top if edge.geomType() == "CIRCLE"), key=lambda edge: edge.Length())
    for edge in (flank, bore):
        for changed in (gear.chamfer(0.1, None, [edge]), gear.fillet(0.1, [edge])):
            assert changed.isValid()
            # A blend runs on round the root and up the next flank.
            assert 0.002 * edge.Length() < exact_volume(gear) - exact_volume(changed) < 0.02 * edge.Length()
