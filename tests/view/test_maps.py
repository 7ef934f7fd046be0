"""The smooth pressure maps, and the faces of one tooth or turn."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.design.results import Load, PressureGrid
from geomgen.geometry.arrays import cartesian, move
from geomgen.geometry.patches import Role
from geomgen.view.landmarks import landmarks
from geomgen.view.pressure_maps import load_data
from geomgen.view.skins import skins
from geomgen.view.teeth import tooth_labels

PROFILES = Path(__file__).parents[2] / "profiles"


def test_a_patch_ends_where_hertzs_does_and_not_on_the_side_of_a_cell():
    x, y = np.meshgrid(np.arange(-8.0, 9), np.arange(4.0), indexing="ij")
    ends = 5.1 + 0.5 * y
    pressures = 100 * np.sqrt(np.maximum(1 - (x / ends) ** 2, 0))
    points = cartesian(x, y, 0)
    load = Load("a", "b", points[8], points[8], pressures[8], points[8], PressureGrid(points[None], pressures[None]))
    sheets = load_data(load)["sheets"]
    [places], [squares] = sheets["points"], sheets["squares"]
    assert np.sqrt(squares[1:-1, 1:-1][pressures > 0]) == approx(pressures[pressures > 0])
    assert [places[0, 0].tolist(), places[-1, -1].tolist()] == [[-8.5, -0.5, 0], [8.5, 3.5, 0]]
    for row, end in enumerate(ends[0], 1):
        last = np.flatnonzero(squares[:, row] > 0)[-1]
        assert np.interp(0, squares[[last + 1, last], row], places[[last + 1, last], row, 0]) == approx(end, abs=0.2)


def test_slices_of_one_line_meet_at_one_pressure():
    points, pressures = cartesian([0, 2, 4, 0], [0, 0, 0, 5], 0), np.array([10.0, 30, 20, 70])
    axes = np.tile([[1, 0, 0], [0, 0.1, 0]], (4, 1, 1))
    load = Load("a", "b", points, cartesian(0, 0, math.pi * 0.1 * pressures), pressures, axes)
    assert load_data(load)["spots"]["ends"].tolist() == [[10, 20], [20, 25], [25, 20], [70, 70]]


def test_the_two_gears_of_a_stepped_planet_have_their_own_teeth():
    design = geomgen.load(PROFILES / "stepped-planetary.toml")
    skin = skins(design.build()._solved)["planet"]
    labels = np.concatenate([tooth_labels(face, skin) for face in skin.flanks])
    assert set(np.unique(labels, return_counts=True)[1]) == {2}
    tips = np.concatenate([tooth_labels(face, skin) for face in skin.faces if face.patch.role is Role.TIP])
    assert set(tips) == set(labels)


@pytest.mark.parametrize("part", ["screw", "roller", "nut"])
def test_one_turn_is_centred_on_the_ridge_of_the_landmark(part, screw):
    parts, marks = screw
    middle, angle, rise, pitch = marks[part].turn
    assert 0 < (marks[part].point[2] - middle) * np.sign(marks[part].normal[2]) < pitch / 2
    tip = max(
        (face for face in parts[part].faces if face.patch.role is Role.TIP), key=lambda face: np.ptp(face.points[:, 1])
    )
    x, y, z = move(tip.patch.copies, tip.points).reshape(-1, 3).T
    off = z - middle - rise * np.angle((x + 1j * y) * np.exp(-1j * angle))
    own = off[np.abs(off) < pitch / 2]
    assert own.min() == approx(-own.max())


@pytest.fixture(scope="module")
def screw():
    model = geomgen.load(PROFILES / "roller-screw.toml", end_teeth=False).build()._solved
    parts = skins(model)
    return parts, landmarks(parts, model.placements, ())
