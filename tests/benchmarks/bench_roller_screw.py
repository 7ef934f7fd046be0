"""Build, STEP and STL of a five-start screw and of a whole roller screw, and the sizing of one."""

import math

from tests.benchmarks.harness import Benchmark
from tests.benchmarks.peers import export_with_peer

SET = {
    "pitch": 1.6, "starts": 5, "screw_diameter": 48, "rollers": 10, "roller_length": 64, "screw_length": 120,
    "screw_crest_diameter": 48.6, "roller_crest_diameter": 16.54, "nut_crest_diameter": 79.44,
}  # fmt: skip
FITTINGS = {
    "thread_root_radius": 0.1, "lead_in": True, "blunt_starts": True, "bearing_seats": True, "drive_end": "key",
    "nut_mounting": "flange", "retaining_rings": True, "wiper_seats": True, "preload": 2000,
}  # fmt: skip


def _screw(folder, length):
    """The whole design is solved, and only the screw is written."""
    import geomgen
    from geomgen.formats.step import StepWriter
    from geomgen.formats.stl import write_stl

    screw = geomgen.RollerScrew(**SET | {"screw_length": length}).build().parts["screw"]
    StepWriter().write_part(folder / "screw.step", "screw", screw._solved.checked_brep, screw.colour)
    write_stl(folder / "screw.stl", screw._solved.triangles(0.01))


def screw(folder):
    _screw(folder, 80)


def long_screw(folder):
    _screw(folder, 800)


def screw_warehouse(folder):
    from bd_warehouse.gear import Worm

    module = 1.6 / math.pi
    worm = Worm(module, 5, 48 / module, 80, pressure_angle=45, flank_form="ZA", addendum=0.3, dedendum=0.34)
    export_with_peer(worm, folder)


def whole_set(folder):
    import geomgen

    geomgen.RollerScrew(**SET).build().export(folder)


def fitted_set(folder):
    import geomgen

    geomgen.RollerScrew(**SET | FITTINGS).build().export(folder)


def selection(folder):
    import geomgen

    geomgen.select("roller-screw", force=20_000, lead=10, stroke=300, speed=1500, life=5000)[0].save(folder / "a.toml")


BENCHMARKS = [
    Benchmark("five-start screw, Ø48 × 80", screw, peers={"bd-warehouse": screw_warehouse}, speedup=10),
    # Ten times as long, in at most ten times the time.
    Benchmark("five-start screw, Ø48 × 800", long_screw, baselines={"Ø48 × 80": screw}, speedup=0.1, repeats=2),
    Benchmark("roller screw Ø48, whole set, with imports", whole_set, seconds=15, megabytes=1500, repeats=0),
    Benchmark(
        "roller screw Ø48, with every fitting, with imports",
        fitted_set,
        beside=(whole_set, 1),
        megabytes=600,
        repeats=0,
    ),
    Benchmark("select roller-screw, with imports", selection, seconds=10, megabytes=500, repeats=0),
]
