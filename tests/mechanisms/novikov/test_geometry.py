"""The generated gears, against the paper's figures, a brute-force cut and the files read back."""

import math
from copy import copy
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from geomgen import Novikov
from geomgen.geometry.arrays import motion, move
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.novikov import FILLETED_RACK, PAPER_PAIR
from tests.support.solids import assert_sound, read_solid
from tests.support.tooth_contact import ARC_SECOND, Flank, contacts, flanks


def values(**keys):
    return Novikov(**keys).build().report.values


def test_the_elementary_rack():
    rack = Novikov(**PAPER_PAIR)._rack()
    assert rack.head_x == pytest.approx(0.121844, abs=1e-6)
    assert rack.separation(rack.contact_angle) == pytest.approx(0.074807, abs=1e-6)
    assert rack.tight_shifts(rack.contact_angle) == pytest.approx(0.154988, abs=1e-6)
    assert rack.transition_gap == pytest.approx(0.003682, abs=1e-6)
    assert Novikov(**PAPER_PAIR, head_start_angle=7.5)._rack().transition_gap == pytest.approx(0.003015, abs=1e-6)


def test_the_papers_pair():
    found = values(**PAPER_PAIR)
    assert found["center_distance"] == pytest.approx(100.1425, abs=1e-4)
    assert found["axial_overlap"] == pytest.approx(1.082001, abs=1e-6)
    assert found["radial_clearance"] == pytest.approx([0.6, 0.6])
    assert values(module=1, teeth=(23, 23), helix_angle=20)["contact_phase"] == pytest.approx(0.36, abs=0.001)


@pytest.mark.parametrize(
    ("module", "distance", "width"),
    [(2.8, 68.64, 72.40), (3.15, 77.22, 57.21), (3.35, 82.12, 50.58), (4.5, 110.32, 28.03), (5, 122.57, 22.71)],
)
def test_the_papers_table_2(module, distance, width):
    found = values(module=module, teeth=(10, 36), helix_angle=20)
    assert found["center_distance"] == pytest.approx(24.5513 * module, rel=3e-6)
    assert found["center_distance"] / distance == pytest.approx(1.0015, abs=1e-4)
    # The printed widths follow from t = 0.707 MPa, on the printed distances.
    squares = sum((diameter / 1.0015) ** 2 for diameter in found["working_pitch_diameter"])
    assert 500e3 / (math.pi / 4 * squares * 0.707) == pytest.approx(width, rel=0.003)


def test_a_centre_distance_is_met_by_the_helix_angle():
    found = values(module=4, teeth=(10, 36), center_distance=100)
    assert found["center_distance"] == pytest.approx(100, abs=1e-9)
    assert found["helix_angle"] == pytest.approx(22.665, abs=1e-3)
    left = values(module=4, teeth=(10, 36), center_distance=100, helix_angle=-22.665)
    assert left["helix_angle"] == pytest.approx(-found["helix_angle"])


def test_a_rack_with_a_fillet_and_its_own_backlash():
    report = Novikov(module=2, teeth=(20, 41), helix_angle=15, **FILLETED_RACK).build().report
    assert report.values["center_distance"] == pytest.approx(61 / math.cos(math.radians(15)), abs=1e-4)
    assert report.values["backlash"] == pytest.approx(0.12, abs=3e-4)
    assert report.values["rack_head_center_offset"] == pytest.approx(math.pi / 8, abs=1e-4)
    assert report.design["dedendum"] == pytest.approx(1.05, abs=1e-4)


