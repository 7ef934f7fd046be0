import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from geomgen import RollerScrew
from geomgen.formats.step import StepWriter
from geomgen.geometry.arrays import motion
from geomgen.solids.triangles import triangulate
from geomgen.solids.welding import weld
from tests.support.assemblies import bodies, overlap
from tests.support.solids import exact_volume, face_points, read_solid
from tests.support.threads import PAPER, Reference, expected_volume

SMALL = {"pitch": 1.5, "starts": 4, "screw_diameter": 14, "roller_length": 11.3, "screw_length": 34, "gear_width": 1.1}


def from_step(model, name, folder):
    part = model.parts[name]
    StepWriter().write_part(folder / "part.step", name, part._solved.checked_brep, part.colour)
    return read_solid(folder / "part.step")


@pytest.mark.parametrize("name", ["screw", "roller", "nut"])
@pytest.mark.parametrize("changes", [{}, {"hand": "left", "flank_angle": 30, "backlash": 0.03}])
def test_flanks_in_the_step_file_are_the_papers_surfaces(name, changes, tmp_path):
    keys = PAPER | {"roller_length": 9.1, "screw_length": 13.7, "end_teeth": False}
    model = RollerScrew(**keys | changes).build()
    solid = from_step(model, name, tmp_path)
    flanks = [face for face in solid.Faces() if face.geomType() == "BSPLINE"]
    points = np.concatenate([face_points(face, 12) for face in flanks])
    assert np.abs(Reference(model.report, name).off_flank(points)).max() < 2e-5
    assert exact_volume(solid) == approx(expected_volume(model, name), rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [
        {"roller_teeth": 14},  # the thread's root lies on the teeth's flanks
        {"roller_teeth": 24, "hand": "left"},  # in their fillets
        {"roller_teeth": 33},  # below their roots, and the ends are turned down
    ],
)
def test_toothed_roller_reads_back_with_the_volume_of_an_integral(changes, tmp_path):
    model = RollerScrew(**SMALL | changes).build()
    solid, mesh = from_step(model, "roller", tmp_path), model.parts["roller"].mesh()
    assert exact_volume(solid) == approx(expected_volume(model, "roller"), abs=0.01)  # a stud is 0.1 mm³
    assert mesh.is_volume
    assert mesh.volume == approx(expected_volume(model, "roller"), abs=0.005 * mesh.area)


def test_a_roller_on_the_edge_of_undercut_has_its_volume_by_the_kernels_quick_rule_too(tmp_path):
    model = RollerScrew(**SMALL, roller_teeth=18).build()
    assert from_step(model, "roller", tmp_path).Volume() == approx(expected_volume(model, "roller"), rel=3e-4)


@pytest.mark.parametrize("seed", range(10))
def test_no_turn_is_lost_at_any_length(seed):
    draw = random.Random(seed)
    pitch, starts = draw.choice([0.5, 1, 1.6, 2]), draw.randint(3, 8)

    def length():
        return pitch * draw.choice([draw.randint(5, 12), draw.randint(10, 24) / 2, draw.uniform(5, 12)])

    model = RollerScrew(
        pitch=pitch, starts=starts, screw_diameter=(starts - 2) * pitch * draw.choice([4, 6, 10]),
        roller_length=length(), screw_length=length(), hand=draw.choice(["left", "right"]),
        flank_angle=draw.choice([30, 45, 45, 55]), end_teeth=False,
    ).build()  # fmt: skip
    for name in ("screw", "roller", "nut"):
        thread, mesh = Reference(model.report, name), model.parts[name].mesh(0.004 * pitch)
        one_turn = 2 * np.pi * thread.inner * (thread.outer - thread.inner) * pitch / 2
        assert mesh.is_volume
        assert mesh.volume == approx(expected_volume(model, name), abs=0.4 * one_turn)


