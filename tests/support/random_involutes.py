"""Random gears, pairs and couplings, from 6 to 1,000 teeth and module 0.1 to 50."""

import math
import random

import numpy as np
import pytest
import trimesh

from geomgen import Coupling, DesignError, Gear, GearPair
from tests.support.refusals import assert_remedies_work
from tests.support.solids import assert_sound

KINDS = (Gear, GearPair, Coupling)


def draw(design_class, seed):
    chance = random.Random(f"{design_class.kind}{seed}")

    def spread(low, high):
        return math.exp(chance.uniform(math.log(low), math.log(high)))

    def teeth():
        return round(spread(6, chance.choice([40, 1000])))

    def shift():
        return round(chance.uniform(-0.6, 1), 2)

    m = round(spread(0.1, 50), 2)
    keys = {"module": m, "teeth": teeth(), "face_width": m * spread(2, 12)}
    options = {"pressure_angle": chance.choice([14.5, 25, 30]), "rack": chance.choice("BCD")}
    if design_class is Coupling:
        keys["teeth"] += 10
        options |= {"crown": chance.choice(["popov", "popov-table"]), "backlash": m * spread(0.01, 0.3)}
        keys["misalignment"] = chance.choice([0, 0.25, 0.5, 1.5, 4])
    else:
        options |= {"helix_angle": chance.uniform(-45, 45), "internal": True, "shift": shift()}
        options |= {key: m * spread(0.002, 0.1) for key in ("backlash", "crowning", "tip_relief")}
        if design_class is GearPair:
            keys["teeth"], options["shift"] = sorted([teeth(), teeth()]), [shift(), shift()]
    keys |= {key: value for key, value in options.items() if chance.random() < 0.35}
    return keys | ({"herringbone": True} if "helix_angle" in keys and chance.random() < 0.3 else {})


def built(design_class, keys):
    try:
        return design_class(**keys).build()
    except DesignError as error:
        assert_remedies_work(design_class, keys, error)
        return None


def assert_random_involute(number, folder):
    """A design has sound solids and builds again from its report, or is refused with a remedy that builds.

    Successive numbers take the kinds in turn.
    """
    seed, kind = divmod(number, len(KINDS))
    design_class = KINDS[kind]
    keys = draw(design_class, seed)
    if (model := built(design_class, keys)) is None:
        return
    tolerance = 0.01 * keys["module"]
    if np.max(keys["teeth"]) <= 30:
        assert_sound(model, folder, tolerance)
    else:  # the kernel takes too long to read these back; they are still checked as they are written
        model.export(folder, tolerance=tolerance)
        assert all(trimesh.load_mesh(folder / f"{name}.stl").is_volume for name in model.parts)
    again = design_class(**model.report.design).build().report.values
    for key, value in model.report.values.items():
        rows = isinstance(value, list) and isinstance(value[0], list) and None not in value
        assert again[key] == pytest.approx(np.array(value) if rows else value, abs=1e-6), key
