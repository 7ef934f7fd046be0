import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

from geomgen import Coupling
from geomgen.geometry.arrays import motion, move
from geomgen.report import Placement
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.couplings import assert_random_coupling, at_its_limits, deepest_overlap_near
from tests.support.refusals import assert_refused
from tests.support.solids import exact_volume, read_solid, second_kernel_volume

SMALL = {"module": 2, "teeth": 32, "face_width": 14, "bore": 30, "form": "double"}
ASKEW = {"misalignment": 1.5, "offset": 0.8, "offset_direction": 50, "axial_displacement": 1.2}


@cache
def built(**keys):
    return Coupling(**SMALL | keys).build()


def placed(model, name, rotation=0):
    return next(each.matrix for each in model.placements_at(rotation) if each.name == name)


@pytest.mark.parametrize(
    ("keys", "parts"),
    [
        ({}, "hub sleeve spigot_ring bolt nut key"),
        ({"spigot": "integral", "keyway": False}, "hub sleeve second_sleeve bolt nut"),
        ({"form": "flex-rigid", "second_bore": 35}, "hub sleeve rigid_hub bolt nut key second_key"),
        ({"form": "spacer", "second_bore": 28}, "hub sleeve second_hub spacer bolt nut key"),
    ],
    ids=str,
)
def test_each_form_has_its_parts_and_no_warning(keys, parts):
    model = built(**keys)
    assert list(model.parts) == parts.split()
    assert {each.part for each in model.placements} == set(model.parts)
    assert not model.report.warnings
    assert model._solved.solution.manufacturing().keys() == model.parts.keys()


def test_the_turned_parts_have_the_volumes_of_their_sizes(tmp_path):
    """The teeth are those of the plain form, so the rest is cylinders, less holes."""
    model = built(form="spacer", entry_chamfer=0, keyway=False, grease_ports=0)
    sizes = model.report.design
    same = ("crown_radius", "backlash", "pilot", "sleeve_width", "sleeve_tip_diameter", "outer_diameter", "keyway")
    plain = built(form="teeth", **{key: sizes[key] for key in same})

    def volume(model, name):
        return exact_volume(read_solid(model.parts[name].export(tmp_path / "part.step")))

    def tube(outer, inner, length):
        return math.pi / 4 * (sizes.get(outer, outer) ** 2 - sizes.get(inner, inner) ** 2) * sizes.get(length, length)

    assert volume(model, "hub") == approx(volume(plain, "hub") + tube("hub_diameter", 30, sizes["hub_length"] - 14))
    holes = sizes["bolts"] * tube("bolt_diameter", 0, "flange_thickness")
    spacer = tube("spacer_diameter", "spacer_bore", "spacer_length") - 2 * holes
    spacer += 2 * tube("flange_diameter", "spacer_diameter", "flange_thickness")
    assert volume(model, "spacer") == approx(spacer + 2 * tube("spigot_diameter", "sleeve_bore", "spigot_length"))
    to_flange = sizes["teeth_position"] + (sizes["shaft_gap"] - sizes["spacer_length"]) / 2 - sizes["sleeve_width"] / 2
    sleeve = volume(plain, "sleeve") + tube("outer_diameter", "sleeve_bore", to_flange + sizes["run_out"]) - holes
    sleeve += tube("flange_diameter", "outer_diameter", "flange_thickness")
    sleeve += tube("outer_diameter", "seal_bore", "seal_length")
    sleeve -= tube("seal_groove_diameter", "seal_bore", "seal_groove_width")
    sleeve -= tube("spigot_diameter", "sleeve_bore", 1.2 * sizes["spigot_length"])
    assert volume(model, "sleeve") == approx(sleeve)
    assert volume(built(), "key") == approx(7 * (8 * (built().report.design["key_length"] - 8) + math.pi * 16))


