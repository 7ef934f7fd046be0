"""The manual's examples run and print what it quotes, and its links lead somewhere."""

import re

import pytest

import geomgen
from tests.support.manual import BLOCK, ROOT, assert_quoted, follow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(page)


@pytest.mark.parametrize("quotation", ["safety 1.5", "safety 1.52", "mass 22\n...\nsafety 1.51"])
def test_a_quotation_that_is_cut_short_wrong_or_out_of_order_is_noticed(quotation):
    printed = "  safety   1.51\n  wear 0.4\n  mass     22\n"
    assert_quoted("safety 1.51\n...\nmass 22", printed)
    with pytest.raises(AssertionError, match="The manual quotes"):
        assert_quoted(quotation, printed)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{name(page)})" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_python_page_names_every_public_name():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in geomgen.__all__ if not re.search(rf"`{name}\b", page)] == []
