"""With the real solver, on coarse meshes."""

import json
import math
from pathlib import Path

import meshio
import numpy as np
import pytest
from PIL import Image
from pytest import approx

import geomgen
from geomgen.fea.hexahedra import threads

PROFILES = Path(__file__).parents[2] / "profiles"
SMALL_SCREW = {"screw_diameter": 12, "starts": 3, "pitch": 2, "rollers": 3, "axial_force": 4000}


@pytest.fixture
def solve(run):
    def solved(kind, *words, **keys):
        settings = [word for key, value in keys.items() for word in ("--set", f"{key}={json.dumps(value)}")]
        done = run("fea", PROFILES / f"{kind}.toml", "--solve", "-o", ".", *words, *settings)
        assert done.exit_code == 0, done.stderr
        summary = json.loads(Path("contact.json" if "--contact" in words else "loads.json").read_text())
        assert summary["imbalance"] < 1e-3
        return summary

    return solved


def compared(summary, body, quantity):
    return next(
        (row["fea"], row["analytic"])
        for row in summary["comparisons"]
        if row["body"] == body and row["quantity"] == quantity
    )


@pytest.mark.parametrize(
    ("kind", "size", "keys", "bodies", "torque"),
    [
        ("gear", 3, {}, ["gear"], 1),
        ("gear-pair", 2, {"torque": 55}, ["pinion", "wheel"], 55),
        ("coupling-marine", 5, {}, ["hub", "sleeve"], None),
        ("conical", 12, {"travel": 25}, ["wheel", "pinion"], None),
        ("planetary", 2, {}, ["sun", "planet-1", "ring"], 100 / 3),
        ("novikov", 4, {}, ["pinion", "wheel"], None),
        ("roller-screw", 2, SMALL_SCREW, ["screw", "roller-1", "nut"], None),
    ],
)
def test_each_kind_solves_and_its_reactions_balance_the_load(solve, kind, size, keys, bodies, torque, monkeypatch):
    # No size gives a thread fewer elements round it, so the limit on their angle is raised. A balance needs few.
    monkeypatch.setattr(threads, "_WIDEST", math.radians(30))
    summary = solve(kind, "--size", size, **keys)
    assert list(summary["bodies"]) == bodies
    if torque:
        assert abs(summary["bodies"][bodies[0]]["reaction_moment"][2]) == approx(torque, rel=1e-3)
    results = meshio.read("loads.vtu")
    assert len(results.points) == sum(body["nodes"] for body in summary["bodies"].values())
    greatest = max(body["greatest_von_mises"] for body in summary["bodies"].values())
    assert results.point_data["von_mises"].max() == approx(greatest)
    assert len(Image.open("loads.png").getcolors(10**7)) > 1000
    if kind == "roller-screw":
        # Each part has a close view and a section, and the high stresses are more than a speck in each.
        panels = np.asarray(Image.open("loads.png"), dtype=int).reshape(3, 700, 2, 900, 3)[:, :, :, :780]
        assert (np.mean(panels[..., 0] > panels[..., 2] + 60, axis=(1, 3)) > 5e-4).all()
    assert Path("loads.frd").stat().st_size > 10**5


def test_a_carrier_is_solved_with_tetrahedra(solve):
    carrier = solve("planetary", "--part", "carrier", "--size", 8)["bodies"]["carrier"]
    assert abs(carrier["reaction_moment"][2]) == approx(100 * (1 + 84 / 21), rel=1e-3)


def test_a_spur_gears_root_stress_converges_near_iso_6336(solve):
    keys = {"helix_angle": 0, "face_width": 6, "teeth": 25, "bore": 25, "keyway": False}
    (coarse, _), (middle, _), (fine, iso) = (
        compared(solve("gear", "--size", size, **keys), "gear", "root stress") for size in (1.5, 0.85, 0.5)
    )
    assert [coarse, middle] == approx([fine, fine], rel=0.01)
    assert fine == approx(iso, rel=0.1)


