"""Tables of numbers as text of fixed width, made a whole array at a time."""

import math
from collections.abc import Callable, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.arrays import Array, Indices

Text = NDArray[np.uint8]  # the characters of each entry lie along the last axis

_CHUNK = 32768
_FOURS = np.array([f"{number:04}" for number in range(10_000)], dtype="S4").view(np.uint32)
_POWERS = 10 ** np.arange(1, 19)
_SPACE, _MINUS, _POINT = b" -."


def _digits(values: Indices, width: int) -> Text:
    """Return the last `width` digits of whole numbers."""
    fours = np.empty((*values.shape, math.ceil(width / 4)), dtype=np.uint32)
    for place in reversed(range(fours.shape[-1])):
        rest = values // 10_000
        fours[..., place], values = _FOURS[values - 10_000 * rest], rest
    return fours.view(np.uint8)[..., -width:]


def whole(values: Indices, width: int) -> Text:
    """Return whole numbers, which must not be negative, as text set to the right."""
    text = _digits(values, width)
    for place in range(width - 1):
        if not (short := values < 10 ** (width - 1 - place)).any():
            break
        text[..., place][short] = _SPACE
    return text


def counting(count: int, width: int | None = None) -> Text:
    """Return the numbers from 1 up. Indexed by nodes or elements, it gives their numbers in a file."""
    return np.ascontiguousarray(whole(np.arange(1, count + 1), width or len(str(count))))


def decimals_for(values: Array, width: int) -> int:
    return width - 2 - len(str(int(max(values.max(), -values.min()) + 1)))


def fixed(values: Array, width: int, decimals: int) -> Text:
    scaled = np.rint(np.abs(values) * 10.0**decimals).astype(np.intp)
    units = scaled // 10**decimals
    text = np.empty((*values.shape, width), dtype=np.uint8)
    point = width - 1 - decimals
    text[..., :point], text[..., point], text[..., point + 1 :] = (
        whole(units, point),
        _POINT,
        _digits(scaled, decimals),
    )
    negative = np.flatnonzero(values < 0)
    digits = 1 + np.searchsorted(_POWERS, units.ravel()[negative], "right")
    text.reshape(-1, width)[negative, point - 1 - digits] = _MINUS
    return text


def each_after(mark: bytes, text: Text) -> Text:
    """Return (rows, n, width) entries as one run for each row, with `mark` before each."""
    marked = np.empty((*text.shape[:2], len(mark) + text.shape[2]), dtype=np.uint8)
    marked[..., : len(mark)], marked[..., len(mark) :] = np.frombuffer(mark, np.uint8), text
    return marked.reshape(len(text), -1)


def write_rows(file: BinaryIO, count: int, row: Callable[[slice], Sequence[bytes | Text]]) -> None:
    """`row` gives the pieces of some of the rows: bytes that are the same in all, and text that differs."""
    for first in range(0, count, _CHUNK):
        rows = min(_CHUNK, count - first)
        file.write(joined(rows, row(slice(first, first + rows))))


def joined(rows: int, pieces: Sequence[bytes | Text]) -> bytes:
    blocks = [
        np.broadcast_to(np.frombuffer(piece, np.uint8), (rows, len(piece)))
        if isinstance(piece, bytes)
        else piece.reshape(rows, -1)
        for piece in pieces
    ]
    return np.concatenate(blocks, axis=1).tobytes()


def write_list(file: BinaryIO, entries: Text, each_line: int, start: bytes = b"", mark: bytes = b"") -> None:
    """Write lines that begin with `start`, with `mark` between their entries."""
    full = len(entries) // each_line * each_line
    for lines in (entries[:full].reshape(-1, each_line, entries.shape[1]), entries[None, full:]):
        if lines.size:
            text = each_after(mark, lines)[:, len(mark) :]
            write_rows(file, len(text), lambda rows, text=text: [start, text[rows], b"\n"])  # type: ignore[misc]
