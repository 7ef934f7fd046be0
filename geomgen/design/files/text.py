"""A file's bytes, within a limit, and its text in whatever encoding it was saved."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from geomgen.errors import DesignError

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 100_000  # bytes that an encoding is judged by
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def reading_within(folder: Path) -> Iterator[None]:
    """Refuse each file outside a folder that this thread would read inside the block. Links are followed first."""
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def _require_within_folder(path: Path) -> None:
    # Before Python 3.13, Path.resolve raises RuntimeError at a loop of links.
    if (folder := _folder.get()) and not Path(os.path.realpath(path)).is_relative_to(folder):
        raise ValueError(f"it is outside the design's folder. Copy it into {folder}")


def read_bytes(path: Path, megabytes: int) -> bytes:
    limit = megabytes * 1_000_000
    try:
        _require_within_folder(path)
        if path.stat().st_size <= limit:
            with path.open("rb") as stream:
                # A pipe or a device has no size to go by.
                if len(data := stream.read(limit + 1)) <= limit:
                    return data
    except (OSError, ValueError) as error:
        raise DesignError(f"{path}: it cannot be read: {getattr(error, 'strerror', error)}.") from None
    raise DesignError(f"{path}: it is over the limit of {megabytes} MB for such a file.")


def read_text(path: Path, megabytes: int) -> str:
    return decoded(path, read_bytes(path, megabytes))


def decoded(path: Path, data: bytes) -> str:
    """With plain spaces and line ends."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        raise DesignError(f"{path}: it is not whole {error.encoding} text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise DesignError(f"{path}: it is not text. Save it as UTF-8.")
    if not text.isascii():
        text = re.sub("[\u00a0\u2007\u2009\u202f]", " ", re.sub("[\ufeff\u200b]", "", text))
    return (re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text).rstrip("\x1a")


def _encoding(data: bytes) -> str:
    sample = data[:_SAMPLE]
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    if 10 * sample.count(0) > len(sample):
        return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        lenient = sample.decode("utf-8", "replace")
        if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
            return "utf-8"  # damaged, and refused as such
        # Statistical detectors need more text than a design has. Accented letters stand among Latin ones, and
        # Cyrillic letters do not.
        accented = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]|[\xd7\xd8] ?\d", sample))
        return "cp1251" if len(re.findall(rb"[\xc0-\xff][\xb7*]?[\xc0-\xff]", sample)) > accented else "cp1252"
    return "utf-8"
