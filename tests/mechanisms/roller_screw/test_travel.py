"""A lead and a stroke stand for the pitch and the screw's length, wherever a design can be given or changed."""

import csv

import pytest
from typer.testing import CliRunner

import geomgen
from geomgen import DesignError, RollerScrew
from geomgen.cli import app
from tests.support.refusals import assert_refused

BARE = {"starts": 5, "screw_diameter": 30, "roller_length": 48, "end_teeth": False}
BY_PITCH, BY_LEAD = BARE | {"pitch": 2, "screw_length": 168}, BARE | {"lead": 10, "stroke": 120}


def travel(design):
    values = design.build().report.values
    return values["pitch"], values["lead"], values["stroke"], values["thread_length"][0]


@pytest.mark.parametrize("keys", [BY_PITCH, BY_LEAD, BY_PITCH | BY_LEAD, BY_LEAD | {"pitch": "auto"}])
def test_either_key_or_both_give_the_same_screw(keys):
    assert travel(RollerScrew(**keys)) == (2, 10, 120, 168)


def test_a_thread_longer_than_the_stroke_needs_is_overtravel():
    values = RollerScrew(**BY_PITCH, stroke=110).build().report.values
    assert (values["stroke"], values["overtravel"]) == (110, 5)


def test_a_change_takes_the_place_of_the_other_key_and_what_was_stated_stays(tmp_path):
    assert travel(RollerScrew(**BY_PITCH).replace(lead=5, stroke=200)) == (1, 5, 200, 248)
    assert travel(RollerScrew(**BY_LEAD).replace(pitch=1, screw_length=100)) == (1, 5, 52, 100)
    assert travel(RollerScrew(**BY_PITCH).replace(lead="auto")) == (2, 10, 120, 168)
    path = tmp_path / "report.json"
    path.write_text(RollerScrew(**BY_LEAD).build().report.to_json(), encoding="utf-8")
    assert travel(geomgen.load(path)) == (2, 10, 120, 168)
    assert travel(geomgen.load(path, starts=4, roller_length=40)) == (2.5, 10, 120, 160)
    assert travel(geomgen.load(path, pitch=1)) == (1, 5, 120, 168)


def test_a_sweep_of_the_lead_replaces_the_pitch_in_the_file(tmp_path):
    words = ["sweep", "profiles/roller-screw.toml", "--vary=lead=5,10", "--set=stroke=300", "--set=end_teeth=false"]
    assert CliRunner().invoke(app, [*words, "--jobs", "1", "-o", str(tmp_path)]).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(float(row["pitch (mm)"]), float(row["stroke (mm)"])) for row in rows] == [(1, 300), (2, 300)]


@pytest.mark.parametrize(
    ("keys", "pattern"),
    [
        (BY_PITCH | {"stroke": 121}, r"stroke = 121: it is longer than the thread(?s:.*)screw_length = 169"),
        (BY_PITCH | {"stroke": 5, "screw_length": 40}, "longer than the thread.*screw_length = 53"),
        (BY_PITCH | {"lead": 11}, "starts times the pitch"),
        (BY_LEAD | {"lead": 0.2}, "lead = 0.2: .*lead = 0.5 would"),
        (BY_LEAD | {"lead": 90, "flank_angle": 15}, "lead = 90: the lead is too steep"),
        (BY_LEAD | {"stroke": 1e5}, "stroke = 100000: a thread may be"),
    ],
)
def test_refusals_are_in_the_keys_that_were_given(keys, pattern):
    assert_refused(RollerScrew, keys, pattern)


def test_one_of_each_pair_is_needed():
    with pytest.raises(DesignError, match=r"pitch: it is missing .*or give the lead"):
        RollerScrew(**BY_PITCH | {"pitch": "auto"})
