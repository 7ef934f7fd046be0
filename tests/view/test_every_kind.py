"""Each kind's shipped profile, in Chromium."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

import geomgen
from geomgen.geometry.arrays import length, move
from geomgen.public_names import KINDS
from geomgen.view.instalments import instalments
from tests.view.driving import changed

PROFILES = Path(__file__).parents[2] / "profiles"
# Words from the titles of the plots that each trade expects.
PLOTS = {
    "gear": ["section"],
    "gear-pair": ["section in mesh", "transmission error"],
    "coupling": ["section in mesh", "crown", "tooth loads"],
    "roller-screw": ["section in mesh", "load by thread turn", "contact ellipse"],
    "conical": ["section in mesh", "contact ellipse"],
    "planetary": ["section in mesh", "neighbour chart"],
    "stepped-planetary": ["section in mesh", "efficiency both ways"],
    "crossed-pair": ["contact pattern", "transmission error"],
    "rack": ["contact pattern", "transmission error"],
    "bevel": ["contact pattern", "transmission error"],
    "worm": ["contact pattern", "transmission error"],
    "beveloid": ["contact pattern", "transmission error"],
    "face-gear": ["contact pattern", "transmission error"],
    "train": ["section in mesh", "stage 1: transmission error", "stage 2: transmission error"],
    "spline": ["section in mesh"],
    "cycloid": ["section in mesh", "force on each ring pin", "transmission error"],
    "novikov": ["section in mesh", "novikov and involute"],
}
# What runs over its room on a phone. The width is put back before the plots or the canvas hear of it.
TOO_WIDE = """() => {
    document.body.style.width = "360px";
    const places = [...document.querySelectorAll("[data-place], .table, aside, header")];
    const wide = places.filter(place => place.scrollWidth > place.clientWidth + 1).map(place => place.textContent);
    document.body.style.width = "";
    return wide;
}"""


@pytest.mark.parametrize("kind", KINDS)
def test_the_page_shows_the_model_and_its_real_motion_and_gaps(kind, live_tab):
    model, tab = geomgen.load(PROFILES / f"{kind}.toml").build(), live_tab
    texts = list(instalments(model._solved, warnings.warn))
    assert sum(map(len, texts)) < 12e6, "with the libraries, the page might pass 15 MB"
    tab.show(texts)
    tab.frame.wait_for_selector("body[data-shown=plots]")
    assert tab.frame.evaluate(TOO_WIDE) == []

    whole = tab.canvas()
    assert 0.1 < np.mean(whole[..., 3] == 255) < 0.9
    assert not whole[[0, -1], :, 3].any(), "the assembly runs off the canvas"
    # Edges are not blended here, so an unshaded part would have two colours.
    assert len(np.unique(whole @ 256 ** np.arange(4))) > 20 * len(model.parts), "it is not shaded"

    titles = " ".join(tab.frame.locator("figure h3").all_text_contents()).lower()
    assert [words for words in PLOTS[kind] if words not in titles] == []
    assert tab.frame.locator("figure:has(.trace path)").count() == tab.frame.locator("figure").count()
    assert tab.frame.locator("#report tbody tr").count() == len(model.report.values)
    assert tab.frame.locator("#checks tr").count() == len(model.report.checks)

    if len(model.placements) > 1:
        tab.frame.select_option("#map", "gap")
        shown, exact = np.transpose(
            [(value, exact_gap(model, name, place)) for name, place, value in tab.picks(tab.coloured(6))]
        )
        assert shown == approx(exact, abs=1)
    else:
        tab.frame.click(f"#zoom-{model.placements[0].part}")
    tab.frame.select_option("#map", "stronger")
    before = tab.canvas()
    assert changed(whole, before) > 0.2

    tab.type_in("#turn-value", 37.3)
    assert changed(before, tab.canvas()) > 0.01
    assert_same_frames(tab, model.placements_at(37.3))
    adjustment = model._solved.solution.results.adjustment
    assert adjustment or kind not in ("coupling", "conical")
    if adjustment:
        value = adjustment.low + 0.81 * (adjustment.high - adjustment.low)
        tab.type_in("#adjustment-value", value)
        assert_same_frames(tab, adjustment.motion(math.radians(37.3), value))


def assert_same_frames(tab, placements):
    shown, exact = tab.frames(), np.array([placement.matrix for placement in placements])
    assert shown[:, :3, :3] == approx(exact[:, :3, :3], abs=1e-5)
    assert shown[:, :3, 3] == approx(exact[:, :3, 3], abs=2e-4)


def exact_gap(model, name, place):
    """In µm. The place lies on a triangle, so its height over its own flank counts as well."""
    heights = {each.name: height_over_flanks(model, each, place) for each in model.placements}
    return 1000 * (heights.pop(name) + min(heights.values(), key=abs))


def height_over_flanks(model, placement, place):
    """By least squares on the exact surfaces, from the three nearest of them."""
    own = move(np.linalg.inv(placement.matrix), np.array([place]))
    starts = []
    flanks = [patch for patch in model.parts[placement.part]._solved.patches if patch.working]
    # A roller's studs are trimmed pieces of its whole flanks. Chamfers trim every flank of a coupling.
    for patch in [each for each in flanks if not each.trim] or flanks:
        uv = np.mgrid[0:1:7j, 0:1:101j].reshape(2, -1)
        points = move(np.linalg.inv(patch.copies), own)
        distances = length(points - patch.surface(*uv))
        starts += [(d.min(), patch, p[0], uv[:, d.argmin()]) for d, p in zip(distances, points, strict=True)]
    heights = [math.inf]
    for _, patch, point, start in sorted(starts, key=lambda start: start[0])[:3]:
        found = least_squares(
            lambda uv, on, to: on.surface(*uv[:, None])[0] - to, start, bounds=(0, 1), args=(patch, point)
        )
        heights.append(math.copysign(length(found.fun), -found.fun @ patch.normals(*found.x[:, None])[0]))
    return min(heights, key=abs)
