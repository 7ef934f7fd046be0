"""A model's page or picture, as a file or for a notebook."""

import io
import warnings
from collections.abc import Callable
from html import escape
from pathlib import Path

from geomgen.errors import DesignError
from geomgen.progress import task
from geomgen.solved import SolvedDesign
from geomgen.staging import staged

PAGE_SUFFIXES = (".html", ".htm")


@task("Drawing the parts")
def write(model: SolvedDesign, path: Path, title: str = "", warn: Callable[[str], None] = warnings.warn) -> Path:
    """Write a page or a picture, by the suffix. A failure leaves an earlier file as it was."""
    if path.is_dir() or path.suffix.lower() not in (*PAGE_SUFFIXES, ".png"):
        cause = "it is a folder" if path.is_dir() else "its name must end in .html, for the page, or in .png"
        better = path / "view.html" if path.is_dir() else path.with_suffix(".html")
        raise DesignError(f"output = {path}: {cause}. output = {better} would work.", "output")
    if blocking := next((parent for parent in path.parents if parent.is_file()), None):
        raise DesignError(f"output = {path}: {blocking} is a file. output = {path.name} would work.", "output")
    if path.suffix.lower() == ".png":
        content = png(model, (1200, 900))
    else:
        from geomgen.view.page import page

        # A file's name need not be valid Unicode.
        content = page(model, title or path.stem, warn).encode(errors="replace")
    with staged(path.parent) as folder:
        (folder / path.name).write_bytes(content)
    return path


def png(model: SolvedDesign, size: tuple[int, int]) -> bytes:
    from geomgen.view.picture import picture

    content = io.BytesIO()
    picture(model, size).save(content, "png")
    return content.getvalue()


def framed_page(model: SolvedDesign) -> str:
    """Return the page in a frame of its own, so that the page and the notebook cannot reach each other."""
    from geomgen.view.page import page

    source = escape(page(model, model.report.kind, warnings.warn))
    return (
        f'<iframe title="{escape(model.report.kind)}" sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: 680px; border: 1px solid #d5dae1" srcdoc="{source}"></iframe>'
    )
