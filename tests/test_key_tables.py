"""The manual's tables of keys are those that scripts/key-tables makes from the schema."""

import runpy
from pathlib import Path

import pytest

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "key-tables"))
Manual, END = TOOL["Manual"], TOOL["END"]


def test_no_table_has_drifted():
    manual = TOOL["read_manual"]()
    assert [page for page, text in manual.pages.items() if manual.rewritten(page) != text] == [], "scripts/key-tables"


def test_every_key_stands_in_a_table():
    assert TOOL["read_manual"]().missing() == {}


def test_a_shared_key_stands_once_and_the_rest_on_the_kind_s_page():
    manual = Manual(
        {
            "shared": f"<!-- shared keys gear: [material] -density -->\n{END}",
            "own": f"Before.\n<!-- keys spline -->\n| `stale` |\n{END}\nAfter.",
        }
    )
    shared, own = manual.rewritten("shared"), manual.rewritten("own")
    assert "| `poisson_ratio` | | 0.3 |" in shared
    assert "`density`" not in shared
    assert "| `face_width` | mm | required |" in own
    assert "| `density` | kg/m³ | – |" in own
    assert "| `poisson_ratio`" not in own
    assert "stale" not in own
    assert own.startswith("Before.")
    assert own.endswith("After.")
    assert "spline" not in manual.missing()
    assert {"density", "teeth"} <= set(manual.missing()["gear"])
    assert "poisson_ratio" not in manual.missing()["worm"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"<!-- keys gear: tooth -->\n{END}", "no key tooth"),
        (f"<!-- keys gears -->\n{END}", "the owners are"),
        (f"<!-- keys gear -->\nProse.\n<!-- keys worm -->\n{END}", "needs the line"),
    ],
)
def test_a_wrong_comment_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Manual({"page": text}).rewritten("page")
