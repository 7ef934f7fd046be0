"""Materials by name, the user's own figures, and what reaches which part."""

import pytest
from pytest import approx

import geomgen
from geomgen.design.properties import Properties
from geomgen.standards.materials import GRADES, ISO_6336_5, QUALITIES, find_grade

SPLINE = {"designation": "DIN 5480 30x2x14", "face_width": 25, "torque": 100}


def part(name="hub", **keys):
    design = geomgen.Spline(**SPLINE, **keys)
    return Properties.of(dict(design), design.parts.get(name, {}))


def warnings(**keys):
    pair = geomgen.GearPair(module=2, teeth=[20, 30], face_width=20, torque=1, **keys)
    return {each.name: each.message for each in pair.build().report.warnings}


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        # Example 7 of ISO/TR 6336-30, and the helical example of KISSsoft, as its reports print them.
        ({"material": "through-hardened", "material_quality": "ML", "hardness": "342 HBW"}, (660.43, 256.20)),
        ({"material": "through-hardened", "material_quality": "ml", "hardness": "300 HB"}, (602.41, 237.51)),
        ({"material": "nitrided"}, (1250, 420)),
        ({"material": "42CrMo4 nitrided"}, (998, 363)),
    ],
)
def test_published_limits(keys, limits):
    own = part(**keys)
    assert (own.contact_limit, own.bending_limit) == approx(limits, rel=1e-3)


@pytest.mark.parametrize("treatment", ISO_6336_5)
def test_a_better_quality_is_never_weaker(treatment):
    lines = ISO_6336_5[treatment]
    for limits in zip(*(lines.limits(quality, lines.span[1]) for quality in QUALITIES), strict=True):
        assert list(limits) == sorted(limits)


@pytest.mark.parametrize("name", GRADES)
def test_each_grade_suits_its_own_class(name):
    grade = GRADES[name]
    assert find_grade(name.upper().replace("-", " ")) is grade
    if lines := ISO_6336_5.get(grade.treatment):
        assert lines.span[0] <= lines.in_scale(grade.hardness) <= lines.span[1]
        assert grade.yield_strength < grade.tensile_strength


@pytest.mark.parametrize(("written", "name"), [(1.7225, "42CrMo4"), ("Case Hardened Steel", "case-hardened")])
def test_other_spellings(written, name):
    assert part(material=written).name == name


@pytest.mark.parametrize(
    ("written", "meant"), [("42CrMo5", "42CrMo4"), ("AISI 4140", "42CrMo4"), ("nitride", "nitrided")]
)
def test_an_unknown_material_lists_the_nearest_and_offers_it(written, meant):
    for keys in {"material": written}, {"parts": {"hub": {"material": written}}}:
        with pytest.raises(geomgen.DesignError, match=f'nearest (is|are) {meant}.* material = "{meant}" would work'):
            geomgen.Spline(**SPLINE, **keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"material": "unobtainium"}, "the classes are case-hardened, "),
        ({"hardness": 60}, 'write "60 HRC"'),
        ({"hardness": "hard"}, "one number of HV"),
        ({"flank_roughness": 6}, 'write "6 µm"'),
    ],
)
def test_bad_input_names_its_cause(keys, cause):
    with pytest.raises(geomgen.DesignError, match=cause):
        geomgen.Spline(**SPLINE, **keys)


def test_a_list_of_materials_is_refused_where_the_parts_are_no_pair():
    with pytest.raises(geomgen.DesignError, match=r"\[parts.NAME\]"):
        geomgen.Planetary(module=2, sun=21, planet=30, ring=81, planets=3, face_width=20, material=["C45", "POM"])


def test_a_stated_figure_wins_but_does_not_reach_a_part_of_another_material():
    keys = {"material": "16MnCr5", "bending_limit": 500, "elastic_modulus": 210000}
    keys["parts"] = {"hub": {"material": "bronze"}}
    shaft, hub = part("shaft", **keys), part("hub", **keys)
    assert (shaft.contact_limit, shaft.bending_limit, shaft.elastic.elastic_modulus) == (1500, 500, 210000)
    assert (hub.contact_limit, hub.bending_limit, hub.elastic.elastic_modulus) == (425, 80, 88300)


def test_steels_modulus_counts_as_stated_when_it_is_typed():
    assert part(material="bronze", elastic_modulus=206000).elastic.elastic_modulus == 206000


@pytest.mark.parametrize(
    ("keys", "check", "words"),
    [
        ({"material": "C45", "hardness": 400}, "hardness", "rated as at 210"),
        ({"material": "16MnCr5", "hardness": "45 HRC"}, "hardness", "may be too high"),
        ({"material": "C45", "parts": {"wheel": {"elastic_modulus": 3000}}}, "material", "wheel: an elastic_modulus"),
        ({"yield_strength": 900, "tensile_strength": 800}, "material", "above the tensile_strength"),
        ({"density": 7.85}, "material", "write 7850"),
        ({"elastic_modulus": 210}, "material", '"210 GPa"'),
    ],
)
def test_a_figure_outside_its_materials_range_warns(keys, check, words):
    assert words in warnings(**keys)[check]


def test_a_plastic_is_rated_only_against_the_users_limits():
    mixed = warnings(material="C45", parts={"wheel": {"material": "POM"}})
    assert "wheel: a plastic is rated only" in mixed["material"]
    report = geomgen.Spline(**SPLINE, material="POM", yield_strength=70).build().report
    assert not report.warnings
    assert report.verdict.safeties[0].limit == approx(63)
    assert any("heating, wear, creep" in each for each in report.verdict.unchecked)
