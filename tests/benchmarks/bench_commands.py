"""Whole commands beside those of the first release, on that release's own profiles.

Each runs as a user would run it: with no thread variables set, and with an empty cache.
"""

import compileall
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from tests.benchmarks.harness import ROOT, Benchmark, case

RELEASE = "1b19e07"
RELEASE_NEEDS = "scikit-fem==12.0.2"  # geomgen no longer does
COMMANDS = {
    "screw": ("build", "roller-screw.toml"),
    "gear": ("build", "gear.toml"),
    "crown": ("report", "coupling.toml", "--set", "crown=optimal"),
    "novikov": ("report", "novikov.toml"),
}


@cache
def unpacked():
    """Return a temporary folder with the release in it. The harness does not count the run that makes it."""
    folder = tempfile.TemporaryDirectory()
    archive = Path(folder.name, "release.tar")
    subprocess.run(["git", "archive", "-o", archive, RELEASE, "geomgen", "profiles"], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder.name, filter="data")
    compileall.compile_dir(folder.name, quiet=1)
    return folder


@cache
def installed():
    """Return the release's folder, with the library added that only it needs."""
    folder = unpacked().name
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", folder, RELEASE_NEEDS], check=True)
    return folder


def run(name, folder, source, cache_folder):
    command, profile, *options = COMMANDS[name]
    environment = {key: value for key, value in os.environ.items() if not key.endswith("_THREADS")}
    environment |= {"PYTHONPATH": str(source), "GEOMGEN_CACHE": str(cache_folder)}
    arguments = [sys.executable, "-m", "geomgen", command, Path(unpacked().name, "profiles", profile), *options]
    subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, check=True)


def now(name, folder):
    run(name, folder, ROOT, folder / "cache")


def released(name, folder):
    run(name, folder, installed(), "off")


def crown_again(folder):
    run("crown", folder, ROOT, Path(unpacked().name, "cache"))


def beside_the_release(title, name, speedup, repeats=5):
    return Benchmark(
        title, case(now, name), baselines={RELEASE: case(released, name)}, speedup=speedup, repeats=repeats
    )


BENCHMARKS = [
    beside_the_release("`geomgen build` of the roller screw", "screw", 2),
    beside_the_release("`geomgen build` of a gear", "gear", 1),
    beside_the_release("`geomgen report` with the optimal crown", "crown", 4, repeats=2),
    Benchmark("the same report again, from the cache", crown_again),
    beside_the_release("`geomgen report` of the Novikov pair", "novikov", 2),
]
