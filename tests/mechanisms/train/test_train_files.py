"""A train's keys, messages and files, as its users meet them."""

import csv
import json
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

import geomgen
from geomgen import DesignError, GearPair, Train
from geomgen.cli import app
from geomgen.design.files.writing import write_design
from geomgen.design.origin import KeptValuesWarning
from tests.support.drawings import assert_legible, assert_true_to_the_solid, drawn
from tests.support.refusals import assert_refused
from tests.support.solids import exact_volume
from tests.support.trains import BEVEL, PAIR, RACK, SET

TEXT = """kind = "train"
torque = 4
material = "C45"

[[stages]]
kind = "gear-pair"
module = 2
teeth = [18, 40]
face_width = 12
bore = "10 H7"

[[stages]]
Kind = "Planetary"
Module = "1 mm"
sun = 18
planet = 27
ring = 72
planets = 3
face-width = 8
material = "case-hardened"

[stages.parts.ring]
flange = [110, 3]
"""


@pytest.fixture(autouse=True)
def design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("box.toml").write_text(TEXT)


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("stages", "keys", "pattern"),
    [
        ([PAIR, PAIR | {"bore": 40}], {"torque": 5}, r"^stages.2.bore = \[40, 40\]: on the pinion, the bore reaches"),
        ([PAIR, SET | {"planets": 4}], {}, "^stages.2.planets = 4: the assembly condition"),
        ([PAIR | {"kind": "gear"}], {}, '^stages.1.kind = "gear": no stage is of this kind'),
        ([PAIR, PAIR | {"parts": {"wheel": {"web_thickness": 30}}}], {}, "^stages.2.parts.wheel.web_thickness = 30"),
        ([SET | {"held": "carrier"}, SET | {"one_piece": True}], {}, "^stages.2.one_piece = true: the ring of stage 1"),
        ([PAIR, PAIR | {"one_piece": True, "joint_diameter": 40}], {}, "^stages.2.joint_diameter = 40: the neck"),
        ([PAIR, PAIR | {"one_piece": True, "gap": 0}], {}, "^stages.2.gap = 0: .* need a neck"),
        ([PAIR | {"material": "C45"}, PAIR | {"one_piece": True}], {}, "one piece is of one material"),
        ([PAIR], {"application_factor": 1.5}, "^application_factor = 1.5: a load factor needs a torque"),
    ],
)
def test_a_refusal_names_the_stages_key_and_a_value_that_builds(stages, keys, pattern):
    assert_refused(Train, {"stages": stages} | keys, pattern)


@pytest.mark.parametrize(
    ("keys", "pattern"),
    [
        ({"stages": []}, "there are 0, and a train has from 1 to 12"),
        ({"stages": [PAIR | {"modul": 3}]}, "^stages.1.modul: .* stages.1.module = 3 would work"),
        ({"stages": PAIR}, r"list of tables, each under the heading \[\[stages\]\]"),
        ({"stages": [PAIR | {"torque": 5}]}, r"stages.1.torque = 5: .* above the first \[\[stages\]\]"),
        ({"stages": [PAIR | {"fold": 5}]}, "stages.1.fold = 5: .* the first has none"),
        ({"stages": [PAIR, PAIR | {"fould": 5}]}, "stages.2.fould: .* the nearest is fold"),
        ({"stages": [PAIR, PAIR | {"side": "left"}]}, "stages.2.side = \"left\": it must be 'top' or 'bottom'"),
        ({"stages": [RACK, PAIR]}, 'stages.1.kind = "rack": its output slides'),
        ({"stages": [PAIR], "parts": {"wheel": {}}}, r"parts.wheel: .* \[parts.stage1_wheel\]"),
        ({"stages": [PAIR], "stages.2.module": 3}, "stages.2.module: the stages are counted from 1 to 1"),
        ({"stages": [PAIR | {"parts": {"wheel": {"end_chamfr": 1}}}]}, r"^\[stages.1.parts.wheel\] end_chamfr: "),
    ],
)
def test_a_wrong_table_is_named(keys, pattern):
    with pytest.raises(DesignError, match=pattern):
        Train(**keys).build()


def test_a_message_gives_the_line_in_the_right_stage():
    Path("box.toml").write_text(TEXT.replace('"1 mm"', "-1"))
    done = run("report", "box.toml")
    assert (done.exit_code, done.stderr[:50]) == (2, "error: box.toml, line 14: stages.2.module = -1: it")


