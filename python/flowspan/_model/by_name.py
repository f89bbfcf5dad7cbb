"""Matches an instance's labelled tables by name, and numbers the families given by name."""

from __future__ import annotations

import sys
import warnings
from typing import Any, NamedTuple

from flowspan._model.arrays import entries, is_nested, shape_of
from flowspan._model.axes import (
    Axis,
    Names,
    has_frames,
    in_order,
    labels_of,
    permutation,
    straightened,
    taken,
    texts,
)
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import frame_entries, is_frame
from flowspan._model.names import Named, numbered
from flowspan._model.rules.setups import DEPTHS as _SETUPS
from flowspan._model.sizes import Fields

_OF_JOBS = ("release", "due", "weight", "size", "deadline", "lot_of", "product", "quantity")
_BY_STAGE = {
    "times": ("job", "machine"),
    **dict.fromkeys(("family", "transfer", "max_wait"), ("job",)),
    **dict.fromkeys(("ready", "capacity", "breaks", "shifts"), ("machine",)),
    **dict.fromkeys(("crews", "unattended", "unbroken", "blocking"), ()),
    **{key: ("machine", *["family"] * depth) for key, depth in _SETUPS.items()},
}
"""The axes of each stage's entry."""
_DEPTHS = {key: 1 + len(_BY_STAGE.get(key, ())) for key in ("times", *_OF_JOBS, *_BY_STAGE)}
_DEPTHS |= {"breaks": 4, "shifts": 4, "after": 2}
"""The most axes of each key. The first labelled table, in this order, sets the order."""
_COLUMNS = {
    "after": ("first", "then", "lag"),
    **dict.fromkeys(("breaks", "shifts"), ("from", "to", "every")),
}

Learnt = dict[tuple[str, int], Names]
"""By axis and stage, labels that are no names. Tables that come later are matched to them."""


class Earlier(NamedTuple):
    """The instance that `replace` starts from."""

    names: Named
    learnt: Learnt
    keeps_times: bool


class ShopAxes:
    def __init__(self, given: Fields, stages: int, earlier: Earlier | None) -> None:
        self._given, self._stages, self._earlier = given, stages, earlier
        self._axes: dict[tuple[str, int], Axis] = {}

    @property
    def learnt(self) -> Learnt:
        new = {key: axis.labels for key, axis in self._axes.items() if axis.labels}
        return (self._earlier.learnt if self._earlier else {}) | new

    def of(self, what: str, stage: int = 0) -> Axis:
        family: Any = self._given.get("family")
        if what == "family" and _is_by_stage(family, self._stages):
            family = family[stage]
        elif what != "machine":
            stage = 0
        key = ("job", 0) if what == "family" and family is None else (what, stage)
        return self._axes.get(key) or self._axes.setdefault(key, self._new(*key))

    def _new(self, what: str, stage: int) -> Axis:
        def own(names: Any) -> Any:
            is_listed = is_nested(names) and any(map(is_nested, names := _listed(names)))
            return _parts(names, self._stages)[stage] if is_listed else names

        stated, earlier = self._given.get(f"{what}_names"), self._earlier
        names = texts(_listed(own(stated))) if is_nested(own(stated)) else None
        labels = labels_of(stated) or (earlier.learnt.get((what, stage)) if earlier else None)
        axis = Axis(what, names, labels, what == "family" or not (earlier and earlier.keeps_times))
        axis.has_default_index = hasattr(stated, "iloc") and labels_of(stated) is None
        axis.counts_from_zero = what == "family" and not names_families(self._given["family"])
        if what == "job" and stated is None and not has_frames(times := self._given["times"], 3):
            axis.default_names = list(numbered("J", len(times[0])))
        if earlier and what != "family":
            old = list(own(getattr(earlier.names, f"{what}_names")) or ())
            axis.default_names = old if stated is None else None
            if names != old and permutation(names, old):
                axis.warn("what you do not replace", f"the {what}s' names are in another order")
        return axis


def by_name(given: Fields, stages: int, earlier: Earlier | None) -> tuple[Fields, Learnt]:
    labelled = []
    if "pandas" in sys.modules or "polars" in sys.modules:
        labelled = [k for k, depth in _DEPTHS.items() if k in given and has_frames(given[k], depth)]
    if not labelled and not names_families(given.get("family")):
        return given, earlier.learnt if earlier else {}
    given = dict(given)
    axes = ShopAxes(given, stages, earlier)
    for key in labelled:
        if key in _OF_JOBS or (key == "family" and not _is_by_stage(given[key], stages)):
            given[key] = in_order(key, given[key], [axes.of("job")])
        elif key in _BY_STAGE:
            given[key] = _stages_in_order(key, given[key], axes, stages)
        for frame in _frames(given[key]) if key in _SETUPS else ():
            _doubt_nulls(key, frame)
        if key in _COLUMNS:
            given[key] = _with_columns(given[key], _COLUMNS[key], _DEPTHS[key])
    if names_families(given.get("family")):
        _number_families(given, axes, stages)
    elif "family" in given and not {"family", *_SETUPS}.isdisjoint(labelled):
        _doubt_family_numbers(given["family"], axes, stages)
    are_named = given.get("family_names") is not None
    return given, {k: own for k, own in axes.learnt.items() if not are_named or k[0] != "family"}