@pytest.mark.parametrize("changes", [{"rollers": 3}, {"hand": "left", "starts": 5, "screw_diameter": 21, "rollers": 2}])
def test_nothing_overlaps_through_a_turn_of_the_carrier(changes):
    model, tolerance = RollerScrew(**SMALL | changes).build(), 0.004
    parts = bodies(model, tolerance)

    def placed(rotation):
        return {each.name: parts[each.part].transform(each.matrix[:3]) for each in model.placements_at(rotation)}

    for carrier in (-180, -97.3, -31, 42.7, 111.1):
        at = placed(carrier / model.report.values["carrier_speed_ratio"])
        for other in ("screw", "nut", "ring-1", "ring-2", "carrier-1"):
            assert overlap(at["roller-2"], at[other]) < tolerance, (carrier, other)
    # The measure does find a roller that is out of phase.
    assert overlap(at["roller-2"].translate([0, 0, 0.05]), at["screw"]) > 2 * tolerance
    assert overlap(at["roller-2"].translate([0, 0, 0.05]), at["nut"]) > 2 * tolerance
    assert overlap(at["roller-2"], at["ring-1"].transform(motion(0.01)[:3])) > 2 * tolerance


def test_flank_points_lie_on_the_flanks_with_normals_out_of_the_material():
    model = RollerScrew(**SMALL, end_teeth=False).build()
    assert model.parts["carrier"].flank_points().shape == (0, 6)
    for name, way in (("screw", 1), ("roller", 1), ("nut", -1)):
        thread, cloud = Reference(model.report, name), model.parts[name].flank_points()
        assert np.abs(thread.off_flank(cloud[:, :3])).max() < 1e-7
        assert np.abs(cloud[:, 2]).max() <= thread.length / 2
        assert (way * thread.off_flank(cloud[:, :3] + 1e-3 * cloud[:, 3:]) > 0).all()


@pytest.mark.parametrize("teeth", [14, 33])
def test_teeth_at_any_phase_close_both_ends(teeth):
    form = RollerScrew(**SMALL, roller_teeth=teeth)._solve().manufacturing()["roller"].form
    form = replace(form, phase=0.23 * 2 * np.pi / teeth)
    topology = weld(form.patches())
    assert len({round(cap.z, 6) for cap in topology.caps}) == 4
    # Were the lower end merely the upper one turned over, its teeth would be out of line with it.
    x, y, z = topology.vertices.T
    on_tips = (np.abs(z) > form.levels[0] + 1e-3) & (np.hypot(x, y) > form.teeth.outer.radius - 1e-6)
    from_tooth = (np.arctan2(y, x)[on_tips] - form.phase + np.pi / teeth) % (2 * np.pi / teeth) - np.pi / teeth
    assert np.abs(from_tooth).max() < form.teeth.strips[-1].at(np.ones(1), np.zeros(1))[1][0] + 1e-9


@pytest.mark.parametrize("tolerance", [0.2, 0.002])
def test_triangles_of_cut_faces_keep_to_the_tolerance(tolerance):
    model = RollerScrew(**SMALL | {"screw_length": 4.3}, end_teeth=False).build()
    mesh = triangulate(model.parts["screw"]._solved.topology, tolerance)
    corners = mesh.vertices[mesh.faces]
    sloping = (np.ptp(np.hypot(corners[..., 0], corners[..., 1]), axis=1) > 1e-6) & (
        np.ptp(corners[..., 2], axis=1) > 1e-6
    )
    points = np.random.default_rng(1).dirichlet([1, 1, 1], 8) @ corners[sloping]
    along_axis = Reference(model.report, "screw").off_flank(points.reshape(-1, 3))
    assert np.abs(along_axis).max() * np.cos(np.pi / 4) < tolerance


def test_a_thin_end_face_gets_finer_chords_and_the_rest_of_the_roller_does_not():
    # The first chords cross where the thread runs out on the roller's shoulder.
    roller = RollerScrew(**PAPER).build().parts["roller"]
    mesh = roller.mesh(0.01)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.volume == approx(exact_volume(roller.solid()), rel=3e-3)
    assert len(mesh.faces) < 60_000
