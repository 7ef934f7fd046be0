"""The controls and the maps' values, in Chromium, on a spur pair for which there are closed forms."""

import math
import re

import numpy as np
import pytest
from pytest import approx

import geomgen
from tests.view.driving import Tab, changed

BASE_RADIUS = 18 * math.cos(math.radians(20))
PAIR = {"module": 2, "teeth": [18, 21], "face_width": 10, "backlash": 0.1, "crowning": [0.02, 0], "torque": 20}


@pytest.fixture(scope="module")
def model():
    return geomgen.GearPair(**PAIR).build()


@pytest.fixture(scope="module")
def shared_tab(browser, model, tmp_path_factory):
    tab = Tab(browser, model.view(tmp_path_factory.mktemp("controls") / "pair.html"))
    yield tab
    tab.close()


@pytest.fixture
def tab(shared_tab):
    shared_tab.frame.evaluate("""() => {
        for (const box of document.querySelectorAll("#points:checked, #paths:checked")) box.click();
        document.getElementById("map").value = "";
        for (const id of ["rewind", "view-whole"]) document.getElementById(id).click();
    }""")
    return shared_tab


def covered(canvas):
    return np.mean(canvas[..., 3] == 255)


def test_one_tooth_is_one_tooth_until_it_is_pressed_again(tab):
    def angles():
        shown = tab.picks(tab.some(tab.canvas()[..., 3] == 255, 12))
        return np.degrees([np.angle(complex(*place[:2])) for _, place, _ in shown])

    tab.frame.click("#zoom-pinion")
    assert 360 / 18 / 4 < np.ptp(angles()) < 360 / 18
    tab.frame.click("#zoom-pinion")
    assert np.ptp(angles()) > 2 * 360 / 18


def test_the_pointer_turns_moves_and_zooms_the_view(tab):
    mouse, views = tab.page.mouse, [tab.canvas()]
    for button in ("left", "right"):
        mouse.move(*tab.on_screen(250, 200))
        mouse.down(button=button)
        mouse.move(*tab.on_screen(290, 170))
        mouse.up(button=button)
        views.append(tab.canvas())
        assert changed(*views[-2:]) > 0.05
    assert changed(np.roll(views[1], (-30, 40), axis=(0, 1))[:-30, 40:], views[2][:-30, 40:]) < 0.002
    reach = tab.frame.evaluate("() => viewer.panel.stage.orbit.reach")
    mouse.wheel(0, 400)
    tab.frame.wait_for_function("reach => viewer.panel.stage.orbit.reach > reach", arg=reach)
    assert covered(tab.canvas()) < 0.5 * covered(views[2])


def test_a_part_can_be_hidden(tab):
    def blue():
        canvas = tab.canvas()
        return np.mean(canvas[..., 2] > canvas[..., 0] + 20)

    assert blue() > 0.1
    tab.frame.uncheck("#show-wheel")
    assert blue() == 0
    assert covered(tab.canvas()) > 0.05


def test_a_section_is_capped_where_it_is_put(tab):
    tab.frame.click("#view-end")
    uncut = tab.canvas()
    tab.frame.select_option("#section", "across")
    tab.type_in("#offset-value", -1.5)
    cut = tab.canvas()
    assert changed(uncut, cut) > 0.2
    assert covered(cut) == approx(covered(uncut), rel=0.01)
    assert re.fullmatch(r"wheel, section\n.*, z -1.50 mm", tab.hover(360, 190))
    tab.frame.check("#flip")
    assert re.fullmatch(r"wheel, end face\n.*, z 5.00 mm", tab.hover(360, 190))


def test_the_slider_and_the_play_button_turn_the_gears(tab, model):
    still = tab.canvas()
    tab.frame.locator("#turn").fill("10")
    assert changed(still, tab.canvas()) > 0.02
    assert tab.frames() == approx(np.array([each.matrix for each in model.placements_at(10)]), abs=1e-6)
    tab.frame.click("#play")
    tab.frame.wait_for_function("() => document.getElementById('turn').value > 11")
    tab.frame.click("#rewind")
    assert changed(still, tab.canvas()) == 0


def test_curvature_on_hover_is_the_involutes(tab):
    tab.frame.click("#zoom-wheel")
    tab.frame.select_option("#map", "stronger")
    for pixel in tab.coloured(3):
        diameter, radius = re.search(r"(?s)wheel, flank.*Ø (\S+) mm.*radius (\S+) mm", tab.hover(*pixel)).groups()
        roll = math.sqrt((float(diameter) / 2) ** 2 - (BASE_RADIUS * 21 / 18) ** 2)
        assert float(radius) == approx(roll, abs=0.06)


def test_the_relief_map_is_the_crowns_parabola(tab):
    tab.frame.click("#zoom-pinion")
    tab.frame.select_option("#map", "relief")
    assert [float(tab.frame.input_value(end)) for end in ("#low", "#high")] == approx([0, 20])
    for _, (_, _, z), value in tab.picks(tab.coloured(8)):
        assert value == approx(20 * (z / 5) ** 2, abs=0.15)
    full = tab.canvas()
    tab.type_in("#high", 5)
    assert changed(full, tab.canvas()) > 0.02


def test_the_least_gap_is_half_the_normal_backlash_wherever_the_gears_stand(tab):
    tab.frame.select_option("#map", "gap")
    for rotation in (3, 11):
        tab.type_in("#turn-value", rotation)
        tab.settle()
        least = tab.frame.evaluate("() => paintGaps(viewer.panel.stage.bodies[0], viewer.panel.stage.bodies)")
        assert least == approx(50 * math.cos(math.radians(20)), abs=0.5)


def test_pressure_is_painted_where_the_load_case_puts_it(tab, model):
    load = next(load for load in model._solved.solution.results.load_case().loads if load.placement == "pinion")
    tab.frame.select_option("#map", "pressure")
    assert float(tab.frame.input_value("#high")) == approx(load.pressures.max(), rel=1e-3)
    peak = load.points[load.pressures.argmax()]
    tab.frame.evaluate(
        "at => { viewer.panel.stage.orbit.target.fromArray(at); viewer.panel.stage.redraw(); }", peak.tolist()
    )
    rows, columns, _ = tab.canvas().shape
    assert tab.picks([[columns / 2, rows / 2]])[0][2] == approx(load.pressures.max(), rel=0.01)
    assert tab.frame.is_hidden("#stale")
    tab.type_in("#turn-value", 2)
    tab.frame.wait_for_selector("#stale")


@pytest.mark.parametrize("overlay", ["points", "paths"])
def test_contacts_can_be_shown_on_the_flanks(tab, overlay):
    tab.frame.click("#zoom-pinion")
    plain = tab.canvas()
    tab.frame.check(f"#{overlay}")
    assert 0.001 < changed(plain, tab.canvas()) < 0.2
    tab.frame.uncheck(f"#{overlay}")
    assert changed(plain, tab.canvas()) == 0
