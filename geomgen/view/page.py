"""The page as one HTML file, with its scripts and libraries inside it."""

import base64
import gzip
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from string import Template

import geomgen
from geomgen.solved import SolvedDesign
from geomgen.view import libraries, tables
from geomgen.view.instalments import instalments

# They share one scope, and the last starts the page.
_SCRIPTS = (
    "widgets",
    "motion",
    "parts",
    "gaps",
    "materials",
    "overlays",
    "orbit",
    "stage",
    "maps",
    "section",
    "panel",
    "charts",
    "viewer",
)


def page(model: SolvedDesign, title: str, warn: Callable[[str], None]) -> str:
    """Return the page of one model. An analysis that fails is left out, and both the page and `warn` say so."""
    # The tables are written out as well, for a reader whose mail program runs no scripts.
    return _filled(title, tables.html_by_place(model), model=_packed(b"\n".join(instalments(model, warn))))


def empty_page(title: str, addition: str) -> str:
    """Return a page with no model, which may ask its own server for some. The trusted HTML `addition` ends it."""
    return _filled(title, dict.fromkeys(tables.PLACES, ""), connect="'self'", addition=addition)


def _filled(title: str, html: Mapping[str, str], model: str = "", connect: str = "'none'", addition: str = "") -> str:
    web = files("geomgen.view") / "web"
    return Template((web / "page.html").read_text("utf-8")).substitute(
        html,
        title=escape(title),
        version=geomgen.__version__,
        connect=connect,
        mode="fixed" if model else "live",
        style=(web / "page.css").read_text("utf-8"),
        scripts="\n".join((web / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        model=model,
        three=_packed(libraries.three_js()),
        plotly=_packed(libraries.plotly_js()),
        addition=addition,
    )


def _packed(content: bytes) -> str:
    """Base64 also keeps whatever text it holds from being read as HTML."""
    return base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()
