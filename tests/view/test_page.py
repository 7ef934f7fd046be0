"""What the page does with text, in a notebook, and when something is missing."""

from dataclasses import replace

import numpy as np
import pytest

import geomgen
from geomgen.design.results import Plot, Results, Series
from geomgen.design.solution import Figure
from geomgen.view.output import write

TEXT = """</title></script><b id="markup">Z1 & "Z2" $title</b> <a href='x'>m < 3</a> &amp; шестерня <!--"""


@pytest.fixture
def gear():
    return geomgen.Gear(module=2, teeth=18, face_width=6).build()


def test_text_stays_text(gear, open_tab, tmp_path):
    plot = Plot(TEXT, TEXT, TEXT, (Series(TEXT, np.arange(3.0), np.array([1, np.nan, 2])),) * 2)
    solution = replace(
        gear._solved.solution, figures={TEXT: Figure([TEXT], TEXT, (TEXT,))}, results=Results(plots=lambda: (plot,))
    )
    verdict = geomgen.Verdict(TEXT, (), (geomgen.Safety(TEXT, TEXT, 2, 1, 1, TEXT),), (TEXT,), (TEXT,))
    report = replace(gear.report, design={TEXT: TEXT}, checks=(geomgen.Check(TEXT, False, TEXT),), verdict=verdict)
    tab = open_tab(write(geomgen.Model(solution, report)._solved, tmp_path / "page.html", TEXT))
    assert tab.page.title() == TEXT
    assert tab.frame.locator("#markup, a").count() == 0
    places = "h1", "#report td", "#checks td:last-child", "#keys td", "figure h3", ".xtitle", ".ytitle", ".legendtext"
    for place in (*places, "#answer b", "#verdict td", "#verdict li"):
        assert TEXT in tab.frame.locator(place).all_text_contents(), place


def test_the_answer_is_in_sight_when_the_page_opens(open_tab, tmp_path):
    spline = geomgen.Spline(designation="DIN 5480 30x2x14", face_width=10, torque=1500, material="C45")
    tab = open_tab(spline.build().view(tmp_path / "page.html"))
    answer = tab.frame.locator("#answer")
    assert "Least safety 0.68, at the shaft core" in answer.text_content()
    assert answer.bounding_box()["y"] < tab.frame.locator("#assembly").bounding_box()["y"]
    assert tab.frame.locator("#verdict tr.warning").count() == answer.locator("li").count() > 0


def test_a_model_shows_itself_in_a_notebook(gear, open_tab, tmp_path):
    notebook = tmp_path / "notebook.html"
    notebook.write_text(
        f'<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,">{gear._repr_html_()}', "utf-8"
    )
    assert open_tab(notebook, framed=True).canvas()[..., 3].any()
    assert gear._repr_png_().startswith(b"\x89PNG")


def test_without_webgl_or_loads_the_rest_is_shown_and_the_page_says_why(gear, open_tab, tmp_path):
    def load_case():
        raise geomgen.GeometryError("the contact did not converge")

    model = geomgen.Model(replace(gear._solved.solution, results=Results(load_case)), gear.report)
    with pytest.warns(UserWarning, match="no loads: the contact did not converge"):
        path = model.view(tmp_path / "page.html")
    tab = open_tab(path, before="HTMLCanvasElement.prototype.getContext = () => null")
    assert tab.frame.is_visible("#trouble")
    assert "the contact did not converge" in tab.frame.text_content("#plots")
    assert tab.frame.locator("figure .trace").count() == 1
