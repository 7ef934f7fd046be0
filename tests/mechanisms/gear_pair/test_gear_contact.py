import math
from functools import cache

import numpy as np
import pytest
from scipy.spatial import KDTree

from geomgen import GearPair
from geomgen.analysis import hertz
from geomgen.analysis.material import Material
from geomgen.mechanisms.gear_pair.contact import Flanks, LoadedPair
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.refusals import assert_refused

SPUR = {"module": 3, "teeth": (25, 50), "face_width": 30, "torque": 300}
KINDS = [
    {},
    {"helix_angle": -20, "shift": (0.3, 0.1)},
    {"helix_angle": 30, "herringbone": True},
    {"internal": True, "teeth": (25, 70), "helix_angle": 15},
]


@cache
def report(**keys):
    return GearPair(**SPUR | keys).build().report


def loaded_pair(columns=32, **keys):
    design = GearPair(**SPUR | keys)
    running = design._turning_freely(design.shift)[0]
    return LoadedPair(running, math.radians(design.misalignment), (Material(), Material()), columns)


@pytest.mark.parametrize("keys", KINDS)
def test_true_involutes_have_no_gap_on_the_path_of_contact(keys):
    running = loaded_pair(**keys, backlash=0.2).running
    flanks = Flanks(running, 0.0)
    turns = flanks.in_reach(0.7)
    z = np.linspace(-15, 15, 31) + 0 * turns[:, None]
    roll, gap = flanks.roll(turns[:, None], z), next(flanks.cells([turns], [z])).gap[..., 0]
    assert np.abs(gap[(roll > running.start) & (roll < running.end)]).max() < 1e-6
    assert gap[(roll < running.start - 0.5) | (roll > running.end + 0.5)].min() > 1e-3


def test_positions_that_are_solved_together_are_as_each_is_alone():
    pair = loaded_pair(helix_angle=15, crowning=(0.02, 0), misalignment=0.03)
    for index, together in enumerate(pair.cycle(100, 5)):
        alone = pair.at(index * 2 * math.pi / (5 * pair.running.mesh.pinion.teeth), 100)
        assert together.borders == pytest.approx(alone.borders, abs=1e-9)
        assert together.forces == pytest.approx(alone.forces, abs=1e-6)


def test_a_spur_pair_is_as_stiff_as_iso_6336_has_it():
    values = report().values
    theoretical = 1 / (0.04723 + 0.15551 / 25 + 0.25791 / 50)  # N/(mm µm), of one pair
    single = values["normal_force"] / 30 / max(values["transmission_errors"])
    # The formula is a fit to tooth counts alone, while our figure depends on the load and on where the body is held.
    assert single / theoretical == pytest.approx(0.946, abs=0.003)
    assert values["contact_ratio"] < values["loaded_contact_ratio"] < 2
    assert values["loaded_face_factor"] == pytest.approx(1, abs=0.01)


def test_one_pair_at_the_pitch_point_has_the_pressure_of_a_hertz_strip():
    pair = loaded_pair()
    pinion = pair.running.mesh.pinion
    contact = pair.at(-pinion.half_angle(pinion.radius), 30)
    curvature = (1 / 37.5 + 1 / 75) / math.sin(math.radians(20))
    assert contact.pressures.max() == pytest.approx(
        hertz.strip(curvature, pair.normal_force(30) / 30, Material())[1], rel=0.005
    )


def test_helical_flanks_have_the_curvature_of_their_normal_section():
    pair = loaded_pair(helix_angle=30)
    pinion = pair.running.mesh.pinion
    at_pitch_point = np.array([-pinion.half_angle(pinion.radius)])
    found = next(pair.flanks.cells([at_pitch_point], [np.zeros((1, 1))])).curvature
    expected = 1.5 / pinion.radius * math.cos(pinion.base_helix_angle) / math.sin(pinion.transverse_angle)
    assert found == pytest.approx(expected, rel=0.002)


def test_a_crowned_pair_under_a_light_load_has_hertzs_ellipse_where_the_skew_puts_it():
    pair = loaded_pair(crowning=(0.1, 0), misalignment=0.2)
    pinion, along = pair.running.mesh.pinion, 2 * 0.1 / 15**2
    contact = pair.at(-pinion.half_angle(pinion.radius), 3)
    exact = hertz.ellipse((along, (1 / 37.5 + 1 / 75) / math.sin(math.radians(20))), pair.normal_force(3), Material())
    assert contact.pressures.max() == pytest.approx(exact.pressure, rel=0.03)
    centre = np.sum(contact.forces * contact.cells.z[0]) / contact.forces.sum()
    assert abs(centre) == pytest.approx(math.radians(0.2) * math.cos(math.radians(20)) / along, rel=0.01)


