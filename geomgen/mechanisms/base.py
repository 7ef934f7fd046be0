"""The base of every kind of design."""

from __future__ import annotations

import json
import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, PrivateAttr, ValidationError

from geomgen.blas import one_blas_thread
from geomgen.design.fit_keys import FittedSize, has_fit, keeping_fits, with_fits_as_text
from geomgen.design.keys import about
from geomgen.design.material_keys import is_unstated
from geomgen.design.messages import Trial, invalid
from geomgen.design.origin import Origin, edited_keys
from geomgen.design.own_keys import blaming_own_keys, lists_as_paths, lists_in_tables, refuse_idle_keys
from geomgen.design.part_keys import PartKeys
from geomgen.design.part_tables import PartTable, PartTables, shaping_table
from geomgen.design.properties import Properties
from geomgen.design.remedies import LOOKING, Refusal, Search, refused
from geomgen.design.solution import Solution
from geomgen.design.spelling import changed, choices_in, nearest, option, with_module
from geomgen.design.table_checks import checked_tables
from geomgen.design.verdict import judged
from geomgen.errors import DesignError, GeometryError
from geomgen.progress import task
from geomgen.public_names import KINDS, imported
from geomgen.report import Report

if TYPE_CHECKING:
    from geomgen.mechanisms.involute.toothing import Toothing
    from geomgen.model import Model

_advising = ContextVar("advising", default=True)


@contextmanager
def without_advice() -> Iterator[None]:
    """Refuse invalid keys at once, without solving other designs to find a value that would work."""
    token = _advising.set(False)
    try:
        yield
    finally:
        _advising.reset(token)


def on_trial() -> bool:
    """Return whether designs are being solved only to see which of them hold."""
    return not _advising.get()


