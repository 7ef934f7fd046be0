"""Random whole roller screws, with any mix of fittings."""

import random

from geomgen import RollerScrew
from tests.support.assemblies import bodies, deepest_overlap
from tests.support.solids import exact_volume, read_solid, second_kernel_volume


def random_screw(seed):
    draw = random.Random(seed)
    inverted = draw.random() < 0.4
    starts = draw.randint(1, 4) if inverted else draw.randint(3, 6)
    roller = draw.choice([2.5, 4, 7, 10, 16, 30, round(draw.uniform(3, 40), 1)])
    pitch = round(roller * draw.uniform(0.1, 0.25), 1)
    keys = {
        "type": "inverted" if inverted else "standard",
        "starts": starts,
        "screw_diameter": round(roller * (starts if inverted else starts - 2), 6),
        "lead": round(starts * pitch, 6),
        "roller_length": round(pitch * draw.uniform(12, 20), 1),
        "stroke": round(pitch * draw.uniform(2, 12), 1),
        "rollers": draw.choice([2, 3]),
        "hand": draw.choice(["right", "left"]),
        "flank_angle": draw.choice([45, 45, 45, 35, 55]),
        "backlash": draw.choice([0, round(0.01 * pitch, 4)]),
        "thread_root_radius": draw.choice([0, round(pitch * draw.uniform(0.02, 0.06), 3)]),
        "drive_end": draw.choice(["none", "plain", "key", "spline"]),
        "nut_mounting": draw.choice(["plain", "flange", "keyway"]),
        "preload": None if inverted else draw.choice([None, round(5 * roller**2)]),
    }
    switches = ("lead_in", "blunt_starts", "bearing_seats", "retaining_rings", "wiper_seats", "end_teeth")
    return keys | {key: draw.random() < 0.65 for key in switches}


def assert_random_screw(seed, folder=None):
    """No two parts overlap at either end of the stroke. With a folder, each is also read back in both kernels."""
    model = RollerScrew(**random_screw(seed)).build()
    values = model.report.values
    tolerance = 0.004 * values["pitch"]
    parts, end = bodies(model, tolerance), 180 * values["stroke"] / values["lead"]
    for name, mass in zip(model.parts, values.get("mass", ()), strict=False):
        assert abs(parts[name].volume() - mass / 7850e-9) < tolerance * parts[name].surface_area(), name
    for rotation in (-end, end):
        assert deepest_overlap(parts, model.placements_at(rotation)) < tolerance
    for name, part in model.parts.items() if folder else ():
        path = part.export(folder / "part.step")
        volume = exact_volume(read_solid(path))
        assert abs(second_kernel_volume(path) / volume - 1) < 1e-3, name
        assert abs(parts[name].volume() - volume) < tolerance * parts[name].surface_area(), name