def test_chamfered_and_drilled_parts_are_sound_in_both_kernels(tmp_path):
    for name, part in built(form="flex-rigid", crown="hobbed", teeth=20, face_width=10, bore=16).parts.items():
        solid = read_solid(part.export(tmp_path / f"{name}.step"))
        assert second_kernel_volume(tmp_path / f"{name}.step") == approx(exact_volume(solid), rel=1e-3)
        cones = sum(face.geomType() == "CONE" for face in solid.Faces())
        assert cones == {"hub": 40, "sleeve": 20}.get(name, 0)


@pytest.mark.parametrize("form", ["double", "spacer"])
def test_the_placed_hubs_have_the_misalignment_that_was_asked_for(form):
    model = built(form=form, **ASKEW)
    first, second, values = placed(model, "hub-1", 17), placed(model, "hub-2", 17), model.report.values
    axes = first[:3, 2], -second[:3, 2]
    assert np.degrees(np.arccos(axes[0] @ axes[1])) == approx(1.5)
    assert np.degrees(np.arccos([axis[2] for axis in axes])) == approx(values["tilt"])
    middles = [move(hub, np.array([[0, 0, values["mesh_distance"] / 2]]))[0] for hub in (first, second)]
    apart, mean, bend = middles[1] - middles[0], axes[0] + axes[1], axes[1] - axes[0]
    assert apart @ mean / np.linalg.norm(mean) == approx(1.2)
    assert apart @ bend / np.linalg.norm(bend) == approx(0.8 * math.cos(math.radians(50)))
    assert np.linalg.norm(apart) == approx(math.hypot(0.8, 1.2))


def test_an_angle_is_halved_and_an_offset_tilts_both_meshes_alike():
    assert built(misalignment=2).report.values["tilt"] == approx([1, 1])
    values = built(offset=1.5).report.values
    assert values["tilt"] == approx([math.degrees(math.atan(1.5 / values["mesh_distance"]))] * 2)
    values = built(misalignment=2, offset=0.5).report.values
    lean = math.degrees(0.5 / values["mesh_distance"])
    assert values["tilt"] == approx([1 + lean, 1 - lean], abs=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        ASKEW,
        {"form": "flex-rigid", "misalignment": 3, "crown": "hobbed", "shift": 0.3},
        {"form": "spacer", "offset": 2},
    ],
    ids=str,
)
def test_nothing_overlaps_over_a_turn_at_the_greatest_misalignments(keys):
    model = built(**keys)
    parts = bodies(model, 0.002)
    assert deepest_overlap_near(parts, model.placements)[0] < 0.001
    for limit, turns in zip(at_its_limits(model), ((0, 93, 186, 279), (45, 228), (7,), (140,)), strict=False):
        assert limit.report.design["backlash"] == model.report.design["backlash"]
        for turn in turns:
            assert deepest_overlap_near(parts, limit.placements_at(turn), hubs_only=True)[0] < 0.001
    beyond = model._solved.solution.results.adjustment.motion(0, model.report.values["greatest_misalignment"] + 1)
    assert deepest_overlap_near(parts, beyond, hubs_only=True)[0] > 0.001


def test_a_piloted_sleeve_bears_on_the_tips_and_then_on_the_flanks_alone():
    model = built(form="teeth", pilot="tips", pilot_clearance=0.02, misalignment=2, entry_chamfer=0.8)
    parts, values, hub = bodies(model, 0.0005), model.report.values, model.placements[0]
    assert values["root_diameter"][1] - values["tip_diameter"][0] == approx(0.04)

    def moved(matrix):
        return deepest_overlap(parts, [hub, Placement("sleeve", "sleeve", matrix)])

    for way in ("x", "y"):
        assert moved(motion(**{way: 0.018})) < 1e-4 < moved(motion(**{way: 0.026}))
    # The chamfers let the sleeve turn through all the backlash that the tilt leaves.
    spare = (values["backlash"] - values["needed_backlash"]) / 64
    assert moved(motion(0.97 * spare)) < 1e-4 < moved(motion(1.3 * spare))


