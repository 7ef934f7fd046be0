"""Part tables, against closed forms, and through every output."""

import json
import math

import ezdxf
import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import geomgen
from geomgen import DesignError, Gear, GearPair
from geomgen.cli import app
from geomgen.fea.meshing import Plan, mesh_part
from tests.support.part_tables import PROFILES, assert_random_table
from tests.support.refusals import assert_refused
from tests.support.solids import checked_volume, read_solid

GEAR = {"module": 2, "teeth": 40, "face_width": 16, "bore": 20}
RING = {"module": 2, "teeth": 40, "face_width": 16, "internal": True, "outer_diameter": 100}
HUB = {"top_steps": [[40, 12]]}
PI = math.pi


def built(keys=GEAR, **table):
    return Gear(**keys, parts={"gear": table}).build()


def volume(keys=GEAR, **table):
    return built(keys, **table).report.values["mass"] / 7850e-9


def circle_beyond(radius, half_width):
    """The area of a circle that lies on one side of its centre, between two lines."""
    return half_width * math.sqrt(radius**2 - half_width**2) + radius**2 * math.asin(half_width / radius)


def segment(radius, distance):
    return radius**2 * math.acos(distance / radius) - distance * math.sqrt(radius**2 - distance**2)


@pytest.mark.parametrize(
    ("keys", "table", "expected"),
    [
        (GEAR, HUB, 86183.39),
        (GEAR, {"end_chamfer": 1}, 74800.48),
        ({"module": 1.5, "teeth": 17, "face_width": 20, "helix_angle": 15},
         {"top_steps": [[20, 15], [17, 25]], "bottom_steps": [[20, 15]]}, 25858.38),
    ],
)  # fmt: skip
def test_volumes_that_were_worked_out_independently(keys, table, expected):
    assert volume(keys, **table) == approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "base", "table", "added"),
    [
        (GEAR, {}, {"web_thickness": 6, "web_diameters": [36, 60]}, -PI * (900 - 324) * 10),
        (GEAR, {}, {"holes": {"count": 5, "thread": "M8", "circle": 50}}, -5 * PI * 3.4**2 * 16),
        (GEAR, {}, {"holes": [{"count": 3, "diameter": 6, "circle": 50, "counterbore": [10, 4], "depth": 9}]},
         -3 * PI * (25 * 4 + 9 * 5)),
        (GEAR, {}, {"top_bore_steps": [[32, 5], [26, 2]]}, -PI * (156 * 5 + 69 * 2)),
        (GEAR, {}, {"bore_shape": "hexagon"}, 16 * (100 * PI - 200 * math.sqrt(3))),
        (GEAR, {}, {"bore_shape": "Square"}, 16 * (100 * PI - 400)),
        (GEAR, {}, {"bore_flat": 18}, 16 * segment(10, 8)),
        (GEAR, {}, {"keyways": 2, "keyway_angle": 120}, -32 * (6 * 12.8 - circle_beyond(10, 3))),
        (GEAR, {}, {"key_width": "3/16 in", "key_depth": 2}, -16 * (4.7625 * 12 - circle_beyond(10, 2.38125))),
        (GEAR, {}, {"edge_chamfer": 0.6}, -2 * PI * 0.36 * 10.2),
        (GEAR, HUB, {"shoulder_radius": 2}, 2 * PI * (4 * 21 - PI * (22 - 8 / (3 * PI)))),
        (GEAR, HUB, {"relief_groove": [2.5, 0.5]}, -2 * PI * (19.75 + 0.125 * (20 - 0.5 / 3))),
        (RING, {}, {"flange": [130, 5], "flange_position": "middle"}, PI * (65**2 - 2500) * 5),
        (GEAR | {"bore": 0}, {"top_steps": [[20, 30]]},
         {"top_steps": [{"diameter": 20, "length": 30, "key_length": 6.5}]}, None),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) and "teeth" not in value else "",
)  # fmt: skip
def test_what_each_key_adds(keys, base, table, added):
    if added is None:  # a shaft's keyway, summed over its width
        y = (np.arange(20000) + 0.5) / 20000 * 6 - 3
        added = -6 * np.mean((0.5 + 2 * np.sqrt(9 - y**2)) * (np.sqrt(100 - y**2) - 6.5))
    model = built(keys, **base | table)
    assert model.report.values["mass"] / 7850e-9 - volume(keys, **base) == approx(added, rel=1e-5)
    assert model.parts["gear"].mesh(0.05).is_volume


