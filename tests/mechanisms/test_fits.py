"""ISO 286 fits on the parts of every kind. Sizes are measured on the STEP solids, and limits are ISO 286-2's."""

import pickle

import pytest
from OCP.BRepAdaptor import BRepAdaptor_Surface
from pytest import approx

import geomgen
from geomgen import Coupling, DesignError, Gear, GearPair, Planetary, RollerScrew
from tests.support.part_tables import DESIGNS
from tests.support.refusals import assert_refused
from tests.support.solids import exact_volume, read_solid

GEAR = {"module": 3, "teeth": 20, "face_width": 16}
MID = {"solid_size": "mid-tolerance"}
COUPLING = {"module": 2, "teeth": 32, "face_width": 10, "misalignment": 0.5, "form": "double"}


def solid_of(model, name, folder):
    return read_solid(model.parts[name].export(folder / f"{name}.step"))


def diameters(solid):
    cylinders = (face for face in solid.Faces() if face.geomType() == "CYLINDER")
    return {round(2 * BRepAdaptor_Surface(face.wrapped).Cylinder().Radius(), 6) for face in cylinders}


def keyway_widths(solid):
    """Keyways lie on +X, so their walls are the planes that look along Y."""
    walls = (face for face in solid.Faces() if face.geomType() == "PLANE" and abs(face.normalAt().y) > 1 - 1e-9)
    return {round(2 * abs(face.Center().y), 6) for face in walls}


def outline_diameters(model, name):
    segments = model.parts[name]._solved.body.blank.segments
    return {round(2 * segment.start[0], 6) for segment in segments if segment.cylindrical}


@pytest.mark.parametrize(("size", "bore", "width"), [("nominal", 30, 8), ("mid-tolerance", 30.0105, 7.967)])
def test_a_bore_and_its_keyway(size, bore, width, tmp_path):
    model = Gear(**GEAR, bore="30 H7", keyway=True, keyway_fit="P9", tip_fit="h9", solid_size=size).build()
    values, solid = model.report.values, solid_of(model, "gear", tmp_path)
    assert (values["bore_limits"], values["keyway_width_limits"]) == ([30.021, 30], [7.985, 7.949])
    assert values["tip_diameter_limits"] == [66, 65.926]
    assert diameters(solid) == {bore, 52.5, 66}
    assert keyway_widths(solid) == {width}
    assert f"the {size} size of bore (30 H7)" in next(
        each.message for each in model.report.checks if each.name == "fits"
    )


def test_a_shaft_whose_steps_differ_only_in_their_class(tmp_path):
    drive = {"diameter": "25 h6", "length": 40, "keyway": True, "keyway_fit": "N9"}
    table = {"top_steps": [["25 k6", 15], drive], "bottom_steps": [["25 m6", 15]], "edge_chamfer": 0.5}
    table |= {"holes": [{"count": 3, "diameter": "6 H8", "circle": 40}], "shoulder_radius": 1}
    model = Gear(**GEAR, **MID, parts={"gear": table}).build()
    solid = solid_of(model, "gear", tmp_path)
    assert diameters(solid) == {25.0085, 24.9935, 25.0145, 6.009, 7.982, 52.5, 66}
    assert keyway_widths(solid) == {7.982}
    assert model.report.values["mass"] == approx(7850e-9 * exact_volume(solid), rel=1e-6)
    fits = model._solved.solution.manufacturing()["gear"].fits
    assert {(fit.designation, fit.z) for fit in fits} == {
        ("k6", 15.5),
        ("h6", 43),
        ("N9", 43),
        ("m6", -15.5),
        ("H8", None),
    }


@pytest.mark.parametrize(
    "text", ["20 H7", "20H7", "Ø20 H7", "20,0 mm H 7", "2 cm H7", "20 \N{CYRILLIC CAPITAL LETTER EN}7"]
)
def test_a_fit_as_people_type_it(text):
    assert Gear(**GEAR, bore=text) == Gear(**GEAR, bore="20 H7") != Gear(**GEAR, bore=20)


def test_fits_survive_a_report_a_saved_file_and_another_process(tmp_path):
    design = GearPair(
        module=2, teeth=[20, 50], face_width=20, bore=["16 H7", 30], parts={"wheel": {"top_steps": [["50 h8", 9]]}}
    )
    report = design.build().report
    (tmp_path / "report.json").write_text(report.to_json(), encoding="utf-8")
    assert report.values["bore_limits"] == [[16.018, 16], None]
    for again in geomgen.load(tmp_path / "report.json"), pickle.loads(pickle.dumps(design)), design.replace(rotation=0):
        assert again.build().report.values == report.values


