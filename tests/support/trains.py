"""Small stages, and random trains of them."""

from itertools import combinations

import numpy as np

from geomgen import DesignError, Train
from tests.support.assemblies import bodies, overlap
from tests.support.refusals import assert_remedies_work
from tests.support.solids import exact_volume

SET = {"kind": "planetary", "module": 1, "sun": 18, "planet": 27, "ring": 72, "planets": 3, "face_width": 8}
PAIR = {"kind": "gear-pair", "module": 2, "teeth": [18, 40], "face_width": 12}
BEVEL = {"kind": "bevel", "module": 2, "teeth": [16, 32], "face_width": 10}
WORM = {"kind": "worm", "module": 2, "starts": 2, "teeth": 30, "worm_diameter": 22}
CYCLOID = {"kind": "cycloid", "pins": 12, "pin_circle_diameter": 80, "pin_diameter": 8, "eccentricity": 1.5}
CYCLOID |= {"face_width": 8}
RACK = {"kind": "rack", "module": 2, "teeth": [18, 20], "face_width": 12}
COUPLING = {"kind": "coupling", "module": 2, "teeth": 30, "face_width": 10, "misalignment": 0.5}


def random_stage(rng, number):
    """A pair or a set, with any joint to the stage before it."""
    if rng.random() < 0.6:
        internal = rng.random() < 0.15
        stage = PAIR | {
            "module": float(rng.choice([1, 1.5, 2, 3])),
            "teeth": [int(rng.integers(17, 25)), int(rng.integers(55 if internal else 25, 70))],
            "face_width": [int(width := rng.integers(8, 25)) + 2, int(width)],
            "helix_angle": float(rng.choice([0, 15, -20])),
            "internal": internal,
            "bore": [float(rng.choice([0, 6])), float(rng.choice([0, 6, 10]) * (not internal))],
        }
        if rng.random() < 0.3:
            stage["parts"] = {"pinion": {"top_steps": [[10, 12]], "bottom_steps": [[10, int(rng.integers(3, 30))]]}}
    else:
        stage = SET | {"module": float(rng.choice([0.8, 1, 2])), "held": str(rng.choice(["ring", "sun", "carrier"]))}
    if number > 1:
        stage |= {"fold": float(rng.uniform(-180, 180)), "one_piece": bool(rng.random() < 0.4)}
        for key, value in (("phase", rng.uniform(0, 90)), ("side", "top"), ("flip", True), ("gap", rng.uniform(-8, 8))):
            stage |= {key: value} if rng.random() < 0.2 else {}
    return stage


def assert_random_train(seed, with_solids=False):
    """Every overlap of its meshes is named as a collision, or it is refused with a remedy. Return which it was."""
    rng = np.random.default_rng(seed)
    keys = {"stages": [random_stage(rng, number) for number in range(1, int(rng.integers(3, 6)))]}
    try:
        model = Train(**keys).build()
    except DesignError as error:
        refusal = error
    else:
        named = [check.message for check in model.report.warnings if check.name == "collision"]
        meshes = bodies(model, 0.05)
        placed = [(each.part, meshes[each.part].transform(each.matrix[:3])) for each in model.placements_at(41)]
        for (one, first), (other, second) in combinations(placed, 2):
            if overlap(first, second) > 0.05:
                assert any(_names(message, one) and _names(message, other) for message in named), (one, other)
        for name in (name for name in model.parts if with_solids and "_stage" in name):
            assert abs(exact_volume(model.parts[name].solid()) / meshes[name].volume() - 1) < 0.01, name
        return "collides" if named else "clear"
    assert_remedies_work(Train, keys, refusal)
    return "refused"


def _names(message, part):
    """A part in one piece may be named by either of its halves."""
    first, *second = part.split("_stage")
    return any(half in message for half in (first, *(f"stage{each}" for each in second)))
