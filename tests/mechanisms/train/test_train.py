"""Trains against their own placements and solids, and against hand calculations."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen import GearPair, Train
from geomgen.geometry.arrays import motion
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.refusals import assert_refused
from tests.support.solids import exact_volume
from tests.support.trains import BEVEL, COUPLING, CYCLOID, PAIR, RACK, SET, WORM, assert_random_train

SCREW = {"kind": "roller-screw", "screw_diameter": 15, "starts": 5, "pitch": 1, "roller_length": 20}
SCREW |= {"screw_length": 60, "end_teeth": False}
# Each train, with its input, its output and its ratio from the tooth counts.
TRAINS = {
    "two sets": ([SET, SET | {"one_piece": True}], "stage1_sun", "stage2_carrier", 25),
    "folded": (
        [PAIR | {"helix_angle": 15}, PAIR | {"fold": 70, "phase": 11}, SET | {"side": "top", "held": "carrier"}],
        "stage1_pinion",
        "stage3_ring",
        -4 * (40 / 18) ** 2,
    ),
    "crossed": ([BEVEL, PAIR | {"flip": True}, WORM | {"fold": -90}], "stage1_pinion", "stage3_wheel", 30 * 40 / 18),
    "coupled": ([COUPLING, CYCLOID, PAIR | {"one_piece": True}], "stage1_hub", "stage3_wheel", 11 * 40 / 18),
}


@cache
def built(name):
    return Train(stages=TRAINS[name][0]).build()


def frames(model, rotation=0.0):
    return {each.name: each.matrix for each in model.placements_at(rotation)}


def turning(model, name):
    """The part's turn for one of the input, as a vector in the assembly."""
    before, after = frames(model)[name], frames(model, 10)[name]
    step = np.linalg.solve(before, after)
    return math.atan2(step[1, 0], step[0, 0]) / math.radians(10) * before[:3, 2]


@pytest.mark.parametrize("name", TRAINS)
def test_the_ratio_measured_on_the_placements_is_the_reports(name):
    model, (_, source, output, ratio) = built(name), TRAINS[name]
    first, last = turning(model, source), turning(model, output)
    assert np.linalg.norm(first) == approx(1, abs=1e-12)
    measured = 1 / np.linalg.norm(last) * (-1 if first @ last < -0.9 * np.linalg.norm(last) else 1)
    assert model.report.values["ratio"] == approx(measured, rel=1e-9)
    assert measured == approx(ratio, rel=1e-9)


@pytest.mark.parametrize("name", TRAINS)
def test_no_parts_overlap_through_a_turn_of_the_output(name):
    model = built(name)
    solids = bodies(model, 0.02)
    assert [check.message for check in model.report.warnings if check.name == "collision"] == []
    for share in (0.013, 0.71):
        assert deepest_overlap(solids, model.placements_at(360 * share * TRAINS[name][3])) < 0.02


def test_two_parts_on_a_shaft_turn_as_one_at_their_phase():
    model = built("folded")
    gap = model.report.design["stages"][1]["gap"]
    for rotation in (0, 123):
        placed = frames(model, rotation)
        relative = np.linalg.solve(placed["stage1_wheel"], placed["stage2_pinion"])
        assert relative == approx(motion(math.radians(11), z=-12 - gap), abs=1e-9)


@pytest.mark.parametrize("fold", [0, 70, -120, 180])
def test_a_fold_turns_the_line_of_centres(fold):
    placed = frames(Train(stages=[PAIR, PAIR | {"teeth": [20, 30], "fold": fold}]).build())
    way = np.exp(1j * math.radians(fold))
    assert complex(*placed["stage2_wheel"][:2, 3]) == approx(58 + 50 * way, abs=1e-9)


def test_each_stage_gets_the_torque_and_the_speed_of_the_one_before():
    train = Train(stages=[PAIR, SET, PAIR | {"efficiency": 0.9}], power=1.5, speed=1500, material="case-hardened")
    values = train.build().report.values
    torque = 1500 / (1500 * math.tau / 60)
    first = GearPair(**PAIR, torque=torque, speed=1500, material="case-hardened").build().report.values
    torque *= 40 / 18 * first["efficiency"]
    second = geomgen.Planetary(**SET, torque=torque, speed=675, material="case-hardened").build().report.values
    assert values["stage2_contact_safety"] == approx(second["contact_safety"], rel=1e-9)
    assert values["efficiency"] == approx(first["efficiency"] * second["efficiency"] * 0.9)
    assert values["output_torque"] == approx(torque * 5 * second["efficiency"] * 40 / 18 * 0.9)
    assert values["shaft_speed"] == approx([1500, -675, -135, 60.75])
    assert values["power_loss"] == approx(1.5 - values["output_torque"] * 60.75 * math.tau / 60_000)
    assert values["least_safety"] == min(values["stage_least_safety"])
    assert values["least_safety_place"].startswith("stage3_")
    assert (train.stage(2).torque, train.stage(2).speed) == approx((torque, 675))


