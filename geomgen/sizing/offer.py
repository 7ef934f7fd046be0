"""A design that meets a duty."""

from os import PathLike
from pathlib import Path
from typing import Any

from geomgen.design.files.writing import commented_design, write_design
from geomgen.design.fit_keys import with_fits_as_text
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design
from geomgen.sizing.duty import Candidate, Column, Duty, Keys


class Offer:
    """A design that meets a duty with no warning. Offers come from `select`.

    Attributes:
        design: The design, of whole parts.
        figures: Its row of the table, by the names that `geomgen select --json` gives them.
    """

    def __init__(self, duty: Duty, candidate: Candidate, design: Design, figures: Keys, built: bool = True) -> None:
        self.design = design
        self.figures: dict[str, Any] = figures
        self._duty, self._candidate, self._built = duty, candidate, built

    @property
    def mass(self) -> float:
        """The mass of all its parts, in kg."""
        return float(self.figures["mass"])

    @property
    def safety(self) -> float:
        """The least of its safety factors."""
        return float(self.figures["safety"])

    def save(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write the design as commented TOML, or as JSON if the name ends in .json.

        Raises:
            DesignError: if the file exists, unless `overwrite` is true, or if the design warns once it is built.
        """
        path = Path(path)
        if path.exists() and not overwrite:
            raise DesignError(f"{path}: the file exists. Another name or overwrite=True would work.", "path")
        if not self._built and (warnings := self.design.build().report.warnings):
            fault = f"{warnings[0].name}: {warnings[0].message}"
            raise DesignError(f"{path}: not written, since the design warns ({fault}). Another row would work.", "path")
        fields = type(self.design).model_fields
        write_design(path, design_keys(self), fields, heading=_heading(self), comments=self._candidate.comments)

    def __repr__(self) -> str:
        return f"<Offer: {self._duty.kind}, {self.mass:.3g} kg, safety {self.safety:.2f}>"


def design_keys(offer: Offer) -> Keys:
    """Return the keys of an offer's design file."""
    return {"kind": offer.design.kind, **with_fits_as_text(offer._candidate.keys)}


def design_text(offer: Offer) -> str:
    """Return an offer's design as the TOML that `Offer.save` writes."""
    fields = type(offer.design).model_fields
    return commented_design(design_keys(offer), fields, _heading(offer), offer._candidate.comments)


def _heading(offer: Offer) -> list[str]:
    duty = offer._duty
    row = ", ".join(f"{column.head} {cell(offer, column)} {column.unit}".rstrip() for column in duty.columns)
    return [
        f"Sized for {duty.summary()}.",
        f"As written: {row}.",
        *duty.notes(),
        f"`geomgen new {duty.kind}` lists the other keys.",
    ]


def cell(offer: Offer, column: Column) -> str:
    """Return an offer's entry in a column of the table."""
    value = offer.figures[column.key]
    entries = value if isinstance(value, list | tuple) else [value]
    return "/".join(_formatted(entry, column.style) for entry in entries)


def _formatted(value: Any, style: str) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    text = format(value, style)
    # A mass of 1234 kg in three digits is 1230, and not 1.23e+03.
    return f"{float(text):.0f}" if "e+" in text else text