def cutter_gap(points, teeth, helix, module, shift):
    """How near the elementary rack, rolled in both its positions, comes to each point. It uses no envelope."""
    radius, sin = teeth / (2 * math.cos(helix)), math.sin(math.radians(7.5))
    head, foot = np.array([0.121844402 - shift / 2, 0]), np.array([math.pi / 2 - shift / 2, 0.75 * sin])

    def gap(point, on_head, roll):
        x, y, z = move(motion(-roll), point[None] / module)[0]
        across = (y + radius * roll) * math.cos(helix) - z * math.sin(helix)
        place = np.array([abs((across + math.pi / 2) % math.pi - math.pi / 2), x - radius])
        return 0.7 - np.linalg.norm(place - head) if on_head else np.linalg.norm(place - foot) - 0.75

    gaps = []
    for point in points:
        middle, on_head = math.atan2(point[1], point[0]), math.hypot(*point[:2]) > radius * module
        # It cuts while it is on the side of the pitch point that its own flank faces, or for a foot the other.
        angle = middle - point[2] * math.tan(helix) / (radius * module)
        side = np.sign((angle * teeth / (2 * math.pi) + 0.5) % 1 - 0.5) * (-1 if on_head else 1)
        rolls = middle + side * np.linspace(0, 0.75, 31) / radius
        best = rolls[np.argmin([gap(point, on_head, roll) for roll in rolls])]
        near = (best - 0.03 / radius, best + 0.03 / radius)
        found = minimize_scalar(lambda roll, at=(point, on_head): gap(*at, roll), bounds=near, options={"xatol": 1e-10})
        gaps.append(module * found.fun)
    return np.array(gaps)


def in_mesh(model, member, solid):
    """The working faces of the few teeth that meet the mate."""
    placement, found = model.placements[member], model.report.values
    pitch_point = np.array([found["working_pitch_diameter"][0] / 2, 0, 0])

    def near(face):
        middle = move(placement.matrix, Flank(face, (2, 2)).at(np.full(2, 0.5))[:1])
        return np.linalg.norm(middle - pitch_point) < 6 * model.report.design["module"]

    faces = [face for face in solid.Faces() if face.geomType() == "BSPLINE" and near(face)]
    return flanks(SimpleNamespace(Faces=lambda: faces), model.parts[placement.part], (13, 25))


