"""The two ways in which geomgen fails on purpose."""

from collections.abc import Iterable, Mapping
from typing import Any


class DesignError(ValueError):
    """The input is wrong or cannot be built. The message names the key, the cause and a value that would work.

    Attributes:
        key: The key at fault, if there is one. A design's key is given by its dotted path, as `stages.2.module`.
        offers: A dict for each choice that the message offers for the keys of a design or a duty. It maps each key's
            dotted path to its new value, as a file would hold it. None leaves the key out.
    """

    def __init__(self, message: str, key: str | None = None, offers: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(message)
        self.key = key
        self.offers = tuple(map(dict, offers))


class GeometryError(RuntimeError):
    """A solver did not converge or a solid failed its check, although the design was accepted."""
