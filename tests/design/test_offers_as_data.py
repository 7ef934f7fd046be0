"""A refusal's `offers` hold the choices of its message, and each of them builds when it is made in the file."""

import pickle
from itertools import islice

import pytest
import tomlkit

import geomgen
from geomgen import DesignError
from geomgen.mechanisms.edits import applied
from geomgen.sizing.front import duty_class
from tests.support.spoiling import DESIGNS, HOLES, PAIR, TRAIN, assert_offers_hold, built, refusals

# How many keys are spoilt. scripts/random-refusals runs more.
SPOILINGS = {"train": 12, "gear": 8, "gear-pair": 8, "part table": 4, "face-gear": 1, "novikov": 1}


@pytest.mark.parametrize("name", DESIGNS)
def test_each_offer_for_a_spoilt_key_builds(name):
    refused = list(islice(refusals(DESIGNS[name], seed=name), SPOILINGS.get(name, 2)))
    for keys, error, _ in refused:
        assert_offers_hold(keys, error)
    assert any(error.offers for _, error, _ in refused)


def in_wheel(**table):
    return PAIR | {"parts": {"wheel": table}}


@pytest.mark.parametrize(
    ("keys", "key", "offer"),
    [
        (PAIR | {"helix_angle": 80}, "helix_angle", {"helix_angle": 75}),
        (PAIR | {"face_width": [-22, 21]}, "face_width", {"face_width": [22, 21]}),
        (PAIR | {"teeth": [21.2, 52.9]}, "teeth", {"teeth": [21, 53]}),
        (PAIR | {"bore": [5, 0], "keyway": [True, False]}, "bore", {"bore": [6, 0]}),
        (PAIR | {"colour": "red"}, "colour", {"colour": None}),
        (applied(PAIR, {"kind": None, "type": "Gear Pair"}), "kind", {"type": None, "kind": "gear-pair"}),
        (PAIR | {"kind": "gear-pare"}, "kind", {"kind": "gear-pair"}),
        (
            PAIR | {"parts": {"whel": {"bore": "20 H7"}}},
            "parts.whel",
            {"parts.whel": None, "parts.wheel": {"bore": "20 H7"}},
        ),
        (
            in_wheel(end_chamfr=1),
            "parts.wheel.end_chamfr",
            {"parts.wheel.end_chamfr": None, "parts.wheel.end_chamfer": 1},
        ),
        (in_wheel(holes=[HOLES[0] | {"count": 6.2}]), "parts.wheel.holes", {"parts.wheel.holes": HOLES}),
        (
            in_wheel(holes=[{"cuont": 6, "diameter": 8, "circle": 60}]),
            "parts.wheel.holes",
            {"parts.wheel.holes": HOLES},
        ),
        (
            in_wheel(top_steps=[[50, 5], [30, -9]]),
            "parts.wheel.top_steps",
            {"parts.wheel.top_steps": [[50, 5], [30, 9]]},
        ),
        (applied(TRAIN, {"stages.2.fold": 400}), "stages.2.fold", {"stages.2.fold": 360}),
        (applied(TRAIN, {"stages.2.flipp": True}), "stages.2.flipp", {"stages.2.flipp": None, "stages.2.flip": True}),
        (applied(TRAIN, {"stages.1.gap": 5}), "stages.1.gap", {"stages.1.gap": None}),
        (applied(TRAIN, {"stages.2.torque": 5}), "stages.2.torque", {"stages.2.torque": None}),
        (
            TRAIN | {"parts": {"stage1_wheel": {"bore": -20}}},
            "stages.1.parts.wheel.bore",
            {"stages.1.parts.wheel.bore": 20},
        ),
    ],
)
def test_the_offer_is_near_what_was_typed_and_keeps_the_rest(keys, key, offer):
    with pytest.raises(DesignError) as caught:
        built(keys)
    error = caught.value
    assert (error.key, error.offers[0]) == (key, offer)
    assert "would work" in str(error)
    assert_offers_hold(keys, error)


@pytest.mark.parametrize(
    ("key", "typed", "readings"),
    [
        ("torque", "1,500", [1500, 1.5]),
        ("torque", "1,500 N·m", ["1500 N·m", "1.500 N·m"]),
        ("face_width", ["1,250", 20], [[1250, 20], [1.25, 20]]),
        ("face_width", "20,18", [[20, 18], 20.18]),
        ("module", "2,500", [2.5]),  # there is no module of 2500
    ],
)
def test_an_ambiguous_comma_is_offered_each_reading_that_builds(key, typed, readings):
    with pytest.raises(DesignError, match="ambiguous") as caught:
        built(PAIR | {key: typed})
    assert caught.value.offers == tuple({key: each} for each in readings)
    assert_offers_hold(PAIR | {key: typed}, caught.value)


def test_a_duty_is_offered_both_readings_of_a_comma():
    with pytest.raises(DesignError, match="ambiguous") as caught:
        geomgen.select("gear-pair", **DUTY | {"torque": "1,500"})
    assert caught.value.offers == ({"torque": 1500}, {"torque": 1.5})


def test_an_offer_may_be_given_to_load_and_to_replace(tmp_path):
    file = tmp_path / "pair.toml"
    file.write_text(tomlkit.dumps(PAIR | {"backlsh": 9}))
    with pytest.raises(DesignError, match="line 5") as misspelt:
        geomgen.load(file)
    design = geomgen.load(file, **misspelt.value.offers[0])
    with pytest.raises(DesignError, match="come to a point") as pointed:
        design.build()
    assert 0 < design.replace(**pointed.value.offers[0]).build().report.design["backlash"] < 9


DUTY = {"ratio": 3, "torque": 50, "speed": 1450, "rows": 1}


@pytest.mark.parametrize(
    ("changes", "offer"),
    [
        ({"power": 5}, {"power": None}),
        ({"lif": 9000}, {"lif": None, "life": 9000}),
        ({"settings": {"Life": 9000}}, {"settings": {}, "life": 9000}),
    ],
)
def test_a_duty_offers_its_own_keys(changes, offer):
    with pytest.raises(DesignError) as caught:
        geomgen.select("gear-pair", **DUTY | changes)
    assert pickle.loads(pickle.dumps(caught.value)).offers == caught.value.offers == (offer,)
    assert duty_class("gear-pair").checked(DUTY | changes | offer)


def test_an_error_made_the_old_way_offers_nothing():
    error = pickle.loads(pickle.dumps(DesignError("module: wrong.", "module")))
    assert (str(error), error.key, error.offers) == ("module: wrong.", "module", ())