def test_inertia_and_density():
    added = [built(**table, density=2700).report.values["inertia"] for table in ({}, HUB)]
    assert np.diff(added)[0] == approx(2700e-15 * PI / 2 * (20**4 - 10**4) * 12, rel=1e-7)


def test_a_tip_chamfer_takes_its_size_off_the_tip_and_shortens_the_contact():
    pair = GearPair(module=2, teeth=[20, 31], face_width=10)
    chamfered = pair.replace(parts={"pinion": {"tip_chamfer": 0.3}}).build()
    tips = [patch for patch in chamfered.parts["pinion"]._solved.patches if patch.role == "tip"]
    edges = tips[0].surface(np.array([0.0, 1.0]), np.array([0.5]))
    assert math.dist(*edges) == approx(chamfered.report.values["tip_thickness"][0] - 0.6, abs=1e-3)
    base = 20 * math.cos(math.radians(20))
    highest = np.hypot(*chamfered.parts["pinion"].flank_points().T[:2]).max()
    lost = (math.sqrt(22**2 - base**2) - math.sqrt(highest**2 - base**2)) / (2 * PI * base / 20)
    assert pair.build().report.values["contact_ratio"] - chamfered.report.values["contact_ratio"] == approx(
        lost, rel=1e-3
    )


def test_printing_opens_the_bore_and_thins_the_flanks_and_the_first_layer():
    part = built(GEAR | {"keyway": True}, print_clearance=0.1, first_layer_chamfer=0.3).parts["gear"]
    x, y, z = part.flank_points(5, 3, labels=True)[:, :3].T
    base, angle = 40 * math.cos(math.radians(20)), np.abs((np.arctan2(y, x) + PI / 40) % (PI / 20) - PI / 40)
    roll = np.sqrt(x**2 + y**2 - base**2) / base
    ideal = PI / 80 + math.tan(math.radians(20)) - math.radians(20) - roll + np.arctan(roll)
    assert base * (ideal - angle) == approx(0.1, abs=1e-3)
    assert z.min() == approx(-7.7)
    vertices = part.mesh(0.002).vertices
    assert np.hypot(*vertices[:, :2].T).min() == approx(10.1)
    assert np.hypot(*vertices[vertices[:, 2] < -7.9999, :2].T).min() == approx(10.4)


def test_the_rating_takes_the_rim_over_the_web_and_the_face_without_its_gap():
    pair = GearPair(module=2, teeth=[20, 50], face_width=30, helix_angle=30, herringbone=True, torque=50)
    plain = pair.build().report.values
    outer = plain["root_diameter"][1] - 2 * 0.8 * 4.5
    tables = {"wheel": {"web_diameters": [30, outer], "herringbone_gap": 6}}
    values = pair.replace(parts=tables).build().report.values
    assert values["rim_factor"] == approx([1, 1.6 * math.log(2.242 / 0.8)])
    assert values["overlap_ratio"] == approx(plain["overlap_ratio"] * 24 / 30)
    assert values["nominal_contact_stress"] > 1.1 * plain["nominal_contact_stress"]


def test_the_fillet_in_a_step_on_a_ring_stays_clear_of_the_roots(tmp_path):
    root = Gear(**RING).build().report.values["root_diameter"]
    table = {"top_steps": [[100, 8]], "shoulder_radius": 1.5}
    body = Gear(**RING, parts={"gear": table}).build().parts["gear"]._solved.body
    assert checked_volume(body, tmp_path) > 0
    rounds = [each for each in body.blank.segments if each.sweep]
    assert root / 2 < min(each.end[0] for each in rounds) < root / 2 + 0.6