def test_a_planetary_set_and_a_planets_pin():
    keys = next(keys for kind, keys in DESIGNS if kind is Planetary)
    model = Planetary(**keys, **MID, planet_bore="20 H7", carrier_pin_diameter="20 g6", tip_fit="h9").build()
    values = model.report.values
    assert (values["planet_bore_limits"], values["carrier_pin_diameter_limits"]) == ([20.021, 20], [19.993, 19.98])
    assert values["ring_tip_diameter_fit"].endswith(" H9")
    assert 2 * model.parts["carrier"]._solved.body.blank.pins[0].radius == approx(19.9865)


@pytest.mark.parametrize(
    ("kind", "part", "bore"),
    [("Conical", "pinion", ["20 H7", "auto"]), ("Novikov", "wheel", [0, "20 H7"]), ("Spline", "shaft", "20 H7")],
)
def test_the_bore_of_other_kinds(kind, part, bore):
    design_class, keys = next(each for each in DESIGNS if each[0] is getattr(geomgen, kind))
    assert 20.0105 in outline_diameters(design_class(**keys | MID | {"bore": bore}).build(), part)


def test_a_couplings_hubs_spigot_and_teeth(tmp_path):
    spigot = Coupling(**COUPLING).build().report.design["spigot_diameter"]
    assert 50 < spigot <= 80
    fits = {"bore": "30 H7", "second_bore": "30 P7", "spigot_diameter": f"{spigot} H7/h6"}
    model = Coupling(**COUPLING, **MID, **fits, backlash=0.2, accuracy_class=7, thickness_tolerance="26f").build()
    assert 30.0105 in outline_diameters(model, "hub")
    assert 29.9755 in outline_diameters(model, "second_hub")
    assert round(spigot + 0.015, 6) in outline_diameters(model, "sleeve")
    assert round(spigot - 0.0095, 6) in diameters(solid_of(model, "spigot_ring", tmp_path))
    notes = model._solved.solution.manufacturing()["hub"].notes
    assert "The 3D model has the mid-tolerance size of 30 H7. Its other fits are nominal." in notes
    assert model.report.values["accuracy_class"] == [7, 7]
    assert model.report.values["thickness_allowances"] == [[-0.019, -0.079]] * 2
    assert [check.name for check in model.report.warnings].count("thickness") == 2


def test_a_roller_screws_seats():
    keys = next(keys for kind, keys in DESIGNS if kind is RollerScrew) | {"bearing_seats": True, "drive_end": "key"}
    fits = {"bearing_diameter": "17 k6", "drive_diameter": "17 h6", "tail_diameter": "17 g6", "keyway_fit": "P9"}
    model = RollerScrew(**keys, **MID, **fits, retaining_rings=True).build()
    cylinders = [each for each in model.parts["screw"]._solved.body.blank.segments if each.cylindrical]
    upwards = [round(2 * each.start[0], 6) for each in sorted(cylinders, key=lambda each: each.start[1])]
    assert [size for size in upwards if abs(size - 17) < 0.1] == [16.9945, 17.0065, 16.9885]
    assert [key for key in model.report.values if key.endswith("keyway_width_fit")] == ["screw_outer_keyway_width_fit"]


def test_tapped_holes_and_splines_carry_their_names_for_the_drawing():
    table = {"spline": "DIN 5480 18x1x16", "holes": [{"count": 3, "thread": "M5", "circle": 38}]}
    spline, holes = Gear(**GEAR, parts={"gear": table}).build().parts["gear"]._solved.body.blank.cuts
    assert (spline.designation, holes.thread) == ("DIN 5480 N 18x1x16", "M5")


@pytest.mark.parametrize(
    ("change", "pattern"),
    [
        ({"bore": "20 h7"}, "written in capitals, as H7"),
        ({"bore": "20 Q7"}, "a position .a, b, c.* a grade from 4 to 18"),
        ({"bore": "20 T7"}, "position T for sizes over 24"),
        ({"bore": "H7"}, "a fit needs its size"),
        ({"bore": "20 H7/k6"}, "both hole and shaft"),
        ({"tip_diameter": "66 h9"}, "takes no class of ISO 286"),
        ({"keyway_fit": "P9"}, "the parts have no keyway"),
        ({"bore": "20 H7", "parts": {"gear": {"print_clearance": 0.1}}}, "no face of the finished part"),
    ],
    ids=str,
)
def test_refusals_offer_values_that_build(change, pattern):
    assert_refused(Gear, GEAR | change, pattern)


def test_a_shafts_step_takes_small_letters():
    with pytest.raises(DesignError, match="small letters, as k6"):
        Gear(**GEAR, parts={"gear": {"top_steps": [["25 K6", 15]]}})


def test_a_coupling_is_thinned_by_its_backlash_alone():
    assert_refused(Coupling, COUPLING | {"form": "teeth", "thinning": 0.1}, "only backlash sets the thickness")
