"""The editor in real Chromium, against the real command."""

import tomllib

import pytest
import trimesh
from playwright.sync_api import expect
from pytest import approx

import geomgen
from geomgen.design.paths import value_at
from geomgen.public_names import KINDS
from geomgen.shipped import profile_text
from tests.editor.driving import EditorTab
from tests.editor.serving import Served

expect.set_options(timeout=120_000)

# A key that changes a part's size, and its new value. Most kinds have a face width.
CHANGES = {
    "roller-screw": ("screw_length", 130),
    "conical": ("pinion_width", 15),
    "novikov": ("module", 4.5),
    "worm": ("worm_diameter", 42),
    "face-gear": ("module", 1.9),
    "train": ("stages.1.face_width", 23),
}


@pytest.fixture(scope="module")
def tab(browser, tmp_path_factory):
    with Served(tmp_path_factory.mktemp("editor")) as served:
        tab = EditorTab(browser, served)
        tab.skip_plots()
        yield tab
        tab.close()


@pytest.fixture
def gear(tab):
    """The tab, with a gear that is saved."""
    tab.start("gear")
    tab.file = tab.save()
    return tab


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_is_opened_changed_refused_mended_saved_and_downloaded(tab, kind):
    tab.start(kind)
    assert tab.page.text_content(".kind") == kind
    path, value = CHANGES.get(kind) or ("face_width", float(tab.box("face_width").input_value()) - 1)
    sizes, camera = tab.sizes(), tab.camera()

    tab.enter(path, value)
    tab.wait()
    assert tab.sizes() != sizes
    assert tab.camera() == camera
    assert (tab.canvas()[..., 3] > 0).mean() > 0.05

    sizes = tab.sizes()
    tab.enter(path, -1)
    tab.wait("refused")
    assert tab.sizes() == sizes
    assert "old-model" in tab.page.get_attribute("body", "class")
    tab.page.click(f'.field[data-path="{path}"] + .refusal button')
    tab.wait()
    assert tab.page.locator(".refusal, .old-model").count() == 0

    text = tab.save().read_text()
    saved = value_at(tomllib.loads(text), path)
    assert (saved[0] if isinstance(saved, list) else saved) == float(tab.box(path).input_value()) > 0
    old_lines, new_lines = profile_text(kind).split("\n"), text.split("\n")
    assert sum(old != new for old, new in zip(old_lines, new_lines, strict=True)) <= 1

    mesh = trimesh.load(tab.download("stl", tab.served.ask("state")["parts"][0]).path(), "stl")
    assert mesh.is_watertight
    assert mesh.extents == approx(tab.sizes()[0], abs=0.3)


def test_a_slider_changes_the_model_and_one_undo_takes_the_drag_back(gear):
    page, sizes = gear.page, gear.sizes()
    box = page.locator('[data-path="face_width"] [type=range]').bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=6)
    page.mouse.up()
    gear.wait()
    assert gear.box("face_width").input_value() == "45"
    assert gear.sizes()[0][2] == approx(45)
    page.keyboard.press("Control+z")
    gear.wait()
    assert (gear.sizes(), page.text_content("#save"), page.is_enabled("#undo")) == (sizes, "Saved", False)


def test_the_end_of_a_drag_is_kept_when_another_follows_at_once(gear):
    gear.page.evaluate(
        """() => {
            for (const [key, value] of [["face_width", 31], ["face_width", 32], ["teeth", 41]]) {
                const slider = document.querySelector(`#form [data-path=${key}] [type=range]`);
                slider.value = value;
                for (const event of ["input", "change"]) slider.dispatchEvent(new Event(event));
            }
        }"""
    )
    gear.page.click("#save")
    gear.wait()
    design = geomgen.load(gear.file)
    assert (design.face_width, design.teeth) == (32, 41)