@pytest.mark.parametrize(
    ("keys", "table", "cause"),
    [
        (GEAR, {"web_thickness": 6, "web_diameters": [30, 80]}, "web_diameters .*leaves no rim"),
        (GEAR, {"holes": [{"count": 4, "diameter": 8, "circle": 72}]}, "break into the teeth"),
        (GEAR, {"holes": [{"count": 4, "diameter": 8, "circle": 26}]}, "break into the bore"),
        (GEAR, {"holes": [{"count": 30, "diameter": 8, "circle": 50}]}, "run into each other"),
        (GEAR, {"tip_chamfer": 1}, "tip_chamfer = 1: .*too much of the tip"),
        (GEAR, {"end_chamfer": 9}, "end_chamfer = 9: there is no room"),
        (GEAR, {"key_width": 6, "key_depth": 28}, "the keyway reaches"),
        (GEAR, {"top_steps": [[80, 10]]}, r"a groove of Ø74\.1 × 9 would clear them"),
        (GEAR, {"top_steps": [[20, 10]]}, "leaves no wall"),
        (GEAR, {"spline": "30x2x14", "keyway": True}, "just one of"),
        (GEAR, HUB | {"keyway": True, "set_screws": [{"thread": "M8"}]}, "wider than the keyway"),
        (GEAR, {"herringbone_gap": 3}, "no herringbone"),
        (GEAR, {"bore_shape": "hexagon", "top_bore_steps": [[34, 14]], "edge_chamfer": 0.5}, "countersinks"),
        (GEAR, {"top_bore_steps": [[34, 18]]}, "leave none of the bore, which is 16 mm long"),
        (RING, {"keyway": True}, "has no bore"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_key_and_a_value_that_builds(keys, table, cause):
    assert assert_refused(Gear, keys | {"parts": {"gear": table}}, cause).key.startswith("parts.gear.")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"wheel": HUB}, r"parts.wheel: a gear has no such part; it has gear. \[parts.gear\] would work"),
        ({"gear": {"end_chamfre": 1}}, "the nearest .*end_chamfer.* end_chamfer = 1 would work"),
        ({"gear": {"top_steps": [40, 12]}}, r"each step must be \[diameter, length\]"),
        ({"gear": {"holes": [{"count": 4, "circle": 50}]}}, "either a diameter or a thread"),
        ({"gear": {"holes": [{"count": 4, "diameter": 5, "pcd": 50}]}}, "for pcd, there is no such key"),
        ({"gear": 3}, "must hold a table for each part"),
    ],
)
def test_a_table_that_cannot_be_read(parts, message):
    with pytest.raises(DesignError, match=message):
        Gear(**GEAR, parts=parts).build()


@pytest.mark.parametrize(
    ("holes", "warning"),
    [
        ([{"circle": 48}], None),
        ([{"circle": 48, "counterbore": [11, 5]}], None),
        ([{"circle": 27}], "0.5 mm to the bore"),
        ([{"circle": 68.5}], "0.25 mm to the teeth"),
        ([{"circle": 40}, {"circle": 53.4}], "0.7 mm to the next hole"),
    ],
)
def test_a_thin_wall_beside_holes_is_a_warning(holes, warning):
    warnings = built(holes=[{"count": 4, "diameter": 6} | each for each in holes]).report.warnings
    assert {(check.name, warning in check.message) for check in warnings} == (
        {("thin_wall", True)} if warning else set()
    )


@pytest.mark.parametrize(("angle", "warnings"), [(0, ["covered_holes"]), (60, [])])
def test_through_holes_under_a_carriers_pins_are_a_warning(angle, warnings):
    keys = {"module": 2, "sun": 21, "planet": 30, "ring": 81, "planets": 3, "face_width": 12}
    holes = [{"count": 3, "diameter": 6, "circle": 102, "angle": angle}]
    report = geomgen.Planetary(**keys, parts={"carrier": {"holes": holes}}).build().report
    assert [check.name for check in report.warnings] == warnings


