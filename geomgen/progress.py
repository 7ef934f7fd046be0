"""Solvers and back ends name what they are doing here, and a caller may listen. With no listener, nothing happens."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Activity:
    """One piece of work under way. `share` is how much of it is done, from 0 to 1, or None if that is not known."""

    name: str
    share: float | None = None
    blocking: bool = False  # no other Python thread can run until it ends, so it must be shown at once or not at all


# A listener is given all the activities under way, outermost first, whenever one begins, advances or ends.
Listener = Callable[[tuple[Activity, ...]], object]


@dataclass
class _Audience:
    listener: Listener
    under_way: dict["Task", Activity] = field(default_factory=dict)

    def tell(self) -> None:
        self.listener(tuple(self.under_way.values()))


_audience: ContextVar[_Audience | None] = ContextVar("audience", default=None)


class Task:
    """The handle with which a piece of work says how far it has come."""

    def __init__(self, name: str, blocking: bool) -> None:
        self._name, self._blocking = name, blocking
        self._audience = _audience.get()

    def update(self, done: float = 0, total: float | None = None, *, name: str | None = None) -> None:
        """Say that `done` of `total` steps are finished. The work may take a new name as it goes on."""
        self._name = name or self._name
        if self._audience:
            share = min(done / total, 1.0) if total else None
            self._audience.under_way[self] = Activity(self._name, share, self._blocking)
            self._audience.tell()

    def _end(self) -> None:
        if self._audience:
            del self._audience.under_way[self]
            self._audience.tell()


@contextmanager
def task(name: str, *, blocking: bool = False) -> Iterator[Task]:
    """Name the work of a block, or of a function as its decorator, in the user's words: "Meshing the hub"."""
    work = Task(name, blocking)
    try:
        work.update()
        yield work
    finally:
        work._end()


def tracked(name: str, items: Collection[_Item]) -> Iterator[_Item]:
    """Yield the items of a loop, and report the share of them that is finished."""
    with task(name) as work:
        for done, item in enumerate(items):
            work.update(done, len(items) if len(items) > 1 else None)
            yield item


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass the work that this thread does inside the block to a listener, in place of any earlier one.

    The listener is called by the working thread, at times hundreds of times a second, so it must be quick.
    """
    token = _audience.set(_Audience(listener))
    try:
        yield
    finally:
        _audience.reset(token)


def summary(activities: tuple[Activity, ...]) -> Activity | None:
    """Return the activities as one line: the outermost name and the innermost, with the outermost known share."""
    if not activities:
        return None
    outer, inner = activities[0].name, activities[-1].name
    name = outer if inner == outer else f"{outer}: {inner[0].lower()}{inner[1:]}"
    return Activity(name, next((each.share for each in activities if each.share is not None), None))
