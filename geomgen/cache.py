"""Costly results, kept on disk between runs. Whatever is wrong with the cache, it changes nothing but the time.

An entry is a file of JSON text, whose name is a digest of all that the result depends on: its inputs, and the source
of geomgen itself. Its first line is a digest of that name and the text, which tells a damaged or a foreign file.
"""

import hashlib
import json
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import geomgen

_VARIABLE = "GEOMGEN_CACHE"
_OFF = ("off", "0", "no", "none", "false")
_MOST_BYTES = 32_000_000
_MOST_ENTRIES = 2000
_LARGEST_ENTRY = 1_000_000  # bytes
# An entry, or one that is being written. The folder may hold a user's own files too, and those are never touched.
_OUR_FILE = re.compile(r"[0-9a-f]{64}\.geomgen(\.\w+)?")


def remembered(name: str, inputs: object, work: Callable[[], Any]) -> Any:
    """Return what `work` returns, from the cache if it is there.

    Args:
        name: It tells this work from any other with the same inputs.
        inputs: All that the result depends on, as numbers, text, arrays, and dataclasses or collections of these.
        work: It returns what JSON can hold. The result comes back as JSON gives it, cached or not, so tuples become
            lists. An error is not kept, and neither is a Python warning, so the result must hold any warnings.
    """
    path = _entry(name, inputs)
    text = path and _read(path)
    if not text:
        text = json.dumps(work()).encode()
        if path and len(text) < _LARGEST_ENTRY:
            _write(path, text)
    return json.loads(text)


def digest(value: object) -> str:
    """Return a text that differs for any two values that differ. It raises TypeError for a function or other object."""
    return hashlib.sha256(b"\0".join(_pieces(value))).hexdigest()


def folder() -> Path | None:
    """Return where the cache is, or None if it is turned off."""
    given = os.environ.get(_VARIABLE, "").strip()
    if given.lower() in _OFF:
        return None
    if given:
        return Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    from platformdirs import user_cache_path

    return user_cache_path("geomgen", appauthor=False)


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.generic):
        value = value.item()
    yield type(value).__qualname__.encode()
    if value is None or isinstance(value, bool | int | float | str):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield from _pieces((value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()))
    elif is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    else:
        raise TypeError(f"a {type(value).__name__} cannot be part of a key of the cache")


def _entry(name: str, inputs: object) -> Path | None:
    with suppress(OSError, RuntimeError):  # the last is for an account without a home folder
        if (place := folder()) and (code := _code_version()):
            return place / f"{digest((name, code, inputs))}.geomgen"
    return None


@cache
def _code_version() -> str | None:
    """Return a digest of geomgen's source and of the libraries that it calculates with, or None if it is not known."""
    import scipy

    sources = [path.read_bytes() for path in _sources()]
    if not sources or _source_was_edited():
        return None
    libraries = sys.version, platform.machine(), np.__version__, scipy.__version__
    return digest((libraries, [hashlib.sha256(source).hexdigest() for source in sources]))


@cache
def _sources() -> list[Path]:
    return sorted(Path(geomgen.__file__).parent.rglob("*.py"), key=str)


def _source_was_edited() -> bool:
    """Once a file has changed since geomgen was imported, the files no longer tell what code is running.

    An installer or `cp -p` gives a new file an old time of modification, so the time of its status counts too.
    """
    return any(max(status.st_mtime, status.st_ctime) > geomgen._IMPORTED for status in map(Path.stat, _sources()))


def _seal(path: Path, text: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + text).hexdigest().encode()


def _read(path: Path) -> bytes | None:
    try:
        if not path.is_file() or path.stat().st_size > 2 * _LARGEST_ENTRY:
            return None
        seal, _, text = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    if seal != _seal(path, text):
        return None
    with suppress(OSError):
        os.utime(path)  # the entries that were used longest ago go first
    return text


def _write(path: Path, text: bytes) -> None:
    """The entry appears whole or not at all, so other processes may read and write at the same time."""
    with suppress(OSError):
        if _source_was_edited():
            return
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(prefix=f"{path.name}.", dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_seal(path, text) + b"\n" + text)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        _trim(path.parent)


def _trim(place: Path) -> None:
    entries = []
    for path in place.iterdir():
        if _OUR_FILE.fullmatch(path.name):
            with suppress(OSError):
                status = path.stat()
                entries.append((status.st_mtime, status.st_size, path))
    total = 0
    for count, (_, size, path) in enumerate(sorted(entries, reverse=True), start=1):
        total += size
        if count > _MOST_ENTRIES or total > _MOST_BYTES:
            with suppress(OSError):
                path.unlink()
