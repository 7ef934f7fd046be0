"""Spoil one key of a sound design, as a user might, and hold the refusal's `offers` to their word."""

import pickle
import random
import time
import tomllib
from copy import deepcopy
from pathlib import Path

import tomlkit

from geomgen import DesignError
from geomgen.design.paths import value_at
from geomgen.loading import design_from
from geomgen.mechanisms.base import class_of
from geomgen.mechanisms.edits import applied
from geomgen.public_names import KINDS

PAIR = {"kind": "gear-pair", "module": 2, "teeth": [20, 50], "face_width": 20}
HOLES = [{"count": 6, "diameter": 8, "circle": 60}]
WHEEL = {"bore": "25 H7", "top_steps": [[40, 10]], "holes": HOLES, "end_chamfer": 1}
TRAIN = {
    "kind": "train",
    "stages": [deepcopy(PAIR) | {"backlash": 0.1}, PAIR | {"bore": [12, 30], "fold": 90, "gap": 5}],
}


def example(kind):
    fields = class_of(kind).model_fields
    return {"kind": kind} | {key: field.examples[0] for key, field in fields.items() if field.is_required()}


DESIGNS = {kind: example(kind) for kind in KINDS} | {
    "train": TRAIN,
    "part table": PAIR | {"material": ["C45", "POM"], "parts": {"wheel": WHEEL}},
    "inch": {"kind": "gear", "Diametral Pitch": 12, "teeth": 24, "face_width": "0.5 in", "bore": 20, "keyway": True},
}


def built(keys):
    return design_from(keys, Path("design.toml")).build()


def paths(value, prefix=""):
    """Yield the dotted path of every number and word."""
    for step, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
        yield from paths(inner, f"{prefix}{step}.") if isinstance(inner, dict | list) else [f"{prefix}{step}"]


def spoiling(keys, chance):
    """Return changes that a user might make by mistake."""
    path = chance.choice(list(paths(keys)))
    value, is_key = value_at(keys, path), not path[-1].isdigit()
    if isinstance(value, str):
        ways = [{path: value[:-1]}]
    else:
        ways = [{path: each} for each in (value * 10, value * 300, value / 10, -value, 0, "wide")]
    return chance.choice(ways + [{path: None}, {path: None, path + path[-1]: value}] * is_key)


def assert_offers_hold(keys, error):
    message = str(error)
    if "would work" in message or "still refused" in message:
        assert len(error.offers) == max(message.count("\n  "), 1), message
    assert pickle.loads(pickle.dumps(error)).offers == error.offers
    for offer in error.offers:
        mended = applied(keys, offer)
        assert tomllib.loads(tomlkit.dumps(mended)) == mended != keys
        if "would work" in message:
            built(mended)
        else:
            assert _fault(mended) != message.partition(". ")[0]


def _fault(keys):
    """Return the first sentence of the keys' refusal, if they are refused."""
    try:
        built(keys)
    except DesignError as error:
        return str(error).partition(". ")[0]
    return None


def refusals(sound, seed):
    """Yield spoilt keys that are refused, each with its error and the CPU seconds that the refusal took."""
    chance = random.Random(seed)
    while True:
        keys, start = applied(sound, spoiling(sound, chance)), time.process_time()
        try:
            built(keys)
        except DesignError as error:
            yield keys, error, time.process_time() - start
