"""`geomgen select novikov`."""

import csv
import json
import math

import pytest
from typer.testing import CliRunner

from geomgen import Novikov
from geomgen.cli import app
from geomgen.mechanisms.novikov.sizing import teeth_for

PAPER = "--torque 500 --teeth 10,36 --helix-angle 20 --contact-stress 1500 --bending-stress 390"


def run(words, *more):
    return CliRunner().invoke(app, ["select", "novikov", *words.split(), *map(str, more)])


def test_each_size_builds_and_carries_the_torque():
    found = json.loads(run("--torque 0.2kNm --ratio 3.6 --json").stdout)
    assert found["teeth"] == [10, 36]
    assert len(found["sizes"]) >= 5
    for size in found["sizes"]:
        design = Novikov(**size["design"])
        report = design.build().report
        assert not report.warnings
        assert report.values["center_distance"] == size["center_distance"]
        assert size["least_width"] <= size["face_width"] < size["least_width"] + report.values["axial_pitch"] + 0.01
        assert report.values["rated_torque"] * size["least_width"] / size["face_width"] == pytest.approx(200, rel=1e-3)
        rival, module = design._drive().rival, size["involute_module"]
        overlap = size["axial_overlap"] * size["module"] / module
        volume = math.pi * size["face_width"] * sum((module * radius) ** 2 for radius in rival.mesh.pitch_radii)
        assert min(rival.capacities(overlap)) * volume == pytest.approx(200e3, rel=1e-3)


def test_the_sizes_are_printed_with_their_warnings():
    done = run(PAPER, "--module", "2.8,5")
    assert done.exit_code == 0
    assert "68.74" in done.stdout
    assert "122.76" in done.stdout
    assert "module 5: oil_film" in done.stderr


@pytest.mark.parametrize("ratio", [1, 1.012, 1.05, 2.718, 7.3, 50])
def test_a_ratio_is_met(ratio):
    pinion, wheel = teeth_for(ratio)
    assert wheel / pinion == pytest.approx(ratio, rel=0.0101)


def test_the_table_holds_what_single_designs_give(tmp_path):
    done = run("--most-teeth 20 --contact-stress 1000 --bending-stress 150 --table", tmp_path)
    assert done.exit_code == 0
    assert done.stderr == ""  # progress shows only on a terminal
    assert (tmp_path / "maps.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert len(rows) == 13 * 13
    for row in (rows[12], rows[70]):
        teeth = row["pinion_teeth"], row["wheel_teeth"]
        design = Novikov(module=1, teeth=teeth, allowable_contact_stress=1000, allowable_bending_stress=150)
        values = design.build().report.values
        assert float(row["helix_angle"]) == pytest.approx(values["helix_angle"], abs=0.05)
        assert float(row["pinion_tangential_shift"]) == pytest.approx(values["tangential_shift"][0], abs=0.003)
        assert [float(row["capacity"]), float(row["involute_capacity"])] == pytest.approx(values["capacity"], rel=0.005)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--teeth 10,36", "--torque"),
        ("--torque 500", "--teeth or --ratio"),
        ("--torque 500 --teeth 10,36 --ratio 3", "--teeth or --ratio"),
        ("--torque 500 --teeth 10", "--teeth 10"),
        ("--torque -1 --teeth 10,36", "torque = "),
        ("--torque 1e11 --teeth 10,36", "no module"),
        ("--torque 500 --ratio 0.5", "--ratio"),
        ("--torque 500 --ratio nan", "--ratio"),
        (f"{PAPER} --module 0.5", "axial pitches"),
        (f"{PAPER} --set bore=3", "--set bore"),
        (f"{PAPER} --most-teeth 20", "--most-teeth"),
        ("--table out --torque 5", "--torque"),
        ("--table out --most-teeth 5", "--most-teeth"),
    ],
)
def test_bad_input(words, named, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run(words)
    assert done.exit_code == 2
    assert named in done.stderr
    assert "would work" in done.stderr
    assert not list(tmp_path.iterdir())