@pytest.mark.parametrize(("fold", "radial", "tangential"), [(0, -1, 1), (180, 1, -1)])
def test_the_forces_on_a_countershaft_are_those_of_a_hand_calculation(fold, radial, tangential):
    stages = [PAIR | {"helix_angle": 20, "efficiency": 1}, PAIR | {"fold": fold, "gap": 8, "efficiency": 1}]
    values = Train(stages=stages, torque=10).build().report.values
    helix, pressure = math.radians(20), math.tan(math.radians(20))
    first, second = 10_000 / (18 / math.cos(helix)), 10_000 * 40 / 18 / 18
    # The wheel is pushed along +Y. The pinion beside it turns clockwise, and its mate holds it back.
    force = [
        first * pressure / math.cos(helix) + radial * second * pressure,
        first + tangential * second,
        -first * math.tan(helix),
    ]
    assert values["shaft_force"][1] == approx(force, abs=1e-5)
    thrust_moment = force[2] * 40 / math.cos(helix)
    moment = [20 * tangential * second, thrust_moment - 20 * radial * second * pressure, 0]
    assert values["shaft_bending_moment"][1] == approx(np.array(moment) / 1000, abs=1e-5)
    assert values["reverse_shaft_axial_force"][1] == approx(-force[2], abs=1e-5)
    assert np.sum(values["shaft_force"], axis=0) == approx(0, abs=1e-5)


def test_the_inertia_is_that_of_the_meshes():
    model = built("two sets")
    speeds = {"stage1_sun": 1, "stage1_planet": 1 / 3, "stage1_carrier_stage2_sun": 0.2, "stage2_planet": 1 / 15}
    speeds |= {"stage2_carrier": 0.04}
    orbits, inertia, mass = {"stage1_planet": 0.2 * 22.5, "stage2_planet": 0.04 * 22.5}, 0, 0
    for each in model.placements:
        mesh = model.parts[each.part].mesh(0.005)
        mass += 7850e-9 * mesh.volume
        inertia += 7850e-15 * mesh.moment_inertia[2, 2] * speeds.get(each.part, 0) ** 2
        inertia += 7850e-15 * mesh.volume * orbits.get(each.part, 0) ** 2
    assert (model.report.values["input_inertia"], model.report.values["mass"]) == approx((inertia, mass), rel=2e-3)


def test_the_backlash_of_each_stage_reaches_the_output_through_the_later_ratios():
    values = Train(stages=[PAIR | {"backlash": 0.1}, PAIR | {"backlash": 0.2}]).build().report.values
    assert values["output_backlash"] == approx(math.degrees(0.1 / 40 * 18 / 40 + 0.2 / 40))


def test_a_roller_screw_pushes_with_what_the_torque_leaves_after_friction():
    model = Train(stages=[SET, SCREW | {"preload": 500}], torque=1, speed=3000).build()
    values = model.report.values
    assert values["stage2_drive_torque"] == approx(values["shaft_torque"][1], rel=1e-6)
    assert values["output_force"] == approx(values["stage2_axial_force"], rel=1e-6)
    assert values["output_force"] * values["output_speed"] / 1e6 == approx(values["input_power"] - values["power_loss"])
    travel = frames(model, 360)["stage2_nut"] - frames(model)["stage2_nut"]
    assert np.linalg.norm(travel) == approx(values["travel_per_turn"]) == approx(1)


def test_a_rack_stands_in_the_middle_of_its_travel_whatever_the_fold():
    model = Train(stages=[PAIR, RACK | {"fold": 135}], torque=2).build()
    placed, alone = frames(model), frames(geomgen.RackAndPinion(**RACK).build())
    relative = np.linalg.solve(placed["stage2_pinion"], placed["stage2_rack"])
    assert relative == approx(np.linalg.solve(alone["pinion"], alone["rack"]), abs=1e-9)
    values = model.report.values
    assert values["travel_per_turn"] == approx(math.pi * 36 * 18 / 40)
    assert (values["output_force"], values["shaft_axial_force"][-1]) == approx((2000 * 40 / 18 / 18,) * 2, rel=0.03)


def test_a_turn_that_takes_a_rack_or_a_nut_past_its_end_is_named():
    assert [each.message[:7] for each in Train(stages=[PAIR, RACK], rotation=700).build().report.warnings] == [
        "stage2:"
    ]
    assert_refused(
        Train, {"stages": [PAIR, SCREW], "rotation": 10_000}, "^rotation = 10000: in stage 2, the nut has run"
    )