def _frames(value: Any) -> list[Any]:
    if has_frames(value, 4) and not is_frame(value):
        return [frame for part in value for frame in _frames(part)]
    return [value] if is_frame(value) else []


def _doubt_nulls(key: str, frame: Any) -> None:
    """A pivot leaves them for the pairs that nobody listed."""
    rows = frame_entries(frame)
    if any(cell is None for row in rows for cell in (row if type(row) is list else [row])):
        warnings.warn(
            f"{key} has nulls, which forbid those changeovers; fill them with 0 for no setup, or "
            "with inf to confirm it",
            stacklevel=2,
        )


def _with_columns(value: Any, headers: tuple[str, ...], depth: int) -> Any:
    """Rows whose cells have a fixed order, from frames that head them in any."""
    if is_frame(value) and len(value.shape) == depth == 2:
        return taken(value, permutation(labels_of(value, 1), [*headers[: value.shape[1]]]), 1)
    if depth > 2 and isinstance(value, list | tuple):
        return [_with_columns(part, headers, depth - 1) for part in value]
    return value


def _listed(value: Any) -> list[Any]:
    return list(entries("names", value, None, "name"))


def _parts(value: Any, count: int) -> list[Any]:
    """All `None` unless it is a list of that length."""
    return _listed(value) if is_nested(value) and len(value) == count else [None] * count


def _is_by_stage(family: Any, stages: int) -> bool:
    return any(map(is_nested, _parts(family, stages)))


def _stages_in_order(key: str, value: Any, axes: ShopAxes, stages: int) -> Any:
    if len(value) != stages:
        return value
    inner = _BY_STAGE[key]
    is_whole = inner and is_frame(value) and len(value.shape) == 2
    if is_whole:
        value = straightened(value, axes.of("stage"), axes.of(inner[-1]))
    value = in_order(key, value, [axes.of("stage")])
    if is_whole:
        rows = (in_order(key, value, [None, axes.of(inner[-1], at)]) for at in range(stages))
        return [_listed(frame)[at] for at, frame in enumerate(rows)]
    parts = _listed(value)
    for at, part in enumerate(parts):
        is_shared = key in _SETUPS and len(shape_of(part)) <= _SETUPS[key]
        parts[at] = in_order(f"{key}[{at}]", part, [axes.of(own, at) for own in inner[is_shared:]])
    return parts


def names_families(family: Any, depth: int = 2) -> bool:
    if (
        not depth
        or not is_nested(family)
        or getattr(getattr(family, "dtype", None), "kind", "O") in "iuf"
    ):
        return False
    return any(isinstance(own, str) or names_families(own, depth - 1) for own in _listed(family))


def _numbered(place: str, family: Any, axis: Axis, has_tables: bool) -> tuple[Any, Names | None]:
    names = axis.names or axis.labels
    if not names_families(family):
        return family, None
    family = _listed(family)
    if names is None and has_tables:
        raise InputError(
            f"{place} has names, and the setups have no labels; give family_names in their order"
        )
    names = names or list(dict.fromkeys(str(own) for own in family if isinstance(own, str)))
    numbers = {name: at for at, name in enumerate(names)}
    for at, own in enumerate(family):
        if not isinstance(own, str) or own not in numbers:
            raise InputError(f"{place}[{at}] is {shown(own)}; {suggestion(own, names)}")
    return [numbers[own] for own in family], names


def _doubt_family_numbers(family: Any, axes: ShopAxes, stages: int) -> None:
    rows = _listed(family) if _is_by_stage(family, stages) else [family]
    for stage, row in enumerate(rows):
        axis = axes.of("family", stage)
        names, numbers = (
            axis.names or axis.labels or [],
            texts(_listed(row)) if is_nested(row) else [],
        )
        places = {name: str(at) for at, name in enumerate(names)}
        if {*numbers} <= places.keys() and any(places[own] != own for own in numbers):
            warnings.warn(
                "family has numbers, which count the rows of the setups from 0; if they are the "
                "families' names or labels, give them as text",
                stacklevel=2,
            )
            return


def _number_families(given: Fields, axes: ShopAxes, stages: int) -> None:
    family = given["family"]
    entries("family_names", given.get("family_names", []), None, "family")
    has_tables = [
        any(_parts(given.get(key), stages)[stage] is not None for key in _SETUPS)
        for stage in range(stages)
    ]
    if not _is_by_stage(family, stages):
        numbers, names = _numbered("family", family, axes.of("family"), any(has_tables))
        given |= {"family": numbers, "family_names": names} if names else {}
        return
    found = [
        _numbered(f"family[{at}]", own, axes.of("family", at), has_tables[at])
        for at, own in enumerate(_listed(family))
    ]
    if any(names for _, names in found):
        stated = _parts(given.get("family_names"), stages)
        given["family"] = [numbers for numbers, _ in found]
        given["family_names"] = [names or own for (_, names), own in zip(found, stated)]