class Design(PartKeys):
    """Validated, unchangeable keys. Bare numbers are mm and degrees; text may carry a unit, as in "5 mrad".

    A wrong key raises DesignError at once; a design that cannot be made raises it from `build()`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    kind: ClassVar[str]
    _noun: ClassVar[str] = ""  # what a sentence calls it, where the name of its kind is no noun
    _members: ClassVar[tuple[str, ...]] = ()  # the two parts of a pair, which its lists run over
    _toleranced: ClassVar[tuple[str, ...]] = ()  # the parts that the solver passes through `_with_tolerances`
    _own_racks: ClassVar[tuple[str, ...]] = ()  # those whose tables may give them another rack
    _duty_keys_in_train: ClassVar[tuple[str, ...]] = ("torque", "power", "speed")  # a train settles these for a stage
    parts: Annotated[Any, about("a table for each part that is more than a plain disc", {})] = PartTables()
    _origin: Origin = PrivateAttr(default=Origin())
    _fits: str = PrivateAttr(default="")  # a size equals its number, so this tells designs apart by their fits

    def __init__(self, /, **keys: Any) -> None:
        fields = type(self).model_fields
        if option(keys.get("kind"), [self.kind]) == self.kind:
            del keys["kind"]
        keys = {key: _without_numpy(value) for key, value in keys.items() if not is_unstated(value)}
        keys = lists_in_tables(changed({}, keys, respell=False), self._members)
        keys = with_module(keys) if "module" in fields else keys
        keys |= {key: option(keys[key], choices_in(fields[key].annotation)) for key in keys.keys() & fields}
        trial = trial_of(type(self))
        if "parts" in keys:
            keys["parts"] = checked_tables(keys, trial)
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise invalid(error, self.kind, fields, keys, trial) from None
        self._fits = repr(with_fits_as_text([(key, value) for key, value in self if has_fit(value)]))

    def replace(self, **changes: Any) -> Self:
        """Return the same design with some keys changed. What a report had worked out is worked out again."""
        if not changes:
            return self
        changes = lists_as_paths(changes, self._members)
        design = type(self)(**changed(keys_to_change(self, changes), changes))
        if self._origin.stated is None:
            design._origin = self._origin
        return design

    def build(self) -> Model:
        """Solve the surfaces and run the checks. It does not load the CAD kernel."""
        from geomgen.model import Model

        noun = self._noun or self.kind.replace("-", " ")
        with one_blas_thread(), task(f"Solving the {noun}"), self._explaining():
            solution = self._solve_whole()
            placements = solution.motion(math.radians(getattr(self, "rotation", 0.0)))
        report = Report(
            kind=self.kind,
            design=self._as_built(solution),
            values={key: figure.value for key, figure in solution.figures.items()},
            units={key: figure.unit for key, figure in solution.figures.items()},
            checks=solution.checks,
            placements=placements,
            stated=as_json(self._stated()),
            verdict=solution.verdict,
        )
        return Model(solution, report)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Turn a solver's refusal into a DesignError that offers values which build."""
        try:
            yield
        except Refusal as refusal:
            with without_advice():
                raise self._search().explain(refusal) from None

    @abstractmethod
    def _solve(self) -> Solution:
        """Solve the design. It raises Refusal where the parts cannot be made."""

    def _keys_for_duty(self, torque: float | None, speed: float | None) -> dict[str, float]:
        """Return the keys that load the design as a stage, whose input has this torque in N·m and speed in rpm."""
        duty = {"torque": torque, "speed": speed}
        return {key: value for key, value in duty.items() if value and key in type(self).model_fields}

    def _as_built(self, solution: Solution) -> dict[str, Any]:
        """Return every key as a report holds it, with what was worked out filled in."""
        elasticity = asdict(Properties.of(dict(self), {}).elastic)
        return dict(as_json({"kind": self.kind} | dict(self) | elasticity | self._worked_out(solution)))

    def _reopened(self, keys: Mapping[str, Any], origin: Origin) -> Origin:
        """Return the origin of a design from a report's `keys`, with a warning if its inputs were edited there."""
        given, fields = with_fits_as_text(dict(self)), type(self).model_fields
        if origin.stated is not None and (edited := edited_keys(given, origin.stated, fields)):
            origin = Origin(origin.report)
            origin.warn(keys, fields, f"was edited ({', '.join(edited)})")
        return origin

    def _solve_whole(self, prepare: Callable[[Solution], Solution] = lambda solution: solution) -> Solution:
        """Solve the design, apply its part tables, and complete its verdict. `prepare` changes the plain solution."""
        try:
            with one_blas_thread():
                return self._completed(prepare(self._solve()))
        except Refusal as refusal:
            raise blaming_own_keys(refusal, dict(self)) from None

    def _completed(self, solution: Solution) -> Solution:
        plain = solution.parts
        self._refuse_unknown_tables(solution)
        refuse_idle_keys(self.kind, dict(self), toleranced=self._toleranced, with_own_racks=self._own_racks)
        solution = replace(solution, properties={name: self._properties(name) for name in solution.parts})
        if tables := {name: table for name in self.parts if (table := self._part_table(name))}:
            from geomgen.mechanisms.finishing.solution import with_tables

            solution = with_tables(solution, tables)
        if solution.torques:
            from geomgen.mechanisms.torque_paths import joints_verdict

            solution = replace(solution, verdict=solution.verdict | joints_verdict(solution, tables))
        stated = [own.stated for own in solution.properties.values()]
        classes = any(own.keyway_fit or own.tip_fit or own.solid_size for own in stated)
        fitted_steps = any(step.keyway_fit for own in tables.values() for step in (*own.top_steps, *own.bottom_steps))
        if classes or fitted_steps or has_fit([self, *tables.values()]):
            from geomgen.mechanisms.fits import with_fits

            design = dict(self) | self._worked_out(solution)
            solution = with_fits(solution, plain=plain, design=design, fields=type(self).model_fields, tables=tables)
        return judged(solution)

    def _worked_out(self, solution: Solution) -> dict[str, Any]:
        fields = type(self).model_fields
        return {key: keeping_fits(getattr(self, key), value, fields[key]) for key, value in solution.worked_out.items()}

    def _refuse_unknown_tables(self, solution: Solution) -> None:
        """Refuse a table for a part that the design does not have."""
        if unknown := [name for name in self.parts if name not in solution.parts]:
            others = {name: table for name, table in self.parts.items() if name != unknown[0]}
            names = sorted(solution.parts.keys() - others, key=lambda name: name != nearest(unknown[0], solution.parts))
            trial = trial_of(type(self))
            moved = (
                name
                for name in names
                if trial and not trial(dict(self) | {"parts": others | {name: self.parts[unknown[0]]}})
            )
            key, meant = f"parts.{unknown[0]}", next(moved, None)
            cause = f"a {self.kind} has no such part; it has {', '.join(solution.parts)}"
            choices = [{key: None, f"parts.{meant}": self.parts[unknown[0]]}] if meant else []
            raise refused(f"{key}: {cause}.", key, choices, lambda _: f"[parts.{meant}]")

    def _part_table(self, name: str) -> PartTable | None:
        """Return what a part's table says of its shape, if it says anything."""
        return shaping_table(self.parts[name]) if name in self.parts else None

    def _properties(self, name: str) -> Properties:
        """Return a part's material, limits and accuracy, from its table or else from the top of the design."""
        return Properties.of(dict(self), self.parts.get(name, {}))

    def _with_tolerances(self, name: str, toothing: Toothing) -> Toothing:
        """Return a gear with its own thickness and tolerances. It comes with its shift and its share of `backlash`."""
        from geomgen.mechanisms.involute.tolerancing import toleranced

        member = self._members.index(name) if name in self._members else None
        return toleranced(toothing, dict(self), self.parts.get(name, {}), member)

    def _with_limits(self, name: str, toothing: Toothing) -> Toothing:
        """Return a gear with its class and limits, in a kind whose `backlash` alone sets the thickness."""
        from geomgen.mechanisms.involute.tolerancing import limited

        return limited(toothing, dict(self), self.parts.get(name, {}))

    def _stated(self) -> Mapping[str, Any] | None:
        """Return the keys that differ from their defaults, or what the report that it came from says of them."""
        if self._origin.report:
            return self._origin.stated
        defaults = {key: field.default for key, field in type(self).model_fields.items()}
        # A default may be of a type of its own, to be told from the same number stated.
        return {
            key: value
            for key, value in self
            if value != defaults[key]
            or type(value) is not type(defaults[key])
            or is_unstated(value) != is_unstated(defaults[key])
        }

    def _search(self) -> Search:
        fields = type(self).model_fields
        required = {key: (field.examples or [None])[0] for key, field in fields.items() if field.is_required()}
        example = dict(type(self)(**required))
        defaults = {key: value for key, value in example.items() if key not in required}
        # An offer is tried as `replace` would make the change.
        keys = dict(self._origin.stated or self)
        values = dict(self)
        for name, table in self.parts.items():
            unstated: dict[str, Any] = {
                key: [] if field.default == () else field.default for key, field in PartTable.model_fields.items()
            }
            defaults |= {f"parts.{name}.{key}": value for key, value in unstated.items()}
            sizes = {key: value for key, value in PartTable(**table) if isinstance(value, FittedSize)}
            values |= {f"parts.{name}.{key}": value for key, value in (unstated | table | sizes).items()}
        del defaults["parts"], example["parts"]
        return Search(values, defaults, example, lambda changes: type(self)(**changed(keys, changes))._solve_whole())


