"""Build, STEP and STL of single gears."""

import math

from tests.benchmarks.harness import Benchmark
from tests.benchmarks.peers import export_with_peer


def helical(folder):
    import geomgen

    geomgen.Gear(module=3, teeth=40, face_width=30, helix_angle=20).build().export(folder)


def helical_gearworks(folder):
    from py_gearworks import HelicalGear

    gear = HelicalGear(number_of_teeth=40, module=3, height=30, helix_angle=math.radians(20))
    export_with_peer(gear.build_part(), folder)


def helical_warehouse(folder):
    from bd_warehouse.gear import HelicalGear

    export_with_peer(HelicalGear(module=3, tooth_count=40, pressure_angle=20, helix_angle=20, thickness=30), folder)


WHOLE = {
    "top_steps": [[56, 15]],
    "web_thickness": 10,
    "web_diameters": [56, 104],
    "holes": [{"count": 6, "diameter": 16, "circle": 80}],
    "end_chamfer": 1.5,
    "edge_chamfer": 1,
}


def whole_gear(folder):
    import geomgen

    keys = {"module": 3, "teeth": 40, "face_width": 30, "helix_angle": 20, "bore": 30, "keyway": True}
    geomgen.Gear(**keys, parts={"gear": WHOLE}).build().export(folder)


def whole_gearworks(folder):
    """The same part by the kernel's Booleans. A turned blank gives all the chamfers, since the kernel's own fail."""
    import build123d as b
    from py_gearworks import HelicalGear

    gear = HelicalGear(number_of_teeth=40, module=3, height=30, helix_angle=math.radians(20)).build_part()
    tip = 60 / math.cos(math.radians(20)) + 3
    outline = [
        (16, 0), (27, 0), (28, 1), (28, 10), (52, 10), (52, 1), (53, 0), (tip - 1.5, 0), (tip + 1, 2.5),
        (tip + 1, 27.5), (tip - 1.5, 30), (53, 30), (52, 29), (52, 20), (28, 20), (28, 44), (27, 45), (16, 45),
        (15, 44), (15, 1),
    ]  # fmt: skip
    blank = b.revolve(b.Plane.XZ * b.Polygon(*outline, align=None), b.Axis.Z)
    part = (gear + b.Pos(0, 0, 35) * b.Cylinder(28, 20)) & blank
    part -= [place * b.Cylinder(8, 200) for place in b.PolarLocations(40, 6)] + [
        b.Pos(9.15, 0, 0) * b.Box(18.3, 8, 200)
    ]
    export_with_peer(part, folder)


def crowned(folder):
    import geomgen

    geomgen.Gear(module=5, teeth=50, face_width=50, crowning=0.1).build().export(folder)


def crowned_gearworks(folder):
    from py_gearworks import SpurGear

    # Its crowning is in thousandths of a module; bd-warehouse has none.
    export_with_peer(SpurGear(number_of_teeth=50, module=5, height=50, crowning=20).build_part(), folder)


def teeth_100(folder, teeth=100):
    import geomgen

    geomgen.Gear(module=3, teeth=teeth, face_width=30, helix_angle=20).build().export(folder)


def teeth_1000(folder):
    teeth_100(folder, 1000)


def kernel_step(folder):
    """Why formats/step.py writes the text itself."""
    import geomgen

    solid = geomgen.Gear(module=3, teeth=40, face_width=30, helix_angle=20).build().parts["gear"].solid()
    solid.exportStep(str(folder / "gear.step"))


def own_step(folder):
    import geomgen

    geomgen.Gear(module=3, teeth=40, face_width=30, helix_angle=20).build().export(folder, ["step"])


BENCHMARKS = [
    Benchmark(
        "helical gear, m 3, z 40",
        helical,
        peers={"py-gearworks": helical_gearworks, "bd-warehouse": helical_warehouse},
        speedup=3,
    ),
    Benchmark(
        "that gear with hub, web, holes, keyway and chamfers",
        whole_gear,
        peers={"py-gearworks and Booleans": whole_gearworks},
        beside=(helical, 3),
        speedup=10,
        megabytes=500,
    ),
    Benchmark("crowned gear, m 5, z 50", crowned, peers={"py-gearworks": crowned_gearworks}, speedup=10),
    Benchmark("helical gear, STEP alone", own_step, baselines={"through the kernel's writer": kernel_step}),
    Benchmark("helical gear, z 100", teeth_100),
    Benchmark("helical gear, z 1,000", teeth_1000),
]
