import random
import re
import tomllib
from copy import deepcopy
from pathlib import Path

import pytest

from geomgen.design.paths import put, value_at
from geomgen.editor.toml_edits import changed_text

PROFILES = Path(__file__).parents[2] / "profiles"
TEXT = """\
# The first stage.
kind = "gear-pair"
module = 2          # mm
teeth = [20, 50]    # pinion, wheel

# The wheel is cast.
[parts.wheel]
web_thickness = 8   # thin

# The pinion is turned.
[parts.pinion]
end_chamfer = 1
"""
# The other ways in which TOML can give tables.
LAYOUTS = [
    'kind = "gear"\nparts.gear.bore = 3 # dotted\nmodule = 2\nparts.gear.end_chamfer = 1\n',
    'kind = "gear"\nparts = { gear = { bore = 3, holes = [{ count = 2 }] } } # inline',
    'kind = "gear"\n[parts]\n# dotted\ngear.bore = 3\nwheel = { bore = 4 } # inline\n',
    'kind = "gear"\n[parts.gear]\n# one\n[[parts.gear.holes]]\ncount = 2 # two\n[[parts.gear.holes]]\ncount = 3\n',
    'kind = "gear"\n[parts.a]\nbore = 1\n[other]\nx = 1 # between\n[parts.b]\nbore = 2\n',
    'kind = "gear"\n"Face Width" = 3 # spelt so\nsteps = [\n  [1, 2], # first\n  [3, 4],\n]\n',
    "# only a comment\n",
]


def test_a_new_value_leaves_its_comment_in_its_column():
    assert changed_text(TEXT, "module", 2.25) == TEXT.replace("2          # mm", "2.25       # mm")


def test_a_new_key_follows_the_last_of_its_table_and_not_the_comment_of_the_next():
    text = changed_text(changed_text(TEXT, "torque", 50), "parts.wheel.bore", "30 H7", "of the hub")
    assert "# pinion, wheel\ntorque = 50\n\n# The wheel is cast.\n" in text
    assert re.search(r'# thin\nbore = "30 H7" +# of the hub\n\n# The pinion is turned.\n', text)


def test_a_table_goes_with_its_last_key_and_the_comment_of_the_next_stays():
    text = changed_text(TEXT, "parts.wheel.web_thickness", None)
    assert text == TEXT.replace("[parts.wheel]\nweb_thickness = 8   # thin\n", "")


def test_a_new_part_table_stands_in_its_own_stage():
    text = changed_text((PROFILES / "train.toml").read_text(), "stages.1.parts.pinion.end_chamfer", 0.5)
    assert "web_thickness = 10\n\n[stages.parts.pinion]\nend_chamfer = 0.5\n\n[[stages]]" in text


def test_text_cannot_leave_its_value_or_its_comment():
    text = changed_text(TEXT, "a\nb = 1", '"\n[x]\0\1', "c\nd = 2")
    assert tomllib.loads(text) == tomllib.loads(TEXT) | {"a\nb = 1": '"\n[x]\0\1'}


def places(value, path=""):
    """Yield the path of every value, and of one more in every table and list."""
    if isinstance(value, dict):
        yield from (f"{path}{name}" for name in ("new", "parts.extra.bore"))
        inner = value.items()
    else:
        yield f"{path}{len(value) + 1}"
        inner = enumerate(value, 1)
    for name, each in inner:
        yield f"{path}{name}"
        if isinstance(each, dict | list):
            yield from places(each, f"{path}{name}.")


@pytest.mark.parametrize("start", [TEXT, *LAYOUTS, "train.toml", "gearbox-stage.toml"], ids=range(len(LAYOUTS) + 3))
def test_random_changes_give_the_keys_of_the_same_changes_to_plain_data(start):
    start = (PROFILES / start).read_text() if start.endswith(".toml") else start
    rng = random.Random(1)
    for _ in range(15):
        text, keys = start, tomllib.loads(start)
        for _ in range(4):
            path = rng.choice(list(places(keys)))
            is_table = isinstance(value_at(keys, path), dict) or re.search(r"(stages|holes)\.\d+$", path)
            value = rng.choice([None, {"count": 4}] if is_table else [None, 2.5, "8 mrad", [1, [2, 3]], {"a": True}])
            if "parts.extra" in path and not isinstance(value_at(keys, path.partition(".extra")[0]), dict | None):
                continue
            put(keys, path, deepcopy(value))
            text = changed_text(text, path, value)
            assert tomllib.loads(text) == keys
        assert set(re.findall(r"(?m)^#.*", start)) <= set(text.split("\n"))
