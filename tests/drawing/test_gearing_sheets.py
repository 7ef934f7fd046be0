"""The sheets of teeth on cones, planes, throats and bars, and of a cycloid drive, read back from their files."""

import math

import numpy as np
import pytest
from pytest import approx

import geomgen
from tests.support.drawings import assert_legible, assert_random_gearing_drawing, assert_true_to_the_solid, drawn


def checked(design, folder, *parts, **settings):
    """Every sheet is legible, and those of the `parts` are true to their solids."""
    model = design.build()
    drawings = drawn(model, folder, **settings)
    for drawing in drawings.values():
        assert_legible(drawing)
    for part in parts:
        assert_true_to_the_solid(drawings[part], model.parts[part])
    return model.report.values, drawings


def texts(drawing):
    return {size.text for size in drawing.sizes}


@pytest.mark.parametrize("seed", [3, 15])
def test_random_designs_are_legible_and_true(seed, tmp_path):
    assert_random_gearing_drawing(seed, tmp_path)


def test_a_bevel_blank_has_its_cones_its_crown_and_its_mounting_distance(tmp_path):
    shaft = {"pinion": {"top_steps": [["20 k6", 30]]}}
    keys = {"module": 3, "teeth": [15, 30], "face_width": 14, "shaft_angle": 105, "bore": [0, 20]}
    values, drawings = checked(geomgen.Bevel(**keys, parts=shaft), tmp_path, "pinion")
    pitch = math.degrees(math.atan2(math.sin(math.radians(105)), 2 + math.cos(math.radians(105))))
    for index, (name, angle) in enumerate((("pinion", pitch), ("wheel", 105 - pitch))):
        sheet = drawings[name]
        assert sheet.values("pitch angle") == approx([angle], abs=1e-3)
        assert sheet.values("cone angle") == approx(sorted([values["face_angle"][index], 90 - angle]), abs=1e-3)
        # A shaft behind the pinion leaves it located by its shoulder.
        assert sheet.values("mounting distance") == approx([values["mounting_distance"][index]], abs=1e-3)
        limited = [size.value for size in sheet.sizes if " h9 " in size.text]
        assert sorted(limited) == approx([values[key][index] for key in ("crown_to_back", "tip_diameter")], abs=1e-3)
    assembly = drawings["assembly"]
    assert assembly.values("shaft angle") == [105]
    assert assembly.values("mounting distance") == approx(sorted(values["mounting_distance"]), abs=1e-3)
    assert len(assembly.space.query("HATCH")) >= 3


def test_a_worm_wheel_has_its_throat(tmp_path):
    design = geomgen.Worm(module=3, starts=2, teeth=30, worm_diameter=30, face_width=20, bore=[0, 20])
    values, drawings = checked(design, tmp_path, "wheel")
    assert {"R12", "Ø96 h9 0 −0.087", "10 mounting"} <= texts(drawings["wheel"])
    assert drawings["worm"].values("flank angle") == approx([values["axial_pressure_angle"]], abs=1e-3)
    assert drawings["worm"].values("normal thickness") == approx([1.5 * math.pi], abs=2e-3)
    assert "section shows the axial pressure angle" in " ".join(drawings["worm"].words)
    assert drawings["assembly"].values("centre distance") == [60]


def test_a_face_gear_is_located_from_the_pinions_axis(tmp_path):
    design = geomgen.FaceGear(module=2, teeth=[20, 60], inner_diameter=117, outer_diameter=132, bore=[0, 24])
    values, drawings = checked(design, tmp_path)
    assert {117, 132} <= set(drawings["wheel"].values("diameter"))
    assert drawings["wheel"].values("mounting distance") == values["mounting_distance"][1:]
    assert drawings["assembly"].values("mounting distance") == sorted(values["mounting_distance"])
    assert not drawings["assembly"].sizes_of("centre distance")


def test_a_gear_that_would_hide_its_mate_stands_behind_it(tmp_path):
    design = geomgen.CrossedPair(module=2, teeth=[18, 50], helix_angle=[10, 5], face_width=[8, 30])
    _, drawings = checked(design, tmp_path)
    assert {"1", "2"} <= set(drawings["assembly"].words)
    assert drawings["assembly"].values("shaft angle") == [15]