def class_of(kind: str) -> type[Design]:
    """Return the class of a kind that is known to exist."""
    found: type[Design] = imported(KINDS[kind])
    return found


def from_report(kind: type[Design], keys: Mapping[str, Any], origin: Origin) -> Design:
    """Return the design that a report holds, with a warning if its inputs were edited in the file."""
    design = kind(**keys)
    design._origin = design._reopened(keys, origin)
    return design


def keys_to_change(design: Design, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that changes to a design start from."""
    return design._origin.keys_to_change(dict(design), changes, type(design).model_fields)


def failure(kind: type[Design], keys: Mapping[str, Any]) -> str | None:
    """Solve a design on trial. Return the cause for which it is refused, or None if it builds."""
    try:
        with without_advice():
            kind(**keys)._solve_whole()
    except Refusal as refusal:
        return refusal.cause
    except (DesignError, GeometryError) as error:
        return str(error).partition("\n")[0]
    return None


def trial_of(kind: type[Design]) -> Trial | None:
    """Return the trial with which a refusal looks for its offer, unless none is wanted."""
    return None if on_trial() else partial(failure, kind)


@task(LOOKING)
def kinds_to_offer(typed: object, kinds: Collection[str], keys: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the change to a kind that builds with these keys, if there is one. The nearest name is tried first.

    A missing kind may stand under another key, as in `type = "gear"`.
    """
    for key, value in keys.items() if typed is None else ():
        name, others = option(value, kinds), {other: each for other, each in keys.items() if other != key}
        if isinstance(name, str) and name in kinds and failure(class_of(name), others) is None:
            return [{key: None, "kind": name}]
    likeliest = sorted(kinds if keys else (), key=lambda name: name != nearest(str(typed), kinds))
    return next(([{"kind": name}] for name in likeliest if failure(class_of(name), keys) is None), [])


def _without_numpy(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [item.tolist() if hasattr(item, "tolist") else item for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def as_json(value: Any) -> Any:
    """Return a value, or a table of keys, as a report holds it."""
    return json.loads(json.dumps(with_fits_as_text(value)))