@pytest.fixture(
    scope="module",
    params=[
        {"module": 4, "teeth": (8, 21), "helix_angle": -22, "backlash": 0.05},
        {"module": 2, "teeth": (60, 12), "helix_angle": 15},
    ],
    ids=lambda keys: str(keys["teeth"]),
)
def read_back(request, tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("novikov"), Novikov(**request.param).build()
    model.export(folder, ["step"])
    solids = {name: read_solid(folder / f"{name}.step") for name in model.parts}
    return model, solids, [in_mesh(model, member, solids[name]) for member, name in enumerate(model.parts)]


def test_flanks_in_the_step_are_what_the_rack_cuts(read_back):
    model, _, faces = read_back
    keys = model.report.design
    for member, hand in enumerate((1, -1)):
        # Away from a foot's upper end, where the straight transition comes as near as the arc.
        places = np.random.default_rng(1).uniform(0.1, 0.9, (10, 2))
        points = [face.at(place)[0] for face in faces[member][:: len(faces[member]) // 8 + 1] for place in places]
        cut = keys["teeth"][member], hand * math.radians(keys["helix_angle"]), keys["module"]
        assert np.abs(cutter_gap(points, *cut, keys["tangential_shift"][member])).max() < 1e-4


def from_the_middle(flank):
    """The arcs nearly conform, so a search that starts at one end of them may stay there."""
    seeded, kept = copy(flank), np.abs(flank.nodes[:, 0] - 0.5) < 0.2
    seeded.nodes, seeded.points, seeded.normals = flank.nodes[kept], flank.points[kept], flank.normals[kept]
    return seeded


def test_two_lines_of_action_and_no_transmission_error(read_back):
    model, _, faces = read_back
    pinion, wheel = ([from_the_middle(flank) for flank in part] for part in faces)
    keys, found = model.report.design, model.report.values
    lag = keys["backlash"] / (keys["module"] * keys["teeth"][1])
    points = []
    for rotation in np.array([0.11, 0.43, 0.78]) * 360 / keys["teeth"][0]:
        frames = [placement.matrix for placement in model.placements_at(rotation)]
        touching = contacts(pinion, wheel, *frames, play=keys["backlash"])
        for side in (1, -1):
            errors = [contact.error for contact in touching if contact.side == side]
            assert errors == pytest.approx([-side * lag] * 2, abs=0.05 * ARC_SECOND)
        points += [contact.point for contact in touching if contact.side == -1]
    radii = np.sort(np.hypot(*np.transpose(points)[:2]))
    expected = np.repeat([found["foot_contact_diameter"][0], found["head_contact_diameter"][0]], 3) / 2
    assert radii == pytest.approx(expected, abs=2e-3)
    assert np.ptp(np.sort(np.array(points)[:, 1]).reshape(2, 3), axis=1).max() < 2e-3


def test_the_contact_leaves_the_head_arc_at_the_stated_error_in_centre_distance(read_back):
    model, _, (pinion, wheel) = read_back
    found, ours, theirs = model.report.values, *(placement.matrix for placement in model.placements_at(0.3))
    heads = []
    for share in (0.97, 1.03):
        moved = motion(x=share * found["center_distance_limits"][1]) @ theirs
        heads.append([c for c in contacts(pinion, wheel, ours, moved, play=0.2) if c.side == -1])
    assert len(heads[0]) == 2
    assert len(heads[1]) < 2


def test_the_fitted_faces_clear_each_other_elsewhere(read_back):
    """Each point of the pinion's faces, turned through the mesh, against the wheel's outline from its own faces."""
    model, solids, _ = read_back
    keys, found = model.report.design, model.report.values
    m, helix = keys["module"], math.radians(keys["helix_angle"])

    def outline(member, name, count):
        """Both sides of a tooth are folded on to one, at z = 0."""
        faces = [face for face in solids[name].Faces() if face.geomType() == "BSPLINE"][:: keys["teeth"][member]]
        x, y, z = np.concatenate([Flank(face, (count, 2)).points[::2] for face in faces]).T
        pitch = 2 * math.pi / keys["teeth"][member]
        angle = np.arctan2(y, x) - (1, -1)[member] * z * 2 * math.tan(helix) / found["reference_diameter"][member]
        order = np.argsort(np.hypot(x, y))
        return np.hypot(x, y)[order], np.abs((angle + pitch / 2) % pitch - pitch / 2)[order], pitch

    (radius, angle, _), (mate_radius, mate_angle, pitch) = outline(0, "pinion", 24), outline(1, "wheel", 300)
    points = np.stack([radius * np.cos(angle), radius * np.sin(angle), 0 * radius], axis=-1)
    least = np.full(len(points), np.inf)
    for rotation in np.linspace(-1.2, 1.2, 1000) * 360 / keys["teeth"][0]:
        ours, theirs = (placement.matrix for placement in model.placements_at(rotation))
        x, y, _ = move(np.linalg.inv(theirs) @ ours, points).T
        reach, apart = np.hypot(x, y), np.abs((np.arctan2(y, x) + pitch / 2) % pitch - pitch / 2)
        assert reach.min() > found["root_diameter"][1] / 2 + 0.149 * m
        gap = reach * (apart - np.interp(reach, mate_radius, mate_angle) - keys["backlash"] / (m * keys["teeth"][1]))
        least = np.minimum(least, np.where(reach < mate_radius[-1], gap, np.inf))
    contact_radii = np.array([found["foot_contact_diameter"][0], found["head_contact_diameter"][0]]) / 2
    away = np.abs(radius[:, None] - contact_radii).min(axis=1) > 0.12 * m
    assert least.min() == pytest.approx(0, abs=1e-4 * m)
    assert least[away].min() > 4e-4 * m
    # Across the pitch circle the gap is that between the transitions.
    at_pitch = np.interp(found["working_pitch_diameter"][0] / 2, radius, least) * math.cos(helix)
    assert at_pitch == pytest.approx(found["transition_gap"], rel=0.05)


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": (9, 14), "helix_angle": -28, "herringbone": True, "bore": (8, 12), "keyway": True},
        {"teeth": (17, 19), "helix_angle": 20, "face_width": (30, 28), **FILLETED_RACK},
        {"teeth": (5, 12), "helix_angle": 30, "head_start_angle": 7.5, "tangential_shift": (0, "auto")},
    ],
)
def test_solids_are_sound_and_in_mesh(keys, tmp_path):
    model = Novikov(module=3, rotation=7, **keys).build()
    assert_sound(model, tmp_path)
    parts, (pinion, wheel) = bodies(model, 0.003), model.placements
    assert deepest_overlap(parts, model.placements) < 0.002
    nudged = type(wheel)(wheel.name, wheel.part, wheel.matrix @ motion(0.01))
    assert deepest_overlap(parts, (pinion, nudged)) > 0.01