def test_a_sleeves_tight_fillet_has_the_stress_of_a_fine_mesh(solve):
    summary = solve("coupling", "--part", "sleeve", "--sector", 3, "--size", 1)
    found, analysis = compared(summary, "sleeve-1", "root stress")
    # At size 0.7 these elements give 198 MPa. C3D20R comes up from below: 180 at this size, and 191 at 0.7.
    assert found == approx(198, rel=0.02)
    assert analysis == approx(found, rel=0.12)  # it is 11 % lower


def test_a_point_contact_raises_no_stress_at_the_unloaded_ends_of_a_tooth(solve):
    solve("coupling", "--part", "hub", "--sector", 3, "--size", 2)
    results = meshio.read("loads.vtu")
    stress, (x, y, z) = results.point_data["von_mises"].ravel(), results.points.T
    ends_above_the_pitch_circle = (np.abs(z) > 15) & (np.hypot(x, y) > 96)
    assert stress[ends_above_the_pitch_circle].max() < 0.3 * stress.max()  # with C3D20R, the peak itself is there


def test_the_lone_gears_load_is_a_unit_torque_along_the_line_of_action():
    for keys in ({"helix_angle": 25, "herringbone": True}, {"internal": True}, {}):
        model = geomgen.Gear(module=2, teeth=40, face_width=16, **keys).build()
        (load,) = model._solved.solution.results.load_case().loads
        assert abs(np.cross(load.points, load.forces)[:, 2].sum()) == approx(1000)
        assert np.hypot(*load.forces[:, :2].T).sum() == approx(2000 / model.report.values["base_diameter"])
        assert load.forces[:, 2].sum() == approx(0, abs=1e-6)


def test_roller_contact_pressure_is_near_hertz(solve):
    summary = solve("roller-screw", "--contact", "--size", 0.15)
    values = geomgen.load(PROFILES / "roller-screw.toml").build().report.values
    assert compared(summary, "screw", "contact pressure")[1] == approx(values["elastic_peak_pressure"])
    for mate in ("screw", "nut"):
        # Hertz's pressure goes as the cube root of the force.
        greater = max(values[f"elastic_{mate}_turn_loads"]) / max(values[f"{mate}_turn_loads"])
        found, hertz = compared(summary, mate, "contact pressure")
        assert hertz == approx(values[f"{mate}_peak_pressure"] * greater ** (1 / 3))
        assert found == approx(hertz, rel=0.1)


def test_coupling_tooth_forces_are_near_the_loaded_contact_analysis(solve):
    keys = {"module": 3, "teeth": 16, "face_width": 15, "crown_radius": 400, "misalignment": "8 mrad", "torque": 300}
    forces = solve("coupling-marine", "--contact", "--size", 3, **keys)["bodies"]["hub"]["tooth_forces"]
    ours = geomgen.load(PROFILES / "coupling-marine.toml", **keys).build().report.values["tooth_forces"]
    assert max(forces["fea"]) == approx(max(ours), rel=0.15)
    assert max(forces["fea"]) > 1.5 * np.mean(forces["fea"])
    assert np.corrcoef(forces["fea"], ours)[0, 1] > 0.98
    assert sum(forces["fea"]) * 24 * math.cos(math.radians(20)) == approx(300_000, rel=0.01)


def test_hexahedra_and_tetrahedra_share_a_deck(solve):
    keys = {"teeth": [12, 13], "face_width": 6, "helix_angle": 0, "bore": 10, "keyway": False, "shift": 0.3}
    summary = solve("gear-pair", "--size", 3, "--set", "parts.wheel.top_steps=[[18, 4]]", torque=5, **keys)
    assert [body["element"] for body in summary["bodies"].values()] == ["hexahedra", "tetrahedra"]
    assert [block.type for block in meshio.read("loads.vtu").cells] == ["hexahedron20", "tetra10"]
