"""Colour scales, and the lettering round a picture."""

from dataclasses import dataclass
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw, ImageFont

from geomgen.geometry.arrays import Array
from geomgen.view.looks import palette

_INK = (35, 42, 52)


@dataclass(frozen=True)
class Scale:
    """The label carries the unit. A scale that runs from -x to x goes from blue through grey to red."""

    label: str
    low: float
    high: float

    def colours(self, values: Array) -> Array:
        share = (values - self.low) / (self.high - self.low) if self.high > self.low else np.full(values.shape, 0.5)
        return palette(signed=self.low == -self.high).take(np.rint(255 * np.clip(share, 0, 1)).astype(np.intp), axis=0)


def legend_width(size: tuple[int, int]) -> int:
    return 8 * _letter_height(size)


def captioned(
    view: Image.Image, size: tuple[int, int], scale: Scale | None, title: str, pixel: float | None
) -> Image.Image:
    """Return the view with its title and scale, and with a ruler if the size of a `pixel` is given, in mm."""
    picture = Image.new("RGB", size, "white")
    picture.paste(view)
    em = _letter_height(size)
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), em)
    pen = ImageDraw.Draw(picture)
    if title:
        pen.rectangle((em // 2, em // 2, 1.5 * em + pen.textlength(title, font), 2.7 * em), "white")
        pen.text((em, em), title, _INK, font)
    if pixel:
        marked = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, view.width * pixel)[1]
        right, bottom = em + marked / pixel, size[1] - em
        pen.rectangle((em // 2, bottom - 2 * em, right + em // 2, bottom + em // 2), "white")
        pen.line([(em, bottom), (right, bottom)], _INK, 2)
        pen.text(((em + right) / 2, bottom - em // 3), f"{marked:g} mm", _INK, font, anchor="md")
    if scale:
        left, top, tall = view.width + 2 * em, size[1] // 5, 3 * size[1] // 5
        bar = 255 * scale.colours(np.linspace(scale.high, scale.low, tall))
        picture.paste(Image.fromarray(bar.astype(np.uint8)[:, None].repeat(em, axis=1)), (left, top))
        span = scale.high - scale.low
        rounds = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(scale.low, scale.high) if span > 0 else []
        for value in (scale.low, scale.high, *(v for v in rounds if 0.05 < (v - scale.low) / span < 0.95)):
            y = top + tall * ((scale.high - value) / span if span > 0 else 0.5)
            pen.line([(left + em, y), (left + 1.3 * em, y)], _INK)
            pen.text((left + 1.5 * em, y), f"{value:z.4g}", _INK, font, anchor="lm")
        label = Image.new("RGB", (size[1], 3 * em // 2), "white")
        ImageDraw.Draw(label).text((size[1] / 2, 0), scale.label, _INK, font, anchor="ma")
        picture.paste(label.rotate(90, expand=True), (view.width + em // 4, 0))
    return picture


def _letter_height(size: tuple[int, int]) -> int:
    return max(10, min(size) // 48)