def test_keys_at_the_top_reach_the_stages_that_state_none():
    train = geomgen.load("box.toml", life=100, **{"parts.stage1_wheel.end_chamfer": 0.5, "stage2.life": 50})
    first, second = train.stage(1), train.stage(2)
    assert (first.material, first.life, first.parts) == ("C45", 100, {"wheel": {"end_chamfer": 0.5}})
    assert (second.material, second.life) == ("case-hardened", 50)


def test_designs_may_stand_for_tables_and_a_written_file_reads_back():
    assert Train(stages=[GearPair(**PAIR)]) == Train(stages=[PAIR])
    train = geomgen.load("box.toml")
    write_design(Path("again.toml"), {"kind": "train"} | train._stated(), Train.model_fields)
    assert {geomgen.load("again.toml")} == {train}


def test_one_build_gives_the_assembly_and_a_report_that_reopens_and_can_be_changed(recwarn):
    import cadquery

    assert run("build", "box.toml", "--format", "step", "--set", "stages.2.fold=30", "-o", ".").exit_code == 0
    saved = json.loads(Path("report.json").read_text())
    assembly = cadquery.importers.importStep("assembly.step").solids().vals()
    assert len(assembly) == len(saved["placements"]) == 8
    assert 7850e-9 * sum(exact_volume(each) for each in assembly) == approx(saved["values"]["mass"], rel=1e-4)

    again = json.loads(geomgen.load("report.json").build().report.to_json())
    assert (again["design"], again["stated"]) == (saved["design"], saved["stated"])
    assert again["values"]["least_safety"] == approx(saved["values"]["least_safety"], rel=1e-9)
    change = {"stages.2.module": 1.25, "stages.2.fold": 30}
    assert geomgen.load("report.json", **change).stage(2) == geomgen.load("box.toml", **change).stage(2)
    assert not [each for each in recwarn if each.category is KeptValuesWarning]

    saved["design"]["stages"][0]["face_width"] = [14, 14]
    Path("report.json").write_text(json.dumps(saved))
    with pytest.warns(KeptValuesWarning, match=r"stage 1 of report.json was edited \(face_width\)"):
        assert geomgen.load("report.json", torque=3).stage(1).face_width == (14, 14)


def test_a_sweep_varies_any_stage():
    Path("rows.csv").write_text("stages.2.face_width\n9\n")
    done = run("sweep", "box.toml", "--vary", "stages.1.teeth[1]=36,45", "--table", "rows.csv", "-o", ".", "--jobs", 1)
    assert done.exit_code == 0, done.stderr
    rows = list(csv.DictReader(Path("results.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(float(row["ratio"]), row["stages.2.face_width"]) for row in rows] == [(-10, "9"), (-12.5, "9")]


def test_meshes_and_decks_reach_any_stage():
    done = run("mesh", "box.toml", "--part", "stage2_sun", "--size", 1, "--sector", 1)
    assert done.stdout.startswith(str(Path("exports/box/stage2_sun.inp")))
    done = run("fea", "box.toml", "--part", "stage2_sun", "--size", 1)
    assert done.stdout.startswith(str(Path("exports/box-stage2/fea")))
    assert f"{geomgen.load('box.toml').stage(2).torque:g} N·m" in done.stdout
    assert "the train has only 2" in run("report", "box.toml", "--stage", 3).stderr


def test_the_drawings_give_both_gears_of_one_piece_and_the_true_centre_distances(tmp_path):
    stages = [PAIR | {"bore": 10}, PAIR | {"teeth": [20, 31], "bore": 10, "fold": 70, "one_piece": True}, BEVEL]
    model = Train(stages=stages).build()
    drawings = drawn(model, tmp_path)
    assembly, piece = drawings["assembly"], drawings["stage1_wheel_stage2_pinion"]
    assert_true_to_the_solid(piece, model.parts["stage1_wheel_stage2_pinion"])
    for drawing in (assembly, piece):
        assert_legible(drawing)
    assert piece.words[piece.words.index("Teeth, wheel") :][1:4] == ["Teeth", "z", "40"]
    assert (assembly.values("centre distance"), assembly.values("shaft angle")) == ([51, 58], [90])
    assert assembly.row("Shaft3 passes through").startswith("75.443, 47.924")
    assert {f"{name}-drawing" for name in model.parts} <= set(assembly.words)