def test_a_pilot_that_does_not_centre_the_sleeve_warns():
    def warning(**keys):
        (check,) = [check for check in built(**keys).report.warnings if check.name == "pilot"]
        return check.message

    assert "give more backlash" in warning(pilot_clearance=0.1, backlash=0.1)
    assert "too short" in warning(form="flex-rigid", misalignment=8, face_width=6, bore=20, pilot_clearance=0.005)


def test_a_shift_moves_both_toothings_alike():
    plain, shifted = (built(form="teeth", shift=shift).report.values for shift in (0, 0.4))
    for key in ("root_diameter", "tip_diameter"):
        assert np.subtract(shifted[key], plain[key])[0] == approx(1.6)
    change = 2 * 0.4 * 2 * math.tan(math.radians(20))
    assert np.subtract(shifted["tooth_thickness"], plain["tooth_thickness"]) == approx([change, -change])


def test_sliding_friction_and_bolts_agree_with_their_closed_forms():
    model = built(form="flex-rigid", misalignment=1, torque=300, speed=1200, friction=0.25)
    values, design = model.report.values, model.report.design
    tooth = [move(placed(model, "hub-1", turn), np.array([[32.0, 0, 0]]))[0, 2] for turn in (0, 180, 89.99, 90.01)]
    assert values["sliding_stroke"] == approx(tooth[1] - tooth[0])
    assert values["sliding_speed"] == approx((tooth[3] - tooth[2]) / 0.02 * 360 * 20 / 1000)
    assert values["friction_axial_force"] == approx(0.25 * sum(values["tooth_forces"]))
    area = design["bolts"] * math.pi / 4 * design["bolt_diameter"] ** 2
    assert values["bolt_shear_stress"] * area * design["bolt_circle"] / 2000 == approx(300)
    (warning,) = built(torque=300, bolt_yield_strength=20).report.warnings
    assert "bolts" in warning.message


def test_friction_bends_the_shafts_under_an_angle_and_shears_them_under_an_offset():
    """Equal forces that slide along the axis give a moment of 2/π times the friction's force at the pitch radius."""
    keys = {"torque": 300, "friction": 0.3, "crown_radius": 100}
    moment = 0.3 * 300 / math.cos(math.radians(20)) * 2 / math.pi
    bent = built(misalignment=0.01, **keys).report.values
    assert bent["shaft_bending_moment"] == approx([moment] * 2, rel=0.03)
    sheared = built(offset=0.005, **keys).report.values
    assert sheared["shaft_radial_force"] == approx(2000 * moment / sheared["mesh_distance"], rel=0.03)
    # What is left is the ripple of 32 teeth, each of which reverses twice in a turn.
    assert bent["shaft_radial_force"] < 0.1 * sheared["shaft_radial_force"]


def test_the_load_case_lies_on_the_mesh_that_tilts_most():
    model = built(**ASKEW | {"offset_direction": 200}, torque=300, rotation=11)
    on_hub, on_sleeve = model._solved.solution.results.load_case().loads
    assert (on_hub.placement, on_sleeve.placement) == ("hub-2", "sleeve-2")
    apart = move(placed(model, "hub-2", 11), on_hub.points) - move(placed(model, "sleeve-2", 11), on_sleeve.points)
    assert np.abs(apart[:, 2]).max() < 1e-9
    assert np.linalg.norm(apart, axis=1).max() < model.report.values["backlash"]
    assert np.cross(on_sleeve.points, on_sleeve.forces).sum(axis=0)[2] == approx(300_000)


