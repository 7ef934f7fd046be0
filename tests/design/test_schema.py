import json
import re
from dataclasses import asdict

import pytest
from pydantic import TypeAdapter

import geomgen
from geomgen.design.part_keys import TOOTH_TOLERANCES
from geomgen.design.part_tables import HoleCircle, PartTable, Step
from geomgen.design.schema import describe
from geomgen.mechanisms.base import class_of
from geomgen.public_names import KINDS
from geomgen.sizing.coupling import CouplingDuty
from geomgen.sizing.front import SIZED_KINDS, duty_class

CLASSES = [*map(class_of, KINDS), PartTable, *map(duty_class, SIZED_KINDS)]


def key_of(cls, name):
    return next(key for key in describe(cls) if key.name == name)


@pytest.mark.parametrize("cls", CLASSES)
def test_every_key_is_described_once_with_the_main_ones_first(cls):
    keys = describe(cls)
    names = [key.name for key in keys]
    assert len(names) == len(set(names))
    assert cls.model_fields.keys() ^ set(names) in (set(), set(TOOTH_TOLERANCES))
    main = [key for key in keys if key.main]
    assert 4 <= len(main) <= 8
    assert list(keys[: len(main)]) == main
    assert not [key.name for key in keys if key.required and not key.main]
    assert not [key.name for key in keys if key.group == "other"]
    assert not [key.name for key in keys if re.search(r"(^|, )(in )?(mm|N·m|MPa|rpm|kW|modules)($|;)", key.description)]
    json.dumps([asdict(key) for key in keys], allow_nan=False)


@pytest.mark.parametrize(
    ("cls", "name", "expected"),
    [
        (
            geomgen.Gear,
            "module",
            {"shape": "number", "unit": "mm", "low": 0.05, "high": 200, "required": True, "auto": False},
        ),
        (geomgen.Gear, "rack", {"shape": "choice", "choices": ("A", "B", "C", "D"), "default": "A"}),
        (geomgen.Gear, "dedendum", {"unit": "modules", "auto": True, "default": None}),
        (geomgen.GearPair, "teeth", {"shape": "pair", "item": "count", "labels": ("pinion", "wheel"), "low": 3}),
        (geomgen.GearPair, "shift", {"shape": "pair", "item": "number", "auto": True}),
        (geomgen.GearPair, "load_spectrum", {"shape": "list", "item": "list", "default": []}),
        (geomgen.GearPair, "parts", {"shape": "parts", "keys": describe(PartTable)}),
        (geomgen.Coupling, "crown_table", {"shape": "file", "labels": ("distance", "drop")}),
        (geomgen.Coupling, "torque", {"unit": "N·m", "group": "loads", "main": True}),
        (geomgen.Train, "stages", {"shape": "tables"}),
        (PartTable, "keyway", {"shape": "choice", "choices": (False, True, "metric", "inch")}),
        (PartTable, "flange", {"shape": "pair", "unit": "mm", "labels": ("diameter", "thickness")}),
        (PartTable, "holes", {"shape": "tables"}),
    ],
)
def test_a_key_is_described_from_its_type(cls, name, expected):
    key = key_of(cls, name)
    assert {each: getattr(key, each) for each in expected} == expected


def test_only_keys_that_a_kind_refuses_are_left_out():
    offered = {cls for cls in CLASSES if "accuracy_class" in [key.name for key in describe(cls)]}
    assert {geomgen.Gear, geomgen.Coupling, geomgen.Train, PartTable} <= offered
    assert geomgen.Spline not in offered
    with pytest.raises(geomgen.DesignError, match="no teeth that this key applies to"):
        geomgen.Spline(designation="DIN 5480 30x2x14", face_width=20, accuracy_class=6).build()


@pytest.mark.parametrize(
    ("make", "cls", "keys"),
    [
        (PartTable.model_validate, PartTable, {}),
        (Step.model_validate, Step, {"diameter": 30, "length": 40}),
        (HoleCircle.model_validate, HoleCircle, {"count": 6, "circle": 70, "diameter": 8}),
        (CouplingDuty.checked, CouplingDuty, {"torque": 500}),
    ],
)
def test_auto_is_the_same_as_leaving_an_open_key_out(make, cls, keys):
    assert make({key.name: "auto" for key in describe(cls) if key.auto} | keys) == make(keys)


def test_the_suggested_materials_are_accepted():
    names = key_of(geomgen.Gear, "material").choices
    assert "42CrMo4" in names
    assert [PartTable(material=name).material for name in names] == list(names)


def test_a_number_may_repeat_the_unit_that_its_key_shows():
    units = {
        key.unit: (key, cls.model_fields[key.name])
        for cls in CLASSES
        for key in describe(cls)
        if key.shape == "number" and key.unit and isinstance(key.example, float) and "deviation" not in key.name
    }
    assert {"mm", "°", "N·m", "mm/s", "mm²/s", "h", "°C", "kg/m³", "%", "modules", "HV"} <= units.keys()
    for key, field in units.values():
        adapter = TypeAdapter(field.rebuild_annotation())
        assert adapter.validate_python(f"{key.example} {key.unit}") == key.example
        with pytest.raises(ValueError, match=r"must be|not a known unit"):
            adapter.validate_python("fast")
