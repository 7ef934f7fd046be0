"""The parts, against the closed form and the files read back."""

import json
from pathlib import Path

import numpy as np
import pytest

import geomgen
from geomgen import Conical, DesignError
from geomgen.geometry.arrays import motion, move
from tests.support import tooth_contact
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.conical import EXAMPLE, SIX_POINTS, Paper, flank_misses, random_keys
from tests.support.refusals import remedies
from tests.support.solids import assert_sound, distances_to_face, read_solid

PROFILES = Path(__file__).parents[3] / "profiles"
STEEP = EXAMPLE | {"cone_angle": 60, "helix_angle": -60, "travel": 60, "backlash": 0.2, "shift": 0.15}
SLENDER = EXAMPLE | {"cone_angle": 5, "travel": 300}


@pytest.fixture(scope="module")
def example():
    return Conical(**EXAMPLE).build()


@pytest.fixture(scope="module")
def read_back(example, tmp_path_factory):
    """The solids in the STEP files, and their flanks."""
    folder = tmp_path_factory.mktemp("conical")
    example.export(folder, ["step"])
    solids = {name: read_solid(folder / f"{name}.step") for name in example.parts}
    return solids, {name: tooth_contact.flanks(solids[name], example.parts[name], (7, 25)) for name in solids}


def test_the_example_figures(example):
    values = example.report.values
    assert list(example.parts) == ["wheel", "pinion"]
    assert values["module"] == pytest.approx(7)
    assert values["small_end_helix_angle"] == pytest.approx(38.942441, abs=1e-6)
    assert values["tooth_line_end"] == pytest.approx(140)
    assert [check.name for check in example.report.warnings] == ["undercut"]


def test_the_six_points_lie_on_the_step_flank(read_back):
    points = move(motion(Paper().centring()), SIX_POINTS[:, 3:])
    faces = [face for face in read_back[0]["wheel"].Faces() if face.geomType() == "BSPLINE"]
    for point in points:
        near = sorted(faces, key=lambda face: np.linalg.norm(face.positionAt(0.5, 0.5).toTuple() - point))[:40]
        assert min(distances_to_face(face, [point])[0] for face in near) < 2e-5


def test_the_step_flanks_follow_the_closed_form(read_back):
    points = np.concatenate([np.hstack([flank.points, flank.normals]) for flank in read_back[1]["wheel"][::3]])
    assert flank_misses(EXAMPLE, points).max() < 2e-5


def test_the_pinion_flanks_are_the_papers_surface_of_revolution(read_back):
    x, y, z = np.concatenate([flank.points for flank in read_back[1]["pinion"]]).T
    pitch, base = 2 * np.pi / 15, 52.5 * np.cos(np.radians(20))
    angle = np.abs((np.arctan2(y, x) + pitch / 2) % pitch - pitch / 2) - Paper().centring() * 20 / 15
    along, across = np.hypot(x, y) * np.cos(angle), np.hypot(np.hypot(x, y) * np.sin(angle) + 25, z) - 25
    pressure = np.arccos(base / np.hypot(along, across))
    assert base * np.abs(np.arctan2(across, along) + np.tan(pressure) - pressure).max() < 1e-5


@pytest.mark.parametrize("position", [0, 50, 100])
def test_the_fitted_surfaces_have_no_transmission_error(position, read_back):
    model = Conical(**EXAMPLE, position=position).build()
    for rotation in (0, 4.5, 9, 13.5):
        matrices = [placement.matrix for placement in model.placements_at(rotation)]
        found = tooth_contact.contacts(*read_back[1].values(), *matrices)
        for side in (1, -1):
            contact = tooth_contact.driving(found, side)
            assert abs(contact.error) < 0.1 * tooth_contact.ARC_SECOND
            assert abs(move(np.linalg.inv(matrices[1]), contact.point[None])[0, 2]) < 0.01


@pytest.mark.parametrize("keys", [STEEP, SLENDER], ids=["steep", "slender"])
def test_other_cones_are_sound_solids(keys, tmp_path):
    model = Conical(**keys).build()
    assert model.report.design["ends"] == ("conical" if keys is STEEP else "flat")
    assert flank_misses(keys, model.parts["wheel"].flank_points(5, 5)).max() < 1e-6
    assert_sound(model, tmp_path, 0.1)


def test_the_cloud_is_a_regular_grid_with_normals(example, tmp_path):
    example.export(tmp_path, ["csv", "ply"])
    cloud = np.loadtxt(tmp_path / "wheel.csv", delimiter=",", skiprows=1)
    assert flank_misses(EXAMPLE, cloud[::5]).max() < 1e-5
    grids = cloud.reshape(-1, 11, 15, 6)
    assert np.ptp(grids[..., 2], axis=2).max() < 1e-6
    # Every normal has the same moment about the axis: the base radius of the tooth line times cos α.
    assert np.abs(np.cross(cloud[:, :3], cloud[:, 3:])[:, 2]) == pytest.approx(70 * np.cos(np.radians(20)), abs=1e-3)


@pytest.mark.parametrize("keys", [EXAMPLE, STEEP], ids=["example", "steep"])
def test_the_meshes_overlap_only_after_a_nudge(keys):
    parts = bodies(Conical(**keys).build(), 0.02)
    for position, rotation in ((0, 3), (keys["travel"] / 2, 100), (keys["travel"], -7)):
        model = Conical(**keys, position=position).build()
        wheel, pinion = model.placements_at(rotation)
        assert deepest_overlap(parts, [wheel, pinion]) < 0.01
    assert deepest_overlap(parts, [model.placements_at(rotation + 0.5)[0], pinion]) > 0.05


def test_the_blank_holds_all_contact_and_little_more(example):
    z = np.concatenate(example._solved.solution.results.contact_paths()["wheel"])[:, 2]
    values = example.report.values
    assert z.min() - values["bottom_face_z"][1] == pytest.approx(1.75, abs=1e-3)
    assert values["top_face_z"][1] - z.max() == pytest.approx(1.75, abs=1e-3)


def test_the_left_hand_is_the_mirror_image(example):
    left = Conical(**EXAMPLE | {"helix_angle": -60}).build()
    assert left.report.values["small_end_helix_angle"] == pytest.approx(-38.942441)
    assert left.report.values["concave_contact_ratio"] == pytest.approx(example.report.values["concave_contact_ratio"])
    assert flank_misses(EXAMPLE, left.parts["wheel"].flank_points(4, 4) * [1, -1, 1, 1, -1, 1]).max() < 1e-6


def test_the_reported_design_builds_again():
    report = geomgen.load(PROFILES / "conical-steep.toml").build().report
    assert not report.warnings
    again = Conical(**report.design).build().report
    assert json.loads(again.to_json()) | {"stated": None} == json.loads(report.to_json()) | {"stated": None}


# Seeds 1 and 12 have small pinions, whose second line of action once gave false roots.
@pytest.mark.parametrize("seed", [1, 2, 12, 13, 26, 35, 56])
def test_random_designs_follow_the_closed_form(seed):
    keys = random_keys(np.random.default_rng(seed))
    try:
        model = Conical(**keys).build()
    except DesignError as error:
        keys |= remedies(error)[0]
        model = Conical(**keys).build()
    assert flank_misses(keys, model.parts["wheel"].flank_points(4, 4)[::5]).max() < 1e-6
    assert all(part.mesh(model.report.values["module"] / 30).is_volume for part in model.parts.values())
