"""The wheel, outside the checkout."""

import hashlib
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

from geomgen.public_names import KINDS

ROOT = Path(__file__).parents[1]
# One process serves all the kinds, since imports are most of a short run.
EVERY_KIND = """
import sys

import geomgen
from geomgen.cli import app

models = {}
for kind in sys.argv[1:]:
    app(["new", kind, "-o", f"{kind}.toml"], standalone_mode=False)
    models[kind] = geomgen.load(f"{kind}.toml").build()
    for part in models[kind].parts.values():
        part.mesh(0.05)
    assert not {"OCP", "cadquery"} & set(sys.modules), f"the report or the meshes of the {kind} load the kernel"
for kind, model in models.items():
    model.export(kind, tolerance=0.05)
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A new environment with the wheel in it. It borrows our dependencies, but not our editable geomgen."""
    home = tmp_path_factory.mktemp("installed")
    python = home / "env" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "-o", home / "dist", ROOT], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "env"], check=True)
    (wheel,) = (home / "dist").glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel], check=True
    )
    (packages,) = (home / "env").glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(program, *words):
        command, environment = [python.with_name(program), *words], os.environ | {"PYTHONPATH": ""}
        done = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert Path(run("python", "-c", "import geomgen; print(geomgen.__file__)").strip()).is_relative_to(packages)
    return SimpleNamespace(run=run, home=home, packages=packages)


def test_the_command_makes_builds_and_shows_a_design(installed):
    installed.run("geomgen", "new", "gear", "-o", "mine.toml")
    written = installed.run("geomgen", "build", "mine.toml")
    assert {Path(line).suffix for line in written.split()} == {".step", ".stl", ".json"}
    installed.run("geomgen", "view", "mine.toml", "-o", "mine.html")
    assert (installed.home / "mine.html").stat().st_size > 100_000


def test_every_kind_is_made_and_built_and_only_its_solids_load_the_kernel(installed):
    installed.run("python", "-c", EVERY_KIND, *KINDS)
    for kind in KINDS:
        assert {path.suffix for path in (installed.home / kind).iterdir()} == {".step", ".stl", ".json"}, kind


def test_three_js_ships_unchanged_with_its_licence(installed):
    folder = installed.packages / "geomgen" / "view" / "web" / "three"
    assert hashlib.sha256((folder / "three.min.js").read_bytes()).hexdigest() in (folder / "README.md").read_text()
    assert "MIT License" in (folder / "LICENSE").read_text()


def run_beside(folder, *words):
    """Modules and distributions in `folder` come before the installed ones."""
    command = [sys.executable, "-m", "geomgen", words[0], ROOT / "profiles" / "gear.toml", *words[1:]]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("module", "words", "advice"),
    [
        ("OCP", ["build"], "pip install --force-reinstall cadquery"),
        ("gmsh", ["mesh", "--part", "gear", "-o", "gear.msh", "--elements", "tet"], '".[fea]"'),
        ("distributed", ["sweep", "--vary", "teeth=40,41", "--scheduler", "tcp://127.0.0.1:1"], '".[cluster]"'),
    ],
)
def test_a_missing_library_is_named(module, words, advice, tmp_path):
    (tmp_path / f"{module}.py").write_text(f"raise ModuleNotFoundError(name='{module}')")
    message = run_beside(tmp_path, *words)
    assert advice in message
    assert "libgl1" not in message


@pytest.mark.parametrize(
    ("failure", "blamed", "spared"),
    [
        ("cannot import name 'TColgp_Array1OfPnt' from 'OCP.TColgp'", "cadquery-ocp-novtk 8.0.1", "libgl1"),
        ("libGL.so.1: cannot open shared object file: No such file or directory", "apt-get install libgl1", "novtk"),
    ],
)
def test_another_build_of_the_kernel_is_told_from_a_missing_system_library(failure, blamed, spared, tmp_path):
    (tmp_path / "OCP.py").write_text(f"raise ImportError({failure!r})")
    record = tmp_path / "cadquery_ocp_novtk-8.0.1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: cadquery_ocp_novtk\nVersion: 8.0.1\n")
    message = run_beside(tmp_path, "build")
    assert blamed in message
    assert spared not in message
