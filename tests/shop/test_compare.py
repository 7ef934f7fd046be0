import json
import math

import matplotlib.image
import numpy as np
import pytest
import trimesh
from pytest import approx
from typer.testing import CliRunner

from geomgen import DesignError, Gear, GearPair, RollerScrew, load
from geomgen.cli import app
from geomgen.geometry.arrays import cylindrical
from geomgen.shop.comparison import compare
from geomgen.shop.deviations import figures
from geomgen.shop.measured import read_points
from geomgen.shop.nominal import Nominal
from tests.support.measuring import misplaced, scattered, with_lead_error

PAIR = GearPair(module=2, teeth=[17, 24], face_width=16, helix_angle=15, bore=12, keyway=True)
SCREW = RollerScrew(pitch=2, starts=4, screw_diameter=20, roller_length=16, screw_length=30, end_teeth=False)


@pytest.fixture(scope="module")
def pair():
    return PAIR.build()


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def design(pair, tmp_path):
    (tmp_path / "pair.json").write_text(pair.report.to_json())
    return tmp_path / "pair.json"


def test_a_lead_error_of_10_um_is_recovered_from_a_noisy_misplaced_part(design, tmp_path):
    """The points come from the closed form of a helicoid whose lead is wrong, not from the part."""
    chance, radius = np.random.default_rng(3), 17 / math.cos(math.radians(15))
    angle = math.atan(math.tan(math.radians(20)) / math.cos(math.radians(15)))
    base, lean = radius * math.cos(angle), math.asin(math.sin(math.radians(15)) * math.cos(math.radians(20)))
    r, z, side = chance.uniform(16.65, 19.55, 5000), chance.uniform(-7.5, 7.5, 5000), chance.choice([-1, 1], 5000)
    half = math.pi / 34 + math.tan(angle) - angle - np.tan(np.arccos(base / r)) + np.arccos(base / r)
    twist = math.tan(math.radians(15)) / radius + 0.010 / 16 / (base * math.cos(lean))
    points = cylindrical(r, side * half + twist * z + math.tau / 17 * chance.integers(17, size=5000), z)
    np.savetxt(tmp_path / "cmm.xyz", misplaced(points))
    result = run("compare", design, "--part", "pinion", tmp_path / "cmm.xyz", "-o", tmp_path, "--json")
    found = json.loads(result.stdout)
    for name, slope in (("flank-left", 10), ("flank-right", -10)):
        assert found["flanks"][name]["lead_slope"] == approx(slope, abs=0.3)
        assert found["flanks"][name]["profile_slope"] == approx(0, abs=0.5)
        assert found["flanks"][name]["scatter"] == approx(1, abs=0.06)
    assert (found["strays"], found["warnings"]) == (0, [])
    deviations = np.loadtxt(tmp_path / "cmm-deviations.csv", delimiter=",", skiprows=1, usecols=3)
    assert np.std(deviations - side * 10 * z / 16) == approx(1, abs=0.05)
    red, _, blue = matplotlib.image.imread(tmp_path / "cmm-deviations.png")[:, :850, :3].T
    assert min(np.sum(red > blue + 0.2), np.sum(blue > red + 0.2)) > 3000


def test_a_thread_s_lead_error_is_recovered():
    part = SCREW.build().parts["screw"]
    points = scattered(part, 4000)[0] * [1, 1, 1 + 0.010 / 30]
    flanks = figures(compare(part._solved, misplaced(points)))["flanks"]
    assert flanks["flank-right"]["lead_slope"] == approx(10 * math.cos(math.radians(45)), abs=0.3)
    assert flanks["flank-left"]["lead_slope"] == approx(-10 * math.cos(math.radians(45)), abs=0.3)


def test_a_novikov_tooth_s_head_and_foot_are_reported_apart():
    part = load("profiles/novikov.toml").build().parts["pinion"]
    points = with_lead_error(part, 6000, 0.01, np.ptp(part._solved.topology.vertices[:, 2]))
    slopes = [flank["lead_slope"] for flank in figures(compare(part._solved, misplaced(points)))["flanks"].values()]
    assert sorted(slopes) == approx([-10, -10, 10, 10], abs=0.4)


def test_a_crowned_gear_is_not_slid_along_its_axis_to_hide_a_taper():
    part = Gear(module=2, teeth=20, face_width=20, crowning=0.01).build().parts["gear"]
    points, normals, _ = scattered(part, 4000)
    points = (points + normals * 0.010 * points[:, 2:] / 20)[np.abs(points[:, 2]) < 8]
    for flank in figures(compare(part._solved, misplaced(points)))["flanks"].values():
        assert flank["lead_slope"] == approx(10, abs=0.6)


def test_profile_crown_and_pitch_errors_are_told_apart(pair):
    part = pair.parts["pinion"]
    points, normals, _ = scattered(part, 6000)
    feet = Nominal(part._solved.topology, flanks_only=True).exact(points)
    radii = np.hypot(*points[:, :2].T)
    rolls = np.sqrt(radii**2 - (pair.report.values["base_diameter"][0] / 2) ** 2)
    errors = 0.006 * rolls / np.ptp(rolls) - 0.004 * (points[:, 2] / 8) ** 2 + 0.005 * (feet.copy == 3)
    for flank in figures(compare(part._solved, points + normals * errors[:, None], "none"))["flanks"].values():
        found = [flank[key] for key in ("profile_slope", "lead_crown", "tooth_to_tooth", "lead_slope")]
        assert found == approx([6, 4, 5, 0], abs=0.05)
        assert max(flank["offsets"], key=flank["offsets"].get) == "4"


