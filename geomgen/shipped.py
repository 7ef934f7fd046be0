"""The example designs and their pictures. A wheel holds them inside the package, and a checkout beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def profile_text(kind: str) -> str:
    """Return the example design of a kind, as TOML."""
    return (_folder("profiles") / f"{kind}.toml").read_text(encoding="utf-8")


def picture_file(kind: str) -> Path:
    return _folder("docs/pictures") / f"{kind}.png"


def _folder(name: str) -> Path:
    return next(folder for folder in (_PACKAGE / name, _PACKAGE.parent / name) if folder.is_dir())
