import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import meshio
import pytest
import trimesh
from PIL import Image
from typer.testing import CliRunner

from geomgen import DesignError, GearPair
from geomgen.cli import app
from geomgen.sweep.isolation import Child
from geomgen.sweep.variants import variants


@pytest.fixture(autouse=True)
def _with_a_gear(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gear.toml").write_text('kind = "gear"\nmodule = 2\nteeth = 20\nface_width = 10\n')


def sweep(*words, design="gear.toml"):
    return CliRunner().invoke(app, ["sweep", design, "-o", "out", *words], catch_exceptions=False)


def results():
    with Path("out/results.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("module=1,1.5,2", [1, 1.5, 2]),
        ("Module=1,5;2,5 mm", ["1,5", "2,5 mm"]),
        ("shift[0]=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("teeth[1]=22:20,40", [22, 21, 20, 40]),
        ("helix-angle=0:10:5 mrad", ["0 mrad", "5 mrad", "10 mrad"]),
        ("teeth=[20,40],[21, 41]", [[20, 40], [21, 41]]),
        ("rack=A,D", ["A", "D"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert [value for variant in variants(GearPair, [text], None) for value in variant.changes.values()] == values


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([], "nothing to sweep"),
        (["modul=1,2"], "the nearest .*module"),
        (["module="], "missing"),
        (["module=1:2:0"], "not 0"),
        (["module=1:inf"], "finite"),
        (["module=1:1e999"], "finite"),
        (["module=0:1:1e-300"], "limit"),
        (["module=1:1000", "bore=1:1000"], "1,000,000 variants"),
        (["module=1", "module=2"], "twice"),
    ],
)
def test_bad_variations(texts, message):
    with pytest.raises(DesignError, match=message):
        variants(GearPair, texts, None)


def test_every_combination_is_a_row_and_a_refusal_has_its_reason():
    done = sweep("--vary", "teeth=10:30:10", "bore=0,20,-1")
    assert (done.exit_code, done.stdout.split()) == (0, ["out/results.csv", "out/results.png"])
    rows = results()
    assert [row["status"] for row in rows] == ["ok", "refused", "refused", *["ok", "ok", "refused"] * 2]
    assert [row["tip_diameter (mm)"] for row in rows[::3]] == ["24.0", "44.0", "64.0"]
    assert "no wall" in rows[1]["reason"]
    assert "undercut" in rows[0]["warnings"]
    assert len(Image.open("out/results.png").getcolors(100_000)) > 100


def test_a_size_keeps_its_fit_on_the_way_to_a_worker():
    assert sweep("--vary", "bore=12 H7,12 P7").exit_code == 0
    assert [row["bore_limits[0] (mm)"] for row in results()] == ["12.018", "11.989"]


def test_a_table_of_designs_with_names_that_stay_text():
    Path("pair.toml").write_text('kind = "gear-pair"\nmodule = 2\nteeth = [20, 30]\nface_width = 10\n')
    Path("rows.csv").write_bytes("Серия\nname;Module;teeth[1]\n=1+1;2,5;40\n\nвторая;;50\n".encode("cp1251"))
    assert sweep("--table", "rows.csv", design="pair.toml").exit_code == 0
    assert [(row["name"], row["center_distance (mm)"]) for row in results()] == [("'=1+1", "75.0"), ("вторая", "70.0")]


def test_a_rerun_does_only_what_is_missing():
    sweep("--vary", "teeth=20,21", "--format", "stl")
    kept, lost = (Path("out", row["folder"], "gear.stl") for row in results())
    written = kept.stat().st_mtime_ns
    lost.unlink()
    with Path("out/finished.jsonl").open("a") as journal:
        journal.write('\n["cut sh')
    assert "Skipping 1 " in sweep("--vary", "teeth=19:21", "--format", "stl").stderr
    assert kept.stat().st_mtime_ns == written
    assert all(trimesh.load_mesh(Path("out", row["folder"], "gear.stl")).is_volume for row in results())


def test_each_variant_can_be_meshed():
    assert sweep("--vary", "face_width=4,8", "--mesh", "vtu", "--size", "2", "--set", "bore=15").exit_code == 0
    meshes = [meshio.read(Path("out", row["folder"], "gear.vtu")) for row in results()]
    assert [mesh.points[:, 2].max() for mesh in meshes] == pytest.approx([2, 4])


def test_a_crash_costs_one_row_and_is_tried_again(monkeypatch):
    crashing = (
        "import os, signal, geomgen; from geomgen.sweep import isolation; build = geomgen.Gear.build\n"
        "geomgen.Gear.build = lambda g: os.kill(os.getpid(), signal.SIGSEGV) if g.teeth == 21 else build(g)\n"
        "isolation._serve()"
    )
    with monkeypatch.context() as patched:
        patched.setattr(Child, "command", (sys.executable, "-c", crashing))
        assert sweep("--vary", "teeth=20:23", "--jobs", "1").exit_code == 0
    assert [row["status"] for row in results()] == ["ok", "crashed", "ok", "ok"]
    assert "Segmentation fault" in results()[1]["reason"]
    assert "Skipping 3 " in sweep("--vary", "teeth=20:23").stderr
    assert {row["status"] for row in results()} == {"ok"}


def test_ctrl_c_keeps_the_earlier_results_and_the_finished_work():
    sweep("--vary", "teeth=20")
    before = Path("out/results.csv").read_bytes()
    command = [sys.executable, "-m", "geomgen", "sweep", "gear.toml", "-o", "out", "--vary", "teeth=20:2000"]
    with subprocess.Popen(
        [*command, "--format", "stl"], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while process.poll() is None and Path("out/finished.jsonl").read_text().count("\n") < 4:
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert Path("out/results.csv").read_bytes() == before
    assert "crashed" not in Path("out/finished.jsonl").read_text()
    assert not list(Path("out").rglob(".geomgen-*"))


@pytest.mark.parametrize(
    "words", [["--format", "iges"], ["--plot", "nothing"], ["--set", "boore=2"], ["--tolerance", "-1"]]
)
def test_bad_options_get_exit_2(words):
    done = sweep("--vary", "teeth=20,21", *words)
    assert done.exit_code == 2
    assert "would work" in done.stderr


def test_each_limit_of_a_pair_has_a_column_of_its_own():
    Path("pair.toml").write_text('kind = "gear-pair"\nmodule = 2\nteeth = [30, 50]\nface_width = 10\nbore = "30 H7"\n')
    sweep("--vary", "module=2", "--jobs", "1", design="pair.toml")
    assert [float(results()[0][f"bore_limits[1][{limit}] (mm)"]) for limit in (0, 1)] == [30.021, 30]


def test_a_part_is_varied_where_a_table_at_the_top_of_a_train_gives_its_key():
    stage = '[[stages]]\nkind = "gear-pair"\nmodule = 2\nteeth = [20, 50]\nface_width = 20\n'
    Path("train.toml").write_text(f'kind = "train"\n[parts.stage1_wheel]\nbore = 10\n{stage}')
    sweep("--vary", "stages.1.parts.wheel.bore=20,200", "--jobs", "1", design="train.toml")
    assert [row["status"] for row in results()] == ["ok", "refused"]


def test_the_key_that_is_offered_for_varying_is_a_size_of_the_kind():
    assert "--vary module=" in sweep().stderr