def test_a_shaft_goes_into_the_bore_up_to_its_shoulder():
    shaft = {"pinion": {"top_steps": [[26, 3], [20, 25]]}}
    model = Train(stages=[PAIR | {"bore": [0, 20]}, PAIR | {"parts": shaft}]).build()
    assert model.report.values["stage_gap"] == [None, -25]
    assert frames(model)["stage2_pinion"][2, 3] == approx(-15)


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([PAIR, PAIR | {"gap": -2}], "stage2_wheel runs 2 mm into stage1_wheel"),
        ([SET, SET | {"gap": 0}], "stage2_planet rubs on stage1_carrier"),
        ([PAIR, WORM | {"gap": 2}], "stage2_wheel runs"),
        ([SET, PAIR | {"side": "top"}], "shaft 2 runs 4 mm into stage1_sun"),
        ([PAIR, SCREW | {"gap": 1}], "stage2_nut runs"),
        (
            [SET | {"parts": {"sun": {"bottom_steps": [[8, 2]]}}}, SET | {"one_piece": True}],
            "stage1_carrier_stage2_sun runs 1.75 mm into stage1_sun",
        ),
    ],
)
def test_a_collision_is_named(stages, message):
    assert any(check.message.startswith(message) for check in Train(stages=stages).build().report.warnings)


def test_a_wheel_across_another_shafts_axis_is_named():
    checks = Train(stages=[PAIR, PAIR | {"teeth": [18, 90], "fold": 170}]).build().report.checks
    assert [each.message for each in checks if each.name == "shaft_room"] == ["shaft 1 must end short of stage2_wheel"]


@pytest.mark.parametrize("keys", [{"flip": True, "phase": 7}, {"side": "top", "joint_diameter": 22}])
def test_one_piece_is_the_two_parts_and_their_neck(keys):
    wheel = {"wheel": {"holes": [{"count": 5, "diameter": 8, "circle": 56}], "top_steps": [[30, 4]]}}
    stages = [PAIR | {"helix_angle": 15, "bore": 10, "parts": wheel}, PAIR | {"bore": 10, "gap": 9} | keys]
    whole = Train(stages=[stages[0], stages[1] | {"one_piece": True}]).build()
    apart = Train(stages=[stages[0], stages[1] | {"joint_diameter": None}]).build()
    name, solids, placed = "stage1_wheel_stage2_pinion", bodies(apart, 0.02), frames(apart, 30)
    piece = bodies(whole, 0.02)[name].transform(frames(whole, 30)[name][:3])
    for part in ("stage1_wheel", "stage2_pinion"):
        assert (solids[part].transform(placed[part][:3]) - piece).volume() < 2e-3 * solids[part].volume()
    neck = math.pi / 4 * (whole.report.design["stages"][1]["joint_diameter"] ** 2 - 100) * 9
    volumes = [exact_volume(apart.parts[part].solid()) for part in ("stage1_wheel", "stage2_pinion")]
    assert exact_volume(whole.parts[name].solid()) == approx(sum(volumes) + neck, rel=1e-4)


def test_one_piece_rates_its_neck_in_place_of_its_keys():
    keyed = PAIR | {"bore": 12, "keyway": True}
    train = Train(
        stages=[keyed, keyed | {"one_piece": True, "gap": 2}], torque=20, material="C45", application_factor=1.5
    )
    report = train.build().report
    safeties = {each.place: each for each in report.verdict.safeties if each.part == "stage1_wheel_stage2_pinion"}
    assert [place for place in safeties if "key" in place or "neck" in place] == ["neck Ø29"]
    shear = 1.5 * 16_000 * report.values["shaft_torque"][1] * 29 / (math.pi * (29**4 - 15.6**4))
    assert safeties["neck Ø29"].stress == approx(math.sqrt(3) * shear)
    assert "cutter_run_out" in [check.name for check in report.warnings]


def test_the_loads_on_the_page_lie_where_the_stages_mesh():
    model = Train(stages=[PAIR, PAIR | {"fold": 50, "one_piece": True}], torque=10, rotation=17).build()
    placed, loads = frames(model, 17), model._solved.solution.results.load_case().loads
    for first, second in zip(loads[::2], loads[1::2], strict=True):
        points = [
            each.points @ placed[each.placement][:3, :3].T + placed[each.placement][:3, 3] for each in (first, second)
        ]
        assert points[0] == approx(points[1], abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_train_names_every_overlap_or_is_refused_with_a_remedy(seed):
    assert_random_train(seed)