@pytest.mark.parametrize("turn", [(0, 0, 100), (180, 0, 0), (70, -40, 15)])
@pytest.mark.parametrize("name", ["pinion", "screw"])
def test_a_scan_of_the_whole_part_is_found_in_any_pose(pair, name, turn):
    part = (pair if name == "pinion" else SCREW.build()).parts[name]
    points = trimesh.sample.sample_surface(part.mesh(0.001), 4000, seed=1)[0]
    found = figures(compare(part._solved, misplaced(points, turn=turn, shift=(300, -40, 75))))
    assert found["strays"] == 0
    assert found["all"]["rms"] < 1.3


def test_a_few_strays_are_counted_and_do_not_move_the_fit(pair):
    points = scattered(pair.parts["pinion"], 3000)[0]
    points = np.concatenate([points, np.random.default_rng(0).uniform(22, 30, (120, 3))])
    found = figures(compare(pair._solved.parts["pinion"], misplaced(points)))
    assert (found["strays"], found["all"]["rms"]) == (120, approx(1, abs=0.05))


def test_one_tooth_is_compared_with_a_warning(pair):
    points = with_lead_error(pair.parts["pinion"], 8000, 0.01, 16)
    points = points[np.abs(np.arctan2(points[:, 1], points[:, 0])) < 0.3]
    assert "--align turn" in figures(compare(pair._solved.parts["pinion"], points))["warnings"][0]
    turned = misplaced(points, turn=(0, 0, 0.3), shift=(0, 0, 0))
    assert figures(compare(pair._solved.parts["pinion"], turned, "turn"))["flanks"]["flank-left"][
        "lead_slope"
    ] == approx(10, abs=1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda points, _: points / 25.4, "--units in would work"),
        (lambda points, _: points / 1000, "--units m would work"),
        (lambda points, _: points * 1000, "--units um would work"),
        (lambda points, _: points * [1, -1, 1], "wrong hand"),
        (lambda points, normals: points + 0.4 * normals, r"stand about 0\.40 mm off .* --probe-radius"),
        (lambda *_: scattered(PAIR.build().parts["wheel"], 250)[0], "--part wheel would work"),
        (lambda *_: scattered(PAIR.replace(teeth=[18, 24]).build().parts["pinion"], 250)[0], "wrong part"),
        (lambda points, _: points[:5], "20 different points"),
    ],
)
def test_points_of_something_else_are_refused_with_the_cause(pair, change, cause):
    with pytest.raises(DesignError, match=cause):
        compare(
            pair._solved.parts["pinion"], change(*scattered(pair.parts["pinion"], 250)[:2]), others=pair._solved.parts
        )


@pytest.mark.parametrize(
    ("flags", "file"),
    [
        ("--probe-radius 0.5", "pinion-cmm.csv"),
        ("--stock 0.3", "pinion_stock+0.3.ply"),
        ("", "pinion.stl"),
    ],
)
def test_the_files_that_build_writes_compare_as_exact(design, flags, file, tmp_path):
    common = [design, "--part", "pinion", "-o", tmp_path, *flags.split()]
    assert run("build", *common, "--format", "cmm,ply,stl").exit_code == 0
    found = json.loads(run("compare", *common, tmp_path / file, "--json").stdout)["all"]
    assert max(found["max"], -found["min"]) < 0.02


@pytest.mark.parametrize("encoding", ["stl", "stl_ascii", "ply", "ply_ascii"])
def test_scans_are_read_whole_or_refused(encoding, tmp_path):
    ball, path = trimesh.creation.icosphere(1), tmp_path / f"scan.{encoding[:3].upper()}"
    data = (
        ball.export(file_type="ply", encoding="ascii") if encoding == "ply_ascii" else ball.export(file_type=encoding)
    )
    data = data.encode() if isinstance(data, str) else data
    path.write_bytes(data)
    assert np.linalg.norm(read_points(path, "in"), axis=1) == approx(np.full(42, 25.4), rel=1e-6)
    if encoding.endswith("ascii"):
        path.write_bytes(data.decode().replace("\n", "\r").encode("utf-16"))
        assert len(read_points(path)) == 42
    for damaged in (data[: len(data) // 3], b"", b"x,y,z\n1,2,3\n"):
        path.write_bytes(damaged)
        with pytest.raises(DesignError):
            read_points(path)


@pytest.mark.parametrize("flags", ["", "--part sun", "--part pinion --units yards", "--part pinion --align best"])
def test_bad_options_are_refused(design, flags, tmp_path):
    (tmp_path / "points.csv").write_text("1,2,3\n")
    result = run("compare", design, tmp_path / "points.csv", "-o", tmp_path / "out", *flags.split())
    assert (result.exit_code, "would work" in result.stderr) == (2, True)
    assert not (tmp_path / "out").exists()
