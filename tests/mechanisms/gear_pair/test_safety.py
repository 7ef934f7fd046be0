"""A pair's verdict: what is worked out and what is given, spectra, materials, and the limits of the formulas."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen import GearPair
from geomgen.analysis import hertz
from geomgen.analysis.material import Material
from geomgen.mechanisms.base import failure
from geomgen.mechanisms.gear_pair.duty import part_torques
from geomgen.mechanisms.involute.rated_mesh import RatedMesh
from geomgen.mechanisms.involute.rating import Rating

GEARS = {"module": 3, "teeth": [23, 61], "face_width": 30}
RATED = GEARS | {"torque": 200, "speed": 1500, "material": "case-hardened"}
FACTORS = {"dynamic_factor": 1.1, "face_load_factor": 1.2, "transverse_load_factor": 1.05}


def rating(**changes):
    return GearPair(**RATED | changes)._rating()


def verdict(**changes):
    design = GearPair(**RATED | changes)
    running = design._meshed()[0]
    return design._verdict(running, design._rated(running))


def test_load_factors_are_worked_out_only_with_a_material_and_a_given_one_wins():
    assert rating(material=None).load.factors.contact == 1
    worked_out = rating().load.factors
    assert min(worked_out.dynamic, worked_out.face) > 1.01
    given = rating(dynamic_factor=1, face_load_factor="auto").load.factors
    assert given.dynamic == 1
    assert given.face > worked_out.face  # the same errors stand against a smaller load
    assert GearPair(**RATED).replace(torque=100)._rating().load.factors.dynamic > 1.01


def test_a_report_leads_with_its_verdict_and_builds_the_same_again(tmp_path):
    keys = RATED | {"torque": None, "power": "30 kW", "bore": [25, 40], "keyway": True}
    report = GearPair(**keys, load_spectrum=[[9, 1], {"share": 1, "torque-factor": 1.5}]).build().report
    assert report.verdict.title == "Spur gear pair, 23 and 61 teeth, module 3"
    assert set(report.verdict.sizes) <= report.values.keys()
    assert report.design["torque"] == approx(30_000 / (50 * math.pi))
    safeties = {(each.part, each.place): each for each in report.verdict.safeties}
    assert [safeties[part, "root"].factor for part in ("pinion", "wheel")] == approx(report.values["root_safety"])
    assert {("pinion", "key"), ("wheel", "key")} <= safeties.keys()
    (tmp_path / "report.json").write_text(report.to_json())
    again = geomgen.load(tmp_path / "report.json")._rating()
    assert again.contact_safeties == approx(json.loads(report.to_json())["values"]["contact_safety"], rel=1e-9)


def test_keys_carry_the_greatest_torque():
    torques = part_torques(rating(application_factor=1.25, load_spectrum=[[9, 1], [1, 2]]))
    assert torques == approx({"pinion": 500, "wheel": 500 * 61 / 23})


def test_plain_sizes_give_the_same_rating_as_finished_gears():
    design = GearPair(**RATED, helix_angle=15, shift=[0.3, 0], crowning=[0.008, 0], bore=[20, 60])
    exact = design._rating()
    gears = exact.mesh.gears
    plain = RatedMesh.plain(exact.mesh.mesh, [gear.tip_radius for gear in gears], [gear.finish for gear in gears])
    quick = Rating(plain, design._mesh_duty())
    assert quick.contact_safeties + quick.root_safeties == approx(exact.contact_safeties + exact.root_safeties)


def test_a_spectrum_of_one_load_in_pieces_is_that_load():
    for life in (0.01, 10, 20_000, 1e6):
        whole, pieces = rating(life=life), rating(life=life, load_spectrum=[[30, 1], [70, 1]])
        assert pieces.contact_safeties + pieces.root_safeties == approx(whole.contact_safeties + whole.root_safeties)
    assert rating(load_spectrum=[[1, 1], [3, 0, 0]]).root_safeties == approx(rating(life=5000).root_safeties)


def test_a_spectrum_lies_between_its_peak_alone_and_its_peak_all_the_time():
    mixed = rating(life=100, load_spectrum=[[90, 1.3], [10, 1.5]], **FACTORS).contact_safeties[0]
    alone, always = (rating(life=life, torque=300, **FACTORS).contact_safeties[0] for life in (10, 100))
    assert always < mixed < alone


def test_a_life_past_the_end_of_the_curves_is_named():
    assert not any("10¹⁰" in remark for remark in verdict().assumed)
    assert any("10¹⁰" in remark for remark in verdict(life=2e5).assumed)
    assert rating(life=2e5).figures()["root_life_factor"].value[0] == 0.85


def test_an_idler_loses_root_strength_alone():
    plain, idler = rating(), rating(mean_stress_factor=[1, 0.7])
    assert np.divide(idler.root_safeties, plain.root_safeties) == approx([1, 0.7])
    assert idler.contact_safeties == plain.contact_safeties


def test_a_crown_helps_until_it_is_too_large_and_a_skew_hurts():
    plain, crowned, barrel = (rating(crowning=[drop, 0]).load for drop in (0, 0.008, 0.06))
    assert (plain.helix_modification, crowned.helix_modification) == ("none", "crown")
    assert crowned.factors.face < plain.factors.face < barrel.factors.face
    skewed = rating(misalignment="0.5 mrad").load
    assert skewed.initial_misalignment - plain.initial_misalignment == approx(15 * math.cos(math.radians(20)), rel=0.01)


def test_it_does_not_matter_which_gear_is_called_the_pinion():
    keys = {"helix_angle": 10, "face_width": 60}
    down = rating(shift=[0.3, 0], **keys)
    up = rating(teeth=[61, 23], shift=[0, 0.3], torque=200 * 61 / 23, speed=1500 * 23 / 61, **keys)
    assert up.contact_safeties[::-1] + up.root_safeties[::-1] == approx(down.contact_safeties + down.root_safeties)
    assert up.efficiency == approx(down.efficiency)


@pytest.mark.parametrize("internal", [False, True])
def test_roots_are_rated_at_the_lower_allowance(internal):
    nominal, toleranced = rating(internal=internal), rating(internal=internal, thickness_allowances=[-0.1, -0.2])
    assert toleranced.contact_stresses == nominal.contact_stresses
    assert toleranced.root_stresses[1] > 1.015 * nominal.root_stresses[1]
    if internal:
        same = rating(internal=True, thinning=0.2)  # for which another shaper is chosen
        assert toleranced.mesh.form(1).section.chord == approx(same.mesh.form(1).section.chord, rel=2e-3)
    else:
        same = rating(shift=-0.1 / (3 * math.tan(math.radians(20))))
        assert toleranced.mesh.form(1).section.chord == approx(same.mesh.form(1).section.chord)
    assert any("thinnest teeth" in remark for remark in verdict(thickness_tolerance="25cd").assumed)


def test_a_step_from_grinding_weakens_a_root_and_protuberance_avoids_it():
    stepped, relieved = rating(grinding_stock=0.1), rating(grinding_stock=0.1, protuberance=0.13)
    depth, radius = stepped.mesh.gears[0].cut.notch
    assert stepped.figures()["grinding_step_factor"].value[0] == approx(1.3 / (1.3 - 0.6 * math.sqrt(depth / radius)))
    assert "grinding_step_factor" not in relieved.figures()
    assert stepped.root_safeties[0] < relieved.root_safeties[0] < rating().root_safeties[0]


def test_a_ring_loses_less_and_lasts_longer_than_a_wheel():
    external, internal = rating(), rating(internal=True)
    assert external.efficiency < internal.efficiency < 1
    assert internal.contact_safeties[0] > 1.3 * external.contact_safeties[0]


def test_two_materials_press_as_hertz_says():
    plastic = {"elastic_modulus": 3000, "poisson_ratio": 0.35}
    keys = {"module": 2, "teeth": [30, 30], "face_width": 15, "torque": 10}
    cases = {"steel": {}, "mixed": {"parts": {"wheel": plastic}}, "plastic": plastic}
    contacts = {}
    for name, changes in cases.items():
        design = GearPair(**keys | changes)
        contacts[name] = design._loads(design._meshed()[0]).pair.at(0.05, 0.05 if changes else 2)
    mixed = contacts["mixed"]
    both = Material().with_mate(Material(**plastic))
    assert mixed.pressures == approx(hertz.strip(mixed.cells.curvature, mixed.line_loads, both)[1])
    # Like teeth give alike, so the mixed pair gives half as much as each pair of one material.
    halves = (contacts["plastic"].deflection + contacts["steel"].deflection / 40) / 2
    assert mixed.deflection == approx(halves, rel=0.06)


def test_a_plastic_wheel_is_held_against_its_own_limits():
    wheel = {"material": "POM", "contact_limit": 50, "bending_limit": 20}
    found = rating(torque=10, parts={"wheel": wheel})
    assert found.contact_safeties[1] == approx(50 / found.contact_stresses[1])
    assert found.root_safeties[1] == approx(40 / found.root_stresses[1])
    bare = verdict(torque=10, parts={"wheel": {"material": "POM"}})
    assert {safety.part for safety in bare.safeties} == {"pinion"}
    assert bare.unrated == (("wheel", "flank"), ("wheel", "root"))
    assert "the roots of the wheel, for want of a bending_limit" in bare.unchecked


def test_a_soft_wheel_gains_from_a_hard_pinion():
    def factors(**changes):
        return rating(**changes).figures()["work_hardening_factor"].value

    soft = {"material": "through-hardened", "hardness": "240 HBW"}
    assert factors(flank_roughness=0.002, parts={"wheel": soft}) == approx([1, 1.2 - 110 / 1700], abs=1e-3)
    assert factors(**soft | {"hardness": 360}, parts={"wheel": {"hardness": 240}}) == approx([1, 1.0086], abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"speed": 17_000}, "near its resonance"),
        ({"torque": 1, "accuracy_class": 10, "speed": 3000}, "K_v is held at 2"),
        ({"oil_viscosity": 680}, "500 mm²/s"),
        ({"root_roughness": "60 µm"}, "rougher than the 40 µm"),
        ({"shift": [0, -0.7]}, "shifts add up to -0.70"),
        ({"module": 0.3, "face_width": 5, "torque": 0.5}, "modules from 0.5"),
    ],
)
def test_a_formula_outside_its_range_is_named(changes, doubt):
    assert rating().check().ok
    check = rating(**changes).check()
    assert not check.ok
    assert doubt in check.message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"power": 5}, "31.831 N·m, which is not the torque"),
        ({"power": 5, "torque": None, "speed": None}, "a power needs a speed"),
        ({"torque": None, "load_spectrum": [[1, 1]]}, "needs a torque"),
        ({"load_spectrum": [[1, 300, 1500]]}, "not in N·m or rpm"),
        ({"load_spectrum": [[1, -1]]}, "backwards"),
        ({"load_spectrum": [[1, 0]]}, "no level has a torque"),
        ({"load_spectrum": [{"share": 1, "torque": 2}]}, "share, torque_factor, speed_factor"),
        ({"pinion_offset": 10}, "needs both bearing_span"),
        ({"pinion_offset": 80, "bearing_span": 100, "shaft_diameter": 30}, "outside its bearings"),
        ({"helix_slope_deviation": 9}, "a bare number is mm"),
    ],
)
def test_a_duty_that_makes_no_sense_is_refused(changes, cause):
    assert cause in failure(GearPair, RATED | changes)


def test_safety_falls_with_load_and_life_in_random_pairs():
    random = np.random.default_rng(17)
    materials = ["case-hardened", "through-hardened", "nitrided", "C45", "induction-hardened"]
    for _ in range(12):
        teeth, module = int(random.integers(18, 40)), float(random.choice([1, 2.5, 8]))
        keys = {
            "module": module, "teeth": [teeth, teeth + int(random.integers(20, 80))], "face_width": 12 * module,
            "helix_angle": random.choice([0, 8, 25]), "internal": bool(random.random() < 0.3),
            "material": random.choice(materials), "parts": {"wheel": {"material": random.choice(materials)}},
            "torque": 8 * module**3, "speed": 10 ** random.uniform(0, 3), "life": 10 ** random.uniform(0, 5),
        }  # fmt: skip
        design = GearPair(**keys)
        mesh = design._rating().mesh
        base, loaded, longer = (
            np.array(found.contact_safeties + found.root_safeties)
            for changes in ({}, {"torque": 1.5 * keys["torque"]}, {"life": 10 * keys["life"]})
            for found in [Rating(mesh, design.replace(**changes)._mesh_duty())]
        )
        assert np.all(loaded < base), keys
        assert np.all(longer <= base), keys