def test_part_tables_reach_the_whole_parts():
    holes = [{"count": 2, "thread": "M4", "circle": 48, "depth": 6, "side": "bottom"}]
    model = Coupling(**SMALL, parts={"hub": {"edge_chamfer": 0.5, "holes": holes}, "bolt": {"density": 4500}}).build()
    assert model.parts["hub"].mesh(0.01).volume < built().parts["hub"].mesh(0.01).volume - 2 * math.pi * 1.65**2 * 6
    assert model.report.values["mass"][3] == approx(4500e-9 * model.parts["bolt"].mesh(0.001).volume, rel=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_random_couplings_are_free_at_their_limits_or_refused(seed):
    assert_random_coupling(seed, tolerance=0.02)


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        ({"offset": 2, "backlash": 0.15}, "^(offset|backlash).*jam(.|\n)*offset = "),
        ({"offset": 3, "rated_tilt": 1}, "^offset.*jam"),
        ({"offset": 40}, "^offset"),
        ({"form": "flex-rigid", "offset": 0.1}, "^offset.*two meshes"),
        ({"bolt_circle": 70}, "^bolt_circle.*cut the sleeve's teeth"),
        ({"bolt_circle": 88}, "^bolt_circle.*heads and nuts"),
        ({"bolts": 60}, "^bolts.*each other"),
        ({"flange_diameter": 90}, "^flange_diameter.*break out"),
        ({"axial_displacement": -3, "shaft_gap": 2}, "^shaft_gap.*other hub"),
        ({"axial_displacement": 8, "sleeve_width": 17}, "^sleeve_width.*run off"),
        ({"hub_length": 20}, "^hub_length"),
        ({"second_bore": 56}, "^second_bore.*no wall"),
        ({"form": "spacer", "shaft_gap": 20}, "^shaft_gap.*spacer must be"),
        ({"form": "teeth", "bolts": 6}, "^bolts.*no use"),
        ({"spacer_length": 100}, "^spacer_length.*no use"),
        ({"entry_chamfer": 5}, "^entry_chamfer"),
        ({"grease_port": "1/8 NPT"}, "^grease_port.*metric"),
        ({"parts": {"bolt": {"edge_chamfer": 0.2}}}, "^parts.bolt.edge_chamfer.*bought"),
    ],
    ids=str,
)
def test_refusals_offer_values_that_build(change, pattern):
    assert_refused(Coupling, SMALL | change, pattern)


@pytest.mark.parametrize("keys", [{}, {"spigot": "integral"}, {"form": "flex-rigid"}, {"form": "spacer"}], ids=str)
def test_each_usual_fit_is_on_a_face_of_its_part_and_the_spigots_mate(keys):
    solution, spigots = built(**keys)._solved.solution, set()
    for name, sheet in solution.manufacturing().items():
        for fit in (each for each in sheet.fits if each.feature in ("bore", "shaft")):
            faces = (each for each in solution.parts[name].blank.segments if each.cylindrical)
            outside = {each.chord.imag > 0 for each in faces if 2 * each.start[0] == approx(fit.nominal)}
            on_tips = "hub" in name and fit.nominal == approx(solution.figures["tip_diameter"].value[0])
            assert on_tips or outside == {fit.feature == "shaft"}
            spigots |= {fit.designation} if fit.nominal == solution.worked_out["spigot_diameter"] else set()
    assert spigots == {"H7", "h6"}


def test_hubs_whose_bores_differ_only_in_their_fits_are_two_parts():
    sheets = built(bore="30 H7", second_bore="30 P7")._solved.solution.manufacturing()
    fits = [fit.designation for name in ("hub", "second_hub") for fit in sheets[name].fits if fit.feature == "bore"]
    assert fits == ["H7", "P7"]


def test_a_second_hub_that_shares_the_first_ones_trimmed_teeth_is_as_it_would_be_alone():
    keys = {"crown": "hobbed", "misalignment": 1}
    first, second = (built(**keys, second_bore=26)._solved.parts[name] for name in ("hub", "second_hub"))
    assert {patch for patch in first.patches if patch.working} == {patch for patch in second.patches if patch.working}
    alone = Coupling(**SMALL | keys, second_bore=26).build()._solved.parts["second_hub"]
    assert np.array_equal(second.triangles(0.05).vertices, alone.triangles(0.05).vertices)
