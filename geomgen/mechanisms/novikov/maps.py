"""The table drawn as maps over the two tooth counts."""

import math
from pathlib import Path

import numpy as np

from geomgen.geometry.arrays import Array
from geomgen.mechanisms.novikov.table import Columns
from geomgen.progress import task

_SERIES = ("light", "medium", "heavy")


@task("Drawing the maps")
def draw_maps(columns: Columns, path: Path) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullLocator

    side = math.isqrt(len(columns["series"]))

    def grid(name: str) -> Array:
        return np.reshape(columns[name], (side, side)).astype(float)

    capacities = {
        f"{kind} {symbol}, MPa": grid(prefix + name)
        for kind, prefix in (("Novikov", ""), ("involute", "involute_"))
        for symbol, name in (("t_H", "contact_capacity"), ("t_F", "bending_capacity"), ("t", "capacity"))
    }
    ours, theirs = list(capacities.values())[:3], list(capacities.values())[3:]
    maps = (
        capacities
        | {
            f"{symbol}, Novikov over involute": a / b
            for symbol, a, b in zip(("t_H", "t_F", "t"), ours, theirs, strict=True)
        }
        | {"helix angle, deg": grid("helix_angle"), "pinion's tangential shift": grid("pinion_tangential_shift")}
        | {"series": np.reshape([float(_SERIES.index(name)) for name in columns["series"]], (side, side))}
    )
    scale = LogNorm(np.min(list(capacities.values())), np.max(list(capacities.values())))
    figure = Figure(figsize=(14, 15), layout="constrained")
    teeth = grid("wheel_teeth"), grid("pinion_teeth")
    for axes, (title, values) in zip(figure.subplots(4, 3).flat, maps.items(), strict=True):
        axes.set(title=title, xlabel="wheel's teeth", ylabel="pinion's teeth")
        if title == "series":
            picture = axes.pcolormesh(*teeth, values, cmap=colormaps["viridis"].resampled(3), vmin=-0.5, vmax=2.5)
            figure.colorbar(picture).set_ticks(range(3), labels=_SERIES)
        elif title in capacities:
            picture = axes.pcolormesh(*teeth, values, norm=scale)
            figure.colorbar(picture, ticks=LogLocator(subs=(1, 2, 5)), format="%g").ax.yaxis.set_minor_locator(
                NullLocator()
            )
        else:
            figure.colorbar(axes.pcolormesh(*teeth, values))
        if "over" in title and values.min() < 1 < values.max():
            axes.clabel(axes.contour(*teeth, values, [1], colors="white"), fmt="equal")
    figure.savefig(path, dpi=90)