def test_axes_that_meet_far_away_are_placed_by_the_gears_middles(tmp_path):
    model = geomgen.Beveloid(module=3, teeth=[25, 35], face_width=20, cone_angle=[3, 4]).build()
    assembly = drawn(model, tmp_path)["assembly"]
    assert_legible(assembly)
    pinion, wheel = (each.matrix[:3, 3] for each in model.placements)
    sizes = [assembly.values(subject)[0] for subject in ("centre distance", "axial offset")]
    assert math.hypot(*sizes) == approx(math.dist(pinion, wheel), abs=2e-3)
    assert assembly.values("shaft angle") == [7]


@pytest.mark.parametrize("projection", ["first", "third"])
def test_a_rack_has_its_heights_holes_and_teeth(projection, tmp_path):
    keys = {"module": 2, "teeth": [20, 16], "face_width": 24, "pitch_height": 22, "mounting_holes": 2}
    helix = 20 * (projection == "first")
    holes = {"hole_diameter": 7, "counterbore": [11, 7]} if helix else {"hole_face": "back", "hole_thread": "M6"}
    design = geomgen.RackAndPinion(**keys, **holes, helix_angle=helix, parts={"rack": {"edge_chamfer": 1}})
    _, drawings = checked(design, tmp_path, "rack", projection=projection)
    rack, length = drawings["rack"], 32 * math.pi / math.cos(math.radians(helix))
    wanted = {"bar length": length, "pitch height": 22, "first hole": length / 4, "hole spacing": length / 2}
    wanted |= {"normal pitch": 2 * math.pi, "normal thickness": math.pi, "flank angle": 20, "rack depth": 4.5}
    assert {subject: rack.values(subject)[0] for subject in wanted} == approx(wanted, abs=1e-3)
    assert rack.values("helix angle") == ([20] if helix else [])
    assert ({"2× Ø7 through", "2× Ø11, 7 deep"} if helix else {"1×45° (2×)"}) <= texts(rack)
    radius = 20 / math.cos(math.radians(helix))
    assert drawings["assembly"].values("mounting distance") == approx([22 + radius], abs=1e-3)


def test_a_long_rack_is_broken_and_keeps_its_length(tmp_path):
    _, drawings = checked(geomgen.RackAndPinion(module=2, teeth=[20, 320], face_width=20), tmp_path)
    (length,) = drawings["rack"].sizes_of("bar length")
    assert (length.value, length.factor > 1) == (approx(640 * math.pi), True)


def test_a_cycloid_drive_has_its_lobes_cams_and_grooves(tmp_path):
    keys = {"pins": 12, "pin_circle_diameter": 80, "pin_diameter": 8, "eccentricity": 2, "face_width": 8, "discs": 2}
    design = geomgen.Cycloid(**keys, torque=2, material="case-hardened")
    _, drawings = checked(design, tmp_path, "eccentric", "ring")
    assert "teeth" not in " ".join(drawings["flange"].words)
    words = drawings["disc"].words
    cells = np.array(words[words.index("Point") + 3 :][:39], dtype=float).reshape(13, 3)
    turn = np.linspace(0, math.pi / 11, 20001)
    # Seen from the disc the pins' centres run on an epitrochoid, and the outline lies a pin's radius inside it.
    centres = 40 * np.exp(1j * turn) + 2 * np.exp(12j * turn)
    assert np.abs((cells[:, 1] + 1j * cells[:, 2])[:, None] - centres).min(axis=1) == approx(4, abs=2e-4)
    assert drawings["eccentric"].values("throw") == [2, 2]
    assert ["12×", "Ø8", "H7", "+0.015", "0", "through"] in [text.split() for text in texts(drawings["ring"])]
    assembly = drawings["assembly"]
    assert assembly.values("centre distance") == [2]
    # A hatch with islands must leave them clear in a CAD program.
    for hatch in (each for each in assembly.space.query("HATCH") if len(each.paths) > 1):
        assert len(list(hatch.paths.rendering_paths(hatch.dxf.hatch_style))) == len(hatch.paths)
