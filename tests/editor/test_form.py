import json
import tomllib
from pathlib import Path

import pytest

import geomgen
from geomgen.design.part_tables import PartTable
from geomgen.design.schema import describe
from geomgen.editor.form import design_form, duty_form
from geomgen.editor.gallery import gallery
from geomgen.loading import design_from
from geomgen.mechanisms.base import class_of
from geomgen.mechanisms.edits import applied
from geomgen.public_names import KINDS
from geomgen.sizing.front import SIZED_KINDS, duty_class

PROFILES = Path(__file__).parents[2] / "profiles"
PAIR = {"kind": "gear-pair", "module": 2, "teeth": [20, 50], "face_width": 20}


def sections_of(section):
    return [section, *(inner for each in section.sections for inner in sections_of(each))]


def typed(keys, path, *texts):
    return applied(keys, design_form(keys, {}, ["parts.wheel"]).field_at(path).changes(texts))


def pressed(keys, path, label):
    section = next(each for each in sections_of(design_form(keys, {}, ["parts.wheel"])) if each.path == path)
    return applied(keys, section.actions[label])


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_of_a_kind_and_of_its_part_tables_has_one_place(kind):
    form = design_form({"kind": kind}, {}, ["parts.hub"])
    places = [each.path for each in (*form.all_fields(), *sections_of(form)) if each.path and "#" not in each.path]
    own = [key.name for key in describe(class_of(kind)) if key.name != "parts"]
    assert sorted(places) == sorted([*own, "parts.hub", *(f"parts.hub.{key}" for key in PartTable.model_fields)])
    assert 3 <= len(form.fields) <= 10
    json.dumps(form.as_data(), allow_nan=False)


@pytest.mark.parametrize("kind", SIZED_KINDS)
def test_every_key_of_a_duty_has_a_field(kind):
    fields = duty_form(duty_class(kind), {}).all_fields()
    assert sorted(field.path for field in fields) == sorted(duty_class(kind).model_fields)


@pytest.mark.parametrize("profile", sorted(PROFILES.glob("*.toml")), ids=lambda path: path.stem)
def test_typing_what_the_boxes_show_gives_the_same_design(profile):
    keys = retyped = tomllib.loads(profile.read_text())
    stated = [field for field in design_form(keys, {}, []).all_fields() if field.stated is not None]
    assert len(stated) >= 2
    for field in stated:
        retyped = applied(retyped, field.changes([box["text"] for box in field.as_data()["boxes"]]))
    assert design_from(retyped, profile) == geomgen.load(profile)


def test_an_empty_box_shows_what_was_worked_out_or_the_default():
    form = design_form(PAIR | {"shift": [0.3, "auto"]}, {"shift": [0.3, -0.123456789]}, [])
    assert form.field_at("shift").as_data()["boxes"][1] == {"text": "", "hint": "-0.123457", "source": "worked out"}
    assert form.field_at("pressure_angle").as_data()["boxes"] == [{"text": "", "hint": "20", "source": "default"}]


@pytest.mark.parametrize(
    ("path", "texts", "value"),
    [
        ("module", ["0.1 in"], "0.1 in"),
        ("module", ["nan"], "nan"),
        ("shift", ["0,3", "-.1"], [0.3, -0.1]),
        ("torque", ["1 500"], 1500),
        ("torque", ["1,500"], "1,500"),  # its key refuses it as ambiguous
        ("teeth", ["21", " 50 "], [21, 50]),
        ("bore", ["", "30 H7"], [0, "30 H7"]),
        ("shift", ["0.2", ""], [0.2, None]),
        ("face_width", ["", ""], None),
        ("herringbone", ["true"], True),
        ("material", ["1.7225"], "1.7225"),
        ("material", ['["C45", "POM"]'], ["C45", "POM"]),
        ("load_spectrum", ["[[100, 1, 1]]"], [[100, 1, 1]]),
    ],
)
def test_a_box_takes_what_a_file_takes(path, texts, value):
    assert typed(PAIR, path, *texts).get(path) == value


def test_a_step_keeps_its_short_form_until_it_needs_a_table():
    keys = typed(PAIR | {"parts": {"wheel": {"top_steps": [[40, 12]]}}}, "parts.wheel.top_steps.1.length", "15")
    assert keys["parts"]["wheel"]["top_steps"] == [[40, 15]]
    keys = typed(keys, "parts.wheel.top_steps.1.keyway", "true")
    assert keys["parts"]["wheel"]["top_steps"] == [{"diameter": 40, "length": 15, "keyway": True}]


def test_holes_are_added_changed_and_removed():
    keys = pressed(pressed(PAIR, "parts.wheel.holes", "Add one"), "parts.wheel.holes", "Add one")
    keys = pressed(typed(keys, "parts.wheel.holes.2.count", "5"), "parts.wheel.holes.1", "Remove")
    assert [holes["count"] for holes in keys["parts"]["wheel"]["holes"]] == [5]
    assert pressed(keys, "parts.wheel.holes.1", "Remove") == PAIR


def test_any_stage_that_is_added_has_keys_that_a_train_takes():
    train = {"kind": "train", "stages": [PAIR]}
    (adding,) = (each for each in sections_of(design_form(train, {}, [])) if each.path == "stages#add")
    for kind, changes in adding.actions.items():
        assert design_from(applied(train, changes), Path("train.toml")).stages[1]["kind"] == kind
    assert pressed(applied(train, changes), "stages.2", "Remove this stage") == train


def test_a_stage_takes_its_tables_with_it_and_the_others_keep_theirs():
    parts = {f"stage{number}_wheel": {"end_chamfer": number} for number in (1, 2, 3)}
    train = {"kind": "train", "stages": [PAIR, PAIR | {"fold": 180}, PAIR | {"fold": 90}], "parts": parts}
    left = {"stage1_wheel": {"end_chamfer": 2}, "stage2_wheel": {"end_chamfer": 3}}
    shorter = {"kind": "train", "stages": [PAIR, PAIR | {"fold": 90}], "parts": left}
    assert pressed(train, "stages.1", "Remove this stage") == shorter


@pytest.mark.parametrize(
    ("keys", "path"),
    [
        (PAIR | {"modul": 2}, "modul"),
        (PAIR | {"kind": "gaer"}, "kind"),
        (PAIR | {"kind": ["gear"]}, "kind"),
        (PAIR | {"parts": 5}, "parts"),
        (PAIR | {"teeth": [1, 2, 3]}, "teeth"),
        (PAIR | {"parts": {"whel": {"bore": float("nan")}}}, "parts.whel.bore"),
        (PAIR | {"parts": {"wheel": {"holes": {"count": 3}}}}, "parts.wheel.holes"),
        (PAIR | {"parts": {"wheel": {"top_steps": [7]}}}, "parts.wheel.top_steps.1"),
        ({"kind": "train", "stages": [{"module": 2}]}, "stages.1.module"),
        ({"kind": "train", "stages": [PAIR | {"torque": 3}]}, "stages.1.torque"),
        ({"kind": "train", "stages": "none"}, "stages"),
    ],
)
def test_whatever_a_file_holds_has_a_field_where_it_can_be_mended(keys, path):
    form = design_form(keys, {}, [])
    assert form.field_at(path).as_data()["boxes"][0]["text"]
    json.dumps(form.as_data(), allow_nan=False)


def test_the_gallery_has_every_kind_with_a_sentence():
    cards = gallery()
    assert sorted(card["kind"] for card in cards) == sorted(KINDS)
    assert [card["about"] for card in cards if len(card["about"]) < 20 or "docs/" in card["about"]] == []
