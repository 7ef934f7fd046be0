import json
import re
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import geomgen
from geomgen.cli import app
from geomgen.cli.sizing import DutyCommand
from geomgen.design.part_keys import TOOTH_TOLERANCES
from geomgen.design.schema import describe
from geomgen.mechanisms.base import class_of
from geomgen.public_names import KINDS
from geomgen.sizing.front import SIZED_KINDS, duty_class

PROFILES = Path(__file__).parents[2] / "profiles"
GEAR = 'kind = "gear"\nmodule = 2\nteeth = 20\nface_width = 10\n'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.mark.parametrize("kind", KINDS)
def test_new_gives_the_kinds_profile_and_names_every_key(kind):
    assert run("new", kind, "-o", "design.toml").exit_code == 0
    text = Path("design.toml").read_text()
    assert tomllib.loads(text) == tomllib.loads((PROFILES / f"{kind}.toml").read_text())
    named = re.findall(r"(?m)^(?:# )?(\w+) = ", text.partition("\n[")[0])
    # A kind without involute teeth refuses their tolerances.
    refused = TOOTH_TOLERANCES if kind != "train" and not class_of(kind)._toleranced else ()
    assert set(named) == {"kind", *class_of(kind).model_fields} - {"parts", "stages", *refused}
    assert "parts.NAME]" in text


@pytest.mark.parametrize("profile", sorted(PROFILES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_profile_gives_a_readable_report(profile):
    done = run("report", profile)
    assert done.exit_code == 0
    assert tomllib.loads(profile.read_text())["kind"] in done.stdout


def test_new_takes_any_spelling_of_a_kind():
    assert run("new", "Gear Pair").stdout == run("new", "gear-pair").stdout != ""


def test_new_does_not_overwrite():
    Path("mine.toml").write_text("precious")
    assert run("new", "gear", "-o", "mine.toml").exit_code == 2
    assert Path("mine.toml").read_text() == "precious"


def test_build_writes_the_default_files_and_its_report_builds_again():
    done = run("build", PROFILES / "gear-pair.toml", "--set", "module=0.1 in", "--set", "teeth=[19, 31]")
    names = ["assembly.step", "pinion.step", "pinion.stl", "report.json", "wheel.step", "wheel.stl"]
    assert done.stdout.split() == [str(Path("exports/gear-pair", name)) for name in names]
    saved = json.loads(Path("exports/gear-pair/report.json").read_text())
    assert (saved["format"], saved["kind"], saved["design"]["module"]) == (1, "gear-pair", 2.54)
    again = json.loads(run("report", "exports/gear-pair/report.json", "--json").stdout)
    assert (again["design"], again["placements"]) == (saved["design"], saved["placements"])


def test_warnings_go_to_standard_error():
    Path("gear.toml").write_text(GEAR)
    done = run("report", "gear.toml", "--json", "--set", "teeth=8")
    assert "warning: undercut" in done.stderr
    assert json.loads(done.stdout)["values"]["root_diameter"] == 11


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "face_width",
            "face_widht",
            "no such key; the nearest is face_width. face_width = 10 would work.",
        ),
        ("module = 2", "module = 2\nmodul = 3", "the nearest is module. module = 3 would work."),
        ("teeth = 20\n", "", "teeth: it is missing"),
        ("teeth = 20", "teeth = 20.5", "teeth = 20.5: it must be a whole number. teeth = 20 would work."),
        ("module = 2", "module = -2", "module = -2: it must be at least 0.05"),
        ("module = 2", "module = nan", "module = nan: it must be a finite number"),
        ("module = 2", "module = true", "module = true: it must be a length"),
        ("module = 2", 'module = "2 kg"', "'kg' is not a unit of one"),
        ("module = 2", "module = [2", "not valid TOML"),
        ('"gear"', '"gaer"', 'kind = "gear" would work'),
        ("module = 2", "module = 2\nbore = 36", "bore = 36: the bore reaches"),
        ("module = 2", "module = 2\nformat = 99", "format = 99"),
    ],
)
def test_a_bad_design_gets_exit_2_and_one_message(old, new, message):
    Path("gear.toml").write_text(GEAR.replace(old, new))
    done = run("build", "gear.toml")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert ("would work" in done.stderr) == ("format" not in new)
    assert not Path("exports").exists()


def test_every_public_name_is_there_and_documented():
    assert all(getattr(geomgen, name).__doc__ for name in geomgen.__all__)


@pytest.mark.parametrize("kind", SIZED_KINDS)
def test_the_help_of_select_gives_every_key_of_the_duty_in_the_dutys_own_words(kind):
    text = "".join(run("select", kind, "--help").stdout.lower().split())
    # Without a torque, `select planetary` gives these other defaults.
    own_words = {"settings", *(("planets", "module", "min_teeth") if kind == "planetary" else ())}
    for key in describe(duty_class(kind)):
        assert ("--set" if key.name == "settings" else f"--{key.name.replace('_', '-')}") in text
        assert key.name in own_words or all(
            "".join(part.lower().split()) in text for part in key.description.split(";")
        )
    assert "numberofdesignstooffer;bydefault5." in text


def test_every_command_explains_each_of_its_options():
    def check(command, words):
        assert run(*words, "--help").exit_code == 0
        for name, inner in getattr(command, "commands", {}).items():
            check(inner, [*words, name])
        if type(command) is not DutyCommand:
            assert [each.name for each in command.params if each.param_type_name == "option" and not each.help] == []

    check(get_command(app), [])


def test_the_help_of_new_lists_the_kinds():
    assert set(KINDS) <= {line.strip() for line in run("new", "--help").stdout.splitlines()}


def test_an_output_named_as_a_file_is_a_folder_with_a_warning():
    done = run("build", PROFILES / "gear.toml", "-o", "gear.step", "--format", "stl")
    assert Path("gear.step/gear.stl").is_file()
    assert "gear.step is a folder" in done.stderr
    assert "--file" in done.stderr
    assert "folder" not in run("build", PROFILES / "gear.toml", "-o", "gear.v2", "--format", "stl").stderr


@pytest.mark.parametrize(("name", "usual"), [("a b.STP", "step"), ("x.csv", "csv"), ("pinion.ply", "ply")])
def test_one_part_goes_to_one_named_file(name, usual):
    words = ("build", PROFILES / "gear-pair.toml", "--part", "pinion")
    path = Path("deep", "down", name)
    assert run(*words, "--file", path).stdout == f"{path}\n"
    assert list(path.parent.iterdir()) == [path]
    run(*words, "-o", "all", "--format", usual)
    alone, among = (each.read_bytes().split(b"\nDATA;")[-1] for each in (path, Path("all", f"pinion.{usual}")))
    assert alone == among


@pytest.mark.parametrize(
    "flags",
    [
        "--file x.stl",
        "--file x.stl --part sun,ring",
        "--file x.iges --part sun",
        "--file x.dxf --part sun --kerf 0.1",
        "--file x.csv --part carrier",
        "--file folder.stl --part sun",
        "--file x.stl --part sun -o out",
        "--file x.stl --part sun --format step",
        "--file x.stl --part sun --stock 0.1",
        "--file x.stl --part sun --labels",
    ],
)
def test_a_file_that_cannot_be_what_was_asked_is_refused(flags):
    Path("folder.stl").mkdir()
    done = run("build", PROFILES / "planetary.toml", *flags.split())
    assert (done.exit_code, "would work" in done.stderr) == (2, True)
    assert list(Path().rglob("*")) == [Path("folder.stl")]
