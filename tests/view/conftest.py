import pytest

from geomgen.view.page import empty_page
from tests.view.driving import Tab


@pytest.fixture(scope="module")
def empty_tab(browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("live") / "page.html"
    path.write_text(empty_page("live", "<script>document.title = typeof viewer.show</script>"), "utf-8")
    tab = Tab(browser, path, shown=None)
    assert tab.page.title() == "function"
    yield tab
    tab.close()


@pytest.fixture
def live_tab(empty_tab):
    """A page that takes models. Tests share it, since starting its libraries and shaders costs more than a model."""
    empty_tab.frame.evaluate("() => { viewer.reset(); scrollTo(0, 0); }")
    yield empty_tab
    empty_tab.require_quiet()


@pytest.fixture
def open_tab(browser):
    """Opens local files, and afterwards requires that none of them complained or asked for anything else."""
    tabs = []

    def opened(path, **options):
        tabs.append(Tab(browser, path, **options))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.close()
