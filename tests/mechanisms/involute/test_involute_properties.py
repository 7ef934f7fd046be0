"""Any design from 6 to 1,000 teeth and module 0.1 to 50 gives sound solids, or a refusal whose remedy builds."""

import numpy as np
import pytest
import shapely

from geomgen import Gear, GearPair
from tests.support.random_involutes import assert_random_involute, built, draw
from tests.support.sections import placed, section


@pytest.mark.parametrize("number", [*range(20), 28, 40])  # the last two are herringbones
def test_sound_solids_or_a_clear_refusal(number, tmp_path):
    """`scripts/random-bodies --involutes` runs as many more as is wished."""
    assert_random_involute(number, tmp_path)


@pytest.mark.parametrize("seed", range(100, 140))
def test_pairs_never_overlap(seed):
    keys = draw(GearPair, seed)
    if (model := built(GearPair, keys)) is None:
        return
    sections = [section(part, 0.1 * keys["face_width"], 40) for part in model.parts.values()]
    for turn in np.linspace(0, 360 / keys["teeth"][0], 5, endpoint=False) + seed:
        pinion, wheel = map(placed, sections, model.placements_at(turn))
        assert shapely.buffer(pinion & wheel, -5e-4 * keys["module"]).is_empty


@pytest.mark.parametrize("keys", [{"teeth": 1000, "module": 0.1}, {"teeth": 900, "module": 50, "internal": True}])
def test_the_largest_tooth_counts(keys):
    model = Gear(face_width=5 * keys["module"], **keys).build()
    values, mesh = model.report.values, model.parts["gear"].mesh(0.01 * keys["module"])
    disc = np.pi / 4 * abs(values["reference_diameter"] ** 2 - values.get("outer_diameter", 0) ** 2)
    assert mesh.is_volume
    assert mesh.volume == pytest.approx(disc * 5 * keys["module"], rel=0.06 if "internal" in keys else 0.002)