def test_long_tip_relief_for_the_load_and_a_helix_both_smooth_the_running():
    plain = report().values["transmission_error"]
    assert report(tip_relief=0.02, tip_relief_height=2.7).values["transmission_error"] < plain / 3
    assert report(helix_angle=18).values["transmission_error"] < plain / 4


def test_misalignment_moves_the_pattern_to_one_end_and_crowning_brings_it_back():
    skewed, mirrored, crowned = (
        report(misalignment=0.05),
        report(misalignment=-0.05),
        report(misalignment=0.05, crowning=(0.02, 0)),
    )
    assert skewed.values["contact_pattern_center"] == pytest.approx(
        -mirrored.values["contact_pattern_center"], rel=0.01
    )
    # Independent slices give a load that falls off in a straight line. Real ones hold each other, so it peaks more.
    lead_error = 1000 * math.radians(0.05) * math.cos(math.radians(20)) * 30
    factor = math.sqrt(2 * lead_error / report().values["mean_transmission_error"])
    assert factor < skewed.values["loaded_face_factor"] < 1.35 * factor
    assert [check.name for check in skewed.warnings] == ["edge_contact"]
    assert not crowned.warnings
    assert crowned.values["max_contact_pressure"] < skewed.values["max_contact_pressure"]


def test_a_crown_that_is_higher_than_the_teeth_give_leaves_the_ends_of_the_face_unloaded():
    crowned = report(crowning=(0.03, 0))
    assert max(crowned.values["transmission_errors"]) < 30
    (message,) = (check.message for check in crowned.checks if check.name == "edge_contact")
    assert f"carry no load: the contact pattern spans {crowned.values['contact_pattern_length']:.0f} %" in message


def test_it_converges_as_the_grid_is_refined():
    usual, fine = (
        loaded_pair(columns, helix_angle=15, misalignment=0.03, tip_relief=0.02).at(0.1, 300) for columns in (32, 128)
    )
    assert usual.approach == pytest.approx(fine.approach, rel=0.005)
    assert usual.pressures.max() == pytest.approx(fine.pressures.max(), rel=0.02)


@pytest.mark.parametrize("keys", KINDS)
def test_the_load_case_lies_on_the_flanks_and_carries_the_torque(keys):
    model = GearPair(**SPUR | keys | {"torque": None}, misalignment=0.02, rotation=100, crowning=(0.01, 0.005)).build()
    case, teeth = model._solved.solution.results.load_case(), model.report.design["teeth"]
    assert "a stand-in torque of 200 N·m" in case.description
    for load, count in zip(case.loads, teeth, strict=True):
        cloud = model.parts[load.placement].flank_points(31, 31)
        nearest = cloud[KDTree(cloud[:, :3]).query(load.points)[1]]
        assert np.abs(np.sum((load.points - nearest[:, :3]) * nearest[:, 3:], axis=1)).max() < 5e-3
        assert np.all(np.sum(nearest[:, 3:] * load.forces, axis=1) < -0.98 * np.linalg.norm(load.forces, axis=1))
        torque = abs(np.cross(load.points, load.forces).sum(axis=0)[2]) / 1000
        assert torque == pytest.approx(200 * count / teeth[0], rel=0.002)


def test_the_results_have_plots_paths_and_root_stresses():
    results = GearPair(**SPUR, backlash=0.1).build()._solved.solution.results
    assert results.plots()[0].title == "Transmission error at 300 N·m"
    assert np.ptp(results.contact_paths()["wheel"][0][:, 2]) > 28
    assert [stress.part for stress in results.fe_setup().root_stresses] == ["pinion", "wheel"]
    assert results.adjustment.low == -results.adjustment.high < 0


@pytest.mark.parametrize("keys", KINDS)
def test_skewed_gears_turn_freely_up_to_their_limit_and_not_far_beyond(keys):
    model = GearPair(**SPUR | keys | {"torque": None}, misalignment=0.5).build()
    parts, adjustment = bodies(model, 0.002), model._solved.solution.results.adjustment
    assert adjustment.high == pytest.approx(model.report.values["greatest_misalignment"])
    assert deepest_overlap(parts, adjustment.motion(0.05, adjustment.high)) < 0.002
    assert deepest_overlap(parts, adjustment.motion(0.05, 1.6 * adjustment.high)) > 0.005
    assert GearPair(**model.report.design).build().report.values == model.report.values


def test_a_misalignment_that_jams_the_teeth_is_refused_with_the_limit():
    keys = SPUR | {"torque": None, "misalignment": -0.5, "backlash": 0.05}
    assert_refused(GearPair, keys, r"jam .* the limit is 0\.09\d+°")


def test_the_root_stress_beside_a_deck_is_the_solids_and_not_the_thinnest_tooths():
    def beside_the_deck(**keys):
        return GearPair(**SPUR, **keys).build()._solved.solution.results.fe_setup().root_stresses

    assert beside_the_deck(thickness_tolerance="27b") == beside_the_deck()
