"""Changes reach a key wherever its file gives it, and a file's keys make a design without the file."""

import json
from pathlib import Path

import pytest

from geomgen import DesignError, GearPair, load
from geomgen.design.files import reading_within
from geomgen.loading import design_from, files_named, is_design_file
from geomgen.mechanisms.edits import applied, as_edits
from geomgen.mechanisms.worked_out import tabled_parts, worked_out

PAIR = {"kind": "gear-pair", "module": 2, "teeth": [20, 50], "face_width": 20}
COUPLING = {"kind": "coupling", "module": 5, "teeth": 50, "face_width": 50, "misalignment": 0.5, "crown": "table"}
FILE = Path("design.toml")


def train(*stages, **keys):
    return {"kind": "train", "stages": list(stages)} | keys


@pytest.mark.parametrize(
    ("keys", "changes", "edits"),
    [
        ({"Diametral Pitch": 12}, {"module": 2}, {"module": 2, "diametral_pitch": None}),
        (PAIR | {"power": 3}, {"torque": 20}, {"torque": 20, "power": None}),
        (PAIR | {"material": ["C45", "POM"]}, {"parts.wheel.material": "PA66"}, {"material.2": "PA66"}),
        (PAIR | {"material": ["C45", "POM"]}, {"parts.pinion.material": None}, {"material.1": "auto"}),
        (PAIR | {"Modul": 2}, {"modul": None, "module": 3}, {"module": 3, "modul": None}),
        (
            train(PAIR, {"diametral_pitch": 12}),
            {"stage2.module": 2},
            {"stages.2.module": 2, "stages.2.diametral_pitch": None},
        ),
        (
            train(PAIR, parts={"stage1_wheel": {"bore": 9}}),
            {"stages.1.parts.wheel.bore": 8},
            {"parts.stage1_wheel.bore": 8},
        ),
        (train(PAIR), {"stages.2": PAIR, "stages.1.parts.wheel.holes.2.count": 4}, None),
    ],
)
def test_a_change_goes_where_the_file_gives_its_key(keys, changes, edits):
    assert list(as_edits(keys, changes).items()) == list((edits or changes).items())


def test_a_renamed_key_keeps_its_table_and_the_file_is_left_alone():
    keys = PAIR | {"Parts": {"Wheel": {"bor": 9}}}
    assert applied(keys, {"parts.wheel.bor": None, "parts.wheel.bore": 9})["Parts"] == {"Wheel": {"bore": 9}}
    assert keys["Parts"] == {"Wheel": {"bor": 9}}


def test_load_changes_a_key_in_a_list_or_in_a_table_at_the_top(tmp_path):
    file = tmp_path / "train.json"
    file.write_text(json.dumps(train(PAIR | {"material": ["C45", "C45"]}, parts={"stage1_wheel": {"bore": 9}})))
    design = load(file, **{"stages.1.parts.wheel.bore": 12, "stages.1.parts.wheel.material": "42CrMo4"})
    assert design.stages[0]["parts"]["wheel"] == {"material": "42CrMo4", "bore": 12}
    with pytest.raises(DesignError, match="no such key"):
        load(file, torqe=None)


def test_none_leaves_out_a_key_that_is_there():
    design = GearPair(**PAIR, backlash=0.1, parts={"wheel": {"end_chamfer": 1}})
    assert design.replace(**{"backlash": None, "parts.wheel": None}) == GearPair(**PAIR)


def test_keys_make_the_design_that_their_file_would(tmp_path):
    (tmp_path / "drops.csv").write_text("12.5,0.02\n25,0.1\n")
    keys, file = COUPLING | {"Crown Table": "drops.csv"}, tmp_path / "coupling.json"
    design = design_from(keys, file)
    file.write_text(json.dumps(keys))
    assert design == load(file)
    assert files_named(keys, file) == {"crown_table": tmp_path / "drops.csv"}
    assert files_named(train(PAIR, keys), file) == {"stages.2.crown_table": tmp_path / "drops.csv"}
    assert files_named(COUPLING | {"crown_table": "Auto"}, file) == {}
    with pytest.raises(DesignError, match="face_width stands twice"):
        design_from(PAIR | {"Face Width": 30}, file)


@pytest.mark.parametrize("way", ["parent", "link", "misspelt"])
def test_no_table_is_read_outside_the_folder(tmp_path, way):
    (folder := tmp_path / "design").mkdir()
    (outside := tmp_path / "drops.csv").write_text("12.5,0.02\n25,0.1\n")
    (folder / "link.csv").symlink_to(outside)
    key = "crown_tabel" if way == "misspelt" else "crown_table"
    keys = COUPLING | {key: {"parent": "../drops.csv", "link": "link.csv", "misspelt": str(outside)}[way]}
    with reading_within(folder), pytest.raises(DesignError, match="outside the design's folder"):
        design_from(keys, folder / FILE)
    with reading_within(tmp_path):
        assert design_from(COUPLING | {"crown_table": keys[key]}, folder / FILE).crown_table


def test_only_a_design_may_be_saved_over(tmp_path):
    (tmp_path / "report.json").write_text(GearPair(**PAIR).build().report.to_json())
    (tmp_path / "pair.json").write_text(json.dumps(PAIR))
    names = ("pair.json", "new.toml", "report.json", "gearbox.rexs")
    assert [is_design_file(tmp_path / name) for name in names] == [True, True, False, False]


def test_the_worked_out_values_are_those_of_the_keys_left_open():
    tables = {"wheel": {"bore": 30, "keyway": True, "material": "POM"}}
    keys = train(PAIR, PAIR | {"shift": [0.2, "auto"], "center_distance": 70, "parts": tables}, material="C45")
    design = design_from(keys, FILE)
    found = worked_out(design, model := design.build())
    assert found["stages.1.center_distance"] == pytest.approx(70)
    assert found["stages.1.tip_diameter"] == pytest.approx([44, 104])
    assert found["stages.2.shift"] == pytest.approx([0.2, -0.2], abs=1e-9)
    assert (found["stages.2.parts.wheel.key_width"], found["stages.2.parts.wheel.key_depth"]) == (8, 3.3)  # DIN 6885
    assert found["stages.2.parts.pinion.material"] == found["stages.2.material"] == design.material
    assert found["stages.2.parts.wheel.density"] < 1500 < found["stages.1.density"]
    assert "stages.2.gap" in found
    assert not found.keys() & {"stages.2.density", "stages.2.center_distance", "stages.1.module", "stages.1.gap"}
    assert tabled_parts(model) == [f"stages.{number}.parts.{name}" for number in (1, 2) for name in ("pinion", "wheel")]