def test_a_box_goes_back_to_what_the_design_holds(gear):
    gear.enter("module", "3,0")
    expect(gear.box("module")).to_have_value("3")
    gear.box("module").fill("zz")
    gear.box("module").press("Escape")
    assert gear.box("module").input_value() == "3"
    gear.page.fill("#file-name", gear.file.stem)
    gear.page.press("#file-name", "Enter")
    expect(gear.page.locator("#file-name")).to_have_value(gear.file.name)


def test_ctrl_s_saves_what_is_still_being_typed(gear):
    gear.box("teeth").fill("44")
    gear.page.keyboard.press("Control+s")
    gear.wait()
    assert geomgen.load(gear.file).teeth == 44


def test_a_key_is_found_and_shows_what_was_worked_out(gear):
    gear.page.fill("#find", "tip diameter")
    assert gear.box("tip_diameter").get_attribute("placeholder") == "auto: 133.701"  # 40 × 3 / cos 20° + 2 × 3
    gear.page.fill("#find", "hole")
    assert gear.page.is_visible('details[data-path="parts.gear.holes"]')


def test_a_refusal_unfolds_the_way_to_its_key_in_a_part_table(gear):
    gear.unfold("parts.gear")
    gear.unfold("parts.gear.holes")
    gear.page.click('[data-path="parts.gear.holes"] .action')
    gear.wait()
    gear.unfold("parts.gear")
    gear.served.type_in("parts.gear.holes.1.diameter", 60)  # as another tab would
    gear.page.click('[data-path="parts.gear.holes"] .refusal button')
    gear.wait()
    assert geomgen.load(gear.save()).build().report.design["parts"]["gear"]["holes"]


def test_an_outside_edit_shows_and_is_not_saved_over_unasked(gear):
    gear.file.write_text(outside := gear.file.read_text().replace("teeth = 40", "teeth = 41"))
    expect(gear.box("teeth")).to_have_value("41")
    expect(gear.page.locator("#answer")).to_contain_text("41 teeth")

    gear.enter("teeth", 42)
    gear.wait()
    gear.file.write_text(outside := outside.replace("teeth = 41", "teeth = 43"))
    gear.page.click("#save")
    expect(gear.page.locator("#notice")).to_contain_text("not saved")
    assert gear.file.read_text() == outside
    gear.page.click("#load-file")
    expect(gear.box("teeth")).to_have_value("43")
    assert not gear.page.is_visible("#outside-edit")


def test_users_text_stays_text(gear):
    markup = "<img src=x onerror=alert(1)>"
    gear.file.write_text(f'{gear.file.read_text()}"{markup}" = "{markup}"\n')
    expect(gear.page.locator(".refusal")).to_contain_text("<img")
    gear.page.click(".refusal button")
    gear.page.fill("#file-name", markup)
    assert gear.save().name == f"{markup}.toml"
    assert gear.page.text_content("h1") == f"{markup}.toml"
    assert gear.page.locator("img[src=x]").count() == 0


def test_a_duty_leads_to_a_design_that_meets_it(tab):
    page = tab.page
    tab.open_gallery()
    page.click("#duties >> text=gear-pair")
    for key, value in {"ratio": 3, "torque": "0.1 kN·m"}.items():
        tab.enter(key, value)
    page.click("#size")
    expect(page.locator('[data-path="speed"] + .refusal')).to_contain_text("missing")
    tab.box("speed").fill("1450")
    page.click("#size")
    page.locator("#duty-rows button").nth(1).click()
    tab.wait()
    second = geomgen.select("gear-pair", ratio=3, torque=100, speed=1450)[1]
    assert geomgen.load(tab.save()) == second.design


def test_on_a_phone_the_part_and_the_form_are_both_in_sight(browser, gear):
    phone = EditorTab(browser, gear.served, width=360, height=740)
    phone.page.wait_for_selector("body[data-shown=plots]")
    assert phone.page.evaluate("() => document.documentElement.scrollWidth") == 360
    view, form = (phone.page.locator(each).bounding_box() for each in ("#canvas", "#editor"))
    assert view["height"] > 250
    assert view["y"] + view["height"] <= form["y"] + 1
    expect(phone.box("teeth")).to_be_in_viewport()
    phone.close()
