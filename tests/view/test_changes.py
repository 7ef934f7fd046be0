"""One model after another on one page, as the editor shows them."""

import json
import warnings
from functools import cache

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.view.instalments import instalments
from tests.view.driving import changed

PAIR = {"module": 2, "teeth": (18, 21), "face_width": 10, "torque": 20}
CAMERA = """() => {
    const { target, reach, camera } = viewer.panel.stage.orbit;
    return [...target.toArray(), reach, ...camera.quaternion.toArray()];
}"""


@cache
def pair(**keys):
    return list(instalments(geomgen.GearPair(**PAIR | keys).build()._solved, warnings.warn))


@pytest.fixture
def tab(live_tab):
    live_tab.show(pair()[:3])
    return live_tab


def test_the_instalments_are_named_lines():
    assert [json.loads(text)["instalment"] for text in pair()] == ["model", "loads", "paths", "plots"]
    assert not any(b"\n" in text for text in pair())


def test_a_change_keeps_what_was_chosen(tab):
    tab.frame.select_option("#map", "pressure")
    tab.frame.select_option("#section", "across")
    tab.type_in("#offset-value", 2)
    camera, before, peak = tab.frame.evaluate(CAMERA), tab.canvas(), float(tab.frame.input_value("#high"))
    stage = tab.frame.locator("#stage").bounding_box()
    first, *later = pair(torque=320, rotation=1)
    tab.show([first])
    assert "not yet worked out" in tab.frame.text_content("#about-map")
    assert "320" in tab.frame.text_content("#keys")
    tab.show(later[:2])
    assert tab.frame.evaluate(CAMERA) == camera
    assert tab.frame.locator("#stage").bounding_box() == stage
    assert not tab.frame.is_checked("#show-wheel")
    chosen = [tab.frame.input_value(f"#{name}") for name in ("map", "section", "offset-value", "turn-value")]
    assert chosen == ["pressure", "across", "2", "1"]
    assert float(tab.frame.input_value("#high")) > 2 * peak
    assert changed(before, tab.canvas()) > 0.01
    tab.type_in("#turn-value", 7)
    tab.show(pair()[:1])
    assert tab.frame.input_value("#turn-value") == "7"


@pytest.mark.parametrize("scale", [0.15, 6])
def test_a_model_of_quite_another_size_is_framed(tab, scale):
    whole = tab.canvas()
    tab.show(pair(module=2 * scale, face_width=10 * scale)[:1])
    assert np.mean(tab.canvas()[..., 3] == 255) == approx(np.mean(whole[..., 3] == 255), rel=0.05)


def test_old_plots_are_marked_and_a_newer_model_stops_their_drawing(tab):
    tab.show(pair()[3:])
    tab.frame.wait_for_selector("body[data-shown=plots]")
    tab.frame.evaluate("() => byId('report').scrollIntoView()")
    place, figures = tab.frame.locator("#report").bounding_box()["y"], tab.frame.locator("figure").count()
    tab.show([*pair(), pair(torque=320, rotation=1)[0]])
    tab.frame.evaluate("() => new Promise(resume => setTimeout(resume, 20))")
    assert tab.frame.locator("figure.outdated").count() == figures > 1
    assert tab.frame.locator("#report").bounding_box()["y"] == approx(place, abs=1)
    assert tab.frame.get_attribute("body", "data-shown") == "model"


def test_changes_leave_nothing_behind_on_the_graphics_card(tab):
    def held():
        tab.show(pair()[:3])
        tab.settle()
        return tab.frame.evaluate("""() => {
            const { memory, programs } = viewer.panel.stage.renderer.info;
            return [memory, programs.map(program => [program.id, program.usedTimes])];
        }""")

    tab.frame.select_option("#map", "pressure")
    tab.settle()
    assert held() == held()


def test_a_tooth_that_is_shown_alone_stays_alone(tab):
    tab.frame.click("#zoom-wheel")
    camera, alone = tab.frame.evaluate(CAMERA), tab.canvas()
    tab.show(pair(face_width=9.8)[:2])
    assert tab.frame.evaluate(CAMERA) == camera
    assert 0 < changed(alone, tab.canvas()) < 0.05
    assert tab.frame.get_attribute("#zoom-wheel", "aria-pressed") == "true"