@pytest.mark.parametrize(("angle", "diameter"), [(15, 6), (0, 34)], ids=["across its side", "all round it"])
def test_holes_that_cut_into_a_pin_are_offered_the_angle_between_the_pins(angle, diameter):
    keys = {"module": 2, "sun": 21, "planet": 30, "ring": 81, "planets": 3, "face_width": 12}
    holes = {"count": 3, "diameter": diameter, "circle": 102}
    with pytest.raises(geomgen.DesignError, match="cut into the foot of the pins") as caught:
        geomgen.Planetary(**keys, parts={"carrier": {"holes": [holes | {"angle": angle}]}}).build()
    assert caught.value.offers == ({"parts.carrier.holes": [holes | {"angle": 60}]},)


def test_circles_of_holes_that_cut_into_each_other_are_offered_half_a_pitch():
    holes = [{"count": 4, "diameter": 6, "circle": circle} for circle in (40, 46)]
    with pytest.raises(geomgen.DesignError, match=r"on Ø46 cut into the holes or grooves of Ø6 on Ø40\..*angle = 45"):
        built(holes=holes)


def test_a_hub_that_runs_into_another_part_is_a_warning():
    keys = {"module": 2, "sun": 20, "planet": 19, "ring": 58, "planets": 3, "face_width": 12}
    tables = [{"planet": {f"{end}_steps": [[28, 5]]}} for end in ("top", "bottom")]
    free, colliding = (geomgen.Planetary(**keys, parts=each).build().report.warnings for each in tables)
    assert any(check.name == "collision" and "carrier" in check.message for check in colliding)
    assert all(check.name != "collision" for check in free)


@pytest.mark.parametrize("seed", [3, 4, 5, 8, 10, 14, 18, 19, 24, 27, 337])
def test_random_tables_on_every_kind(seed, tmp_path):
    """`scripts/random-bodies --tables` runs as many more as is wished."""
    refusal = assert_random_table(seed, tmp_path)
    assert refusal is None or refusal.key.startswith("parts.")


def test_splines_in_a_table_give_their_sizes_for_inspection():
    designation = "DIN 5480 30x2x14x9H/8f"
    joint = geomgen.Spline(designation=designation, face_width=20).build().report.values
    shaft = {"top_steps": [[34, 5], {"diameter": 30, "length": 20, "spline": designation}]}
    parts = {"pinion": shaft, "wheel": {"spline": designation}}
    values = GearPair(module=2, teeth=[25, 40], face_width=20, parts=parts).build().report.values
    assert values["top_step_2_spline_over_pins"] == [approx(joint["over_pins"][0]), None]
    assert values["spline_between_pins"] == [None, approx(joint["between_pins"][1])]
    assert values["spline_pin_diameter"][1] == joint["pin_diameter"][1]
    assert values["top_step_2_spline"] == ["DIN 5480 W 30x2x14x8f", None]
    assert values["spline"] == [None, "DIN 5480 N 30x2x14x9H"]


def test_a_shaft_with_every_kind_of_face_and_a_splined_bore(tmp_path):
    pinion = geomgen.load(PROFILES / "gearbox-stage.toml").build().parts["pinion"]
    checked_volume(pinion._solved.body, tmp_path)
    solid = read_solid(tmp_path / "part.step")
    assert {face.geomType() for face in solid.Faces()} == {"PLANE", "CYLINDER", "CONE", "TORUS", "BSPLINE"}
    assert {35, 30, 42, 25.6} <= {round(2 * edge.radius(), 6) for edge in solid.Edges() if edge.geomType() == "CIRCLE"}
    hub = geomgen.Spline(designation="30x2x14", face_width=16, outer_diameter=50, parts={"hub": {}}).build()
    hole = PI * 625 * 16 - hub.report.values["mass"][1] / 7850e-9
    assert volume(GEAR | {"bore": 0}) - volume(spline="N 30x2x14") == approx(hole, rel=1e-7)


