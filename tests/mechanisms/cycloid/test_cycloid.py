"""A cycloid drive's parts, against closed forms, the STEP read back and brute force."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from geomgen import Cycloid, DesignError
from geomgen.geometry.arrays import move
from geomgen.geometry.trochoid import Trochoid
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.gearing import assert_random_design, assert_touching, step_points
from tests.support.refusals import remedies
from tests.support.solids import exact_volume, read_solid

SMALL = {"pins": 12, "pin_circle_diameter": 100, "pin_diameter": 8, "eccentricity": 1.5, "face_width": 8}
FINE = {"pins": 60, "pin_circle_diameter": 140, "pin_diameter": 6, "eccentricity": 0.7, "face_width": 8}


@pytest.mark.parametrize(
    ("keys", "ratio", "diameters", "sharpest", "area"),
    [(SMALL, -11, (89, 95), 17.38346 - 4, 6691.377), (FINE, -59, (132.6, 135.4), 4.69139 - 3, 14073.266)],
)
def test_the_disc_has_the_sizes_and_the_area_of_the_closed_form(keys, ratio, diameters, sharpest, area, tmp_path):
    model = Cycloid(**keys, output_pin_diameter=6).build()
    values, design = model.report.values, model.report.design
    assert values["ratio"] == ratio
    assert (values["root_diameter"], values["tip_diameter"]) == approx(diameters)
    assert values["least_lobe_radius"] == approx(sharpest, abs=1e-5)
    assert values["hole_diameter"] == approx(6 + 2 * keys["eccentricity"])
    assert (values["angular_backlash"], values["transmission_error"]) == approx((0, 0), abs=0.02)
    holes = math.pi / 4 * (design["disc_bore"] ** 2 + design["output_pins"] * values["hole_diameter"] ** 2)
    disc = read_solid(model.parts["disc"].export(tmp_path / "disc.step"))
    assert exact_volume(disc) / 8 == approx(area - holes, rel=2e-5)


@pytest.mark.parametrize("keys", [SMALL, FINE, SMALL | {"eccentricity": 3.6, "backlash": 0.1, "circle_relief": -0.06}])
def test_the_flanks_in_the_step_file_are_what_a_pin_sweeps(keys, tmp_path):
    """Each point lies a generating pin's radius from the nearest place that such a pin's centre comes to."""
    pins, throw = keys["pins"], keys["eccentricity"]
    circle, pin = (keys["pin_circle_diameter"] - keys.get("circle_relief", 0)), keys["pin_diameter"]

    def centre(crank):
        return (circle / 2 - throw * np.exp(1j * crank)) * np.exp(1j * (crank - math.pi) / (pins - 1))

    cranks, step = np.linspace(0, math.tau * (pins - 1), 200 * pins, retstep=True)
    for x, y, _ in step_points(Cycloid(**keys).build().parts["disc"], tmp_path, count=12, most_faces=2)[::7]:
        near = cranks[np.abs(centre(cranks) - complex(x, y)).argmin()]
        found = minimize_scalar(
            lambda turn, near=near, point=complex(x, y): abs(centre(near + turn) - point), bounds=(-step, step)
        )
        assert found.fun == approx((pin + keys.get("backlash", 0)) / 2, abs=1e-5)


@pytest.mark.parametrize("keys", [{}, {"fixed": "flange", "pin_support": "ends", "output_pins": 5}])
def test_two_ideal_discs_touch_the_pins_and_nothing_overlaps(keys):
    model = Cycloid(**SMALL, discs=2, **keys).build()
    for pair in (("disc-1", "pin-3"), ("disc-2", "pin-8")):
        assert_touching(model, 360, pair=pair, steps=3)
    parts = bodies(model, 0.005)
    assert max(deepest_overlap(parts, model.placements_at(turn)) for turn in (17, 1234)) <= 0.005
    for turn in (17, 1234):
        frames = {each.name: each.matrix for each in model.placements_at(turn)}
        pins, holes = (
            move(frames[name], getattr(model.parts[part]._solved.body.blank, key)[0].patches()[0].copies[::2, :3, 3])
            for name, part, key in (("flange", "flange", "pins"), ("disc-2", "disc", "cuts"))
        )
        assert np.linalg.norm(pins[:, None, :2] - holes[:, :2], axis=2).min(axis=1) == approx(1.5)


@pytest.mark.parametrize(("fixed", "output", "ratio"), [("ring", "flange", -11), ("flange", "ring", 12)])
def test_the_held_member_stands_still_and_the_other_turns_by_the_ratio(fixed, output, ratio):
    model = Cycloid(**SMALL, fixed=fixed).build()
    before, after = ({each.name: each.matrix for each in model.placements_at(turn)} for turn in (0, 50))
    step = np.linalg.solve(before[output], after[output])
    assert 50 / math.degrees(math.atan2(step[1, 0], step[0, 0])) == approx(ratio)
    assert after[fixed] == approx(before[fixed])
    assert model._solved.solution.transmission().ratio == approx(ratio)


def test_the_sharpest_radius_is_that_of_the_sampled_outline():
    rng = np.random.default_rng(0)
    for _ in range(30):
        pins = int(rng.integers(4, 90))
        outline = Trochoid(pins, 50.0, rng.uniform(0.1, 0.9) * 50 / pins, 0.0)
        points = outline.at(np.linspace(-0.1, math.pi, 3001))
        chords = np.diff(points)
        bends = np.angle(chords[1:] / chords[:-1]) / np.abs(points[2:] - points[:-2]) * 2
        assert 1 / bends.max() == approx(outline.sharpest_radius, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"eccentricity": 4.2}, "eccentricity", "loops"),
        ({"eccentricity": 4, "pin_diameter": 14}, "eccentricity", "loops"),
        # At the tip, this outline is still round. It loops on the flank.
        (FINE | {"eccentricity": 1.05}, "eccentricity", "loops"),
        ({"pin_diameter": 26}, "pin_diameter", "run into each other"),
        ({"output_pin_diameter": 25}, "output_pin_diameter", "no room for its holes"),
        ({"disc_bore": 90}, "disc_bore", "no room for its holes"),
        ({"disc_bore": 40, "cam_diameter": 41}, "cam_diameter", "no bearing"),
        ({"eccentric_bore": 26}, "eccentric_bore", "no wall under the cams"),
        ({"flange_bore": 60}, "flange_bore", "no wall under the pins"),
        ({"outer_diameter": 105}, "outer_diameter", "no rim"),
        ({"eccentricity": 3.8, "pin_diameter": 4, "pin_support": "grooves"}, "pin_support", "too shallow"),
        ({"backlash": 0.02, "circle_relief": -0.03}, "circle_relief", "binds"),
        ({"eccentricity": 0.2, "backlash": 1}, "backlash", "slip past"),
        ({"backlash": 0.02, "offset_error": 0.011}, "offset_error", "binds"),
        ({"backlash": 0.1, "eccentricity_error": 0.01}, "eccentricity_error", "binds"),
    ],
)
def test_a_refusal_names_the_key_and_offers_values_that_build(keys, key, words):
    with pytest.raises(DesignError, match=words) as refusal:
        Cycloid(**SMALL | keys).build()
    assert refusal.value.key == key
    assert all(Cycloid(**SMALL | keys | changes).build() for changes in remedies(refusal.value))


@pytest.mark.parametrize("seed", [2, 3])
def test_a_random_drive_is_sound_or_refused(seed, tmp_path):
    assert_random_design("cycloid", seed, tmp_path)


def test_a_shaft_in_a_part_table_leaves_out_the_default_bore_and_a_hub_keeps_it():
    def flange_bore(*steps):
        return Cycloid(**SMALL, parts={"flange": {"bottom_steps": steps}}).build().report.design["flange_bore"]

    assert flange_bore([45, 10], [20, 30]) == 0
    assert flange_bore([45, 10]) == flange_bore() > 20