def test_the_command_line_the_report_and_the_shop_follow(tmp_path):
    words = ["build", str(PROFILES / "gear-with-hub.toml"), "-o", str(tmp_path), "--format", "dxf,pdf"]
    done = CliRunner().invoke(app, [*words, "--set", "parts.gear.top_steps=[[68, 22]]", "--set", "teeth=61"])
    assert done.exit_code == 0, done.stderr
    loops = [
        np.array(line.get_points("xy"))
        for line in ezdxf.readfile(tmp_path / "gear-axial.dxf").modelspace().query("LWPOLYLINE")
    ]
    assert np.ptp(np.concatenate(loops)[:, 0]) == approx(36 + 22 + 4, abs=1e-4)
    assert len(ezdxf.readfile(tmp_path / "gear.dxf").modelspace().query("LWPOLYLINE")) == 8
    saved = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))
    assert geomgen.load(tmp_path / "report.json").build().report.values["mass"] == approx(saved["values"]["mass"])
    assert hash(geomgen.load(tmp_path / "report.json")) == hash(geomgen.load(tmp_path / "report.json"))


def test_the_fe_mesh_is_the_whole_part():
    keys = {"module": 3, "teeth": 14, "face_width": 8, "bore": 10, "shift": 0.3}
    model = built(keys, top_steps=[[22, 6]], end_chamfer=0.8, holes=[{"count": 3, "diameter": 4, "circle": 29}])
    meshed = mesh_part(model._solved, size=4)
    assert meshed.quality.volumes.sum() == approx(model.report.values["mass"] / 7850e-9, rel=2e-3)
    assert {"STEP", "HOLE", "CHAMFER", "BORE", "TOOTH_14_FLANK_LEFT"} <= set(meshed.mesh.surfaces)
    assert mesh_part(model._solved, size=2, elements="hex").mesh.notes == ("hexahedra leave out the hole",)
    assert not mesh_part(built(keys, tip_chamfer=0.2)._solved, size=2).mesh.element.simplex


def test_the_usual_tetrahedra_of_a_whole_gear_are_smaller_than_its_teeth(monkeypatch):
    def stop(plan, size, order):
        raise InterruptedError(size)

    monkeypatch.setattr(Plan, "make", stop)
    with pytest.raises(InterruptedError) as stopped:
        mesh_part(geomgen.load(PROFILES / "gear-with-hub.toml").build()._solved)
    assert stopped.value.args == (3,)


def test_a_chamfered_pair_with_hubs_and_a_web_solves_in_calculix(tmp_path):
    tables = {"pinion": {"top_steps": [[24, 6]], "end_chamfer": 0.6}}
    tables["wheel"] = {"top_steps": [[28, 6]], "web_thickness": 5, "end_chamfer": 0.6, "edge_chamfer": 0.4}
    keys = {"kind": "gear-pair", "module": 2, "teeth": [18, 31], "face_width": 12, "helix_angle": 12, "bore": [12, 16]}
    (tmp_path / "pair.json").write_text(json.dumps(keys | {"torque": 30, "parts": tables}))
    done = CliRunner().invoke(app, ["fea", str(tmp_path / "pair.json"), "-o", str(tmp_path), "--size", "2", "--solve"])
    assert done.exit_code == 0, done.stderr
    summary = json.loads((tmp_path / "loads.json").read_text(encoding="utf-8"))
    assert [body["element"] for body in summary["bodies"].values()] == ["tetrahedra"] * 2
    assert [abs(body["reaction_moment"][2]) for body in summary["bodies"].values()] == approx(
        [30, 30 * 31 / 18], rel=2e-3
    )


def test_a_carriers_overall_length_takes_in_its_pins():
    tables = {"carrier": {"bottom_steps": [[30, 40]]}}
    model = geomgen.Planetary(module=2, sun=20, planet=25, ring=70, planets=3, face_width=20, parts=tables).build()
    assert model.report.values["overall_length"][-1] == approx(model.parts["carrier"].mesh(0.1).extents[2], abs=1e-4)
