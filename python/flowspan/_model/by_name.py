"""Matches an instance's labelled tables by name, and numbers the families given by name."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

from flowspan._model.arrays import entries, is_nested, shape_of
from flowspan._model.axes import Axis, Names, has_frames, in_order, labels_of, texts
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import is_frame
from flowspan._model.names import Named
from flowspan._model.sizes import Fields

_OF_JOBS = ("release", "due", "weight", "size", "deadline", "lot_of", "product", "quantity")
_SETUPS = {"setup": 2, "initial_setup": 1}
"""How many of their axes are families. They may have one for machines before those."""
_BY_STAGE = {
    "times": ("job", "machine"),
    **dict.fromkeys(("family", "transfer", "max_wait"), ("job",)),
    **dict.fromkeys(("ready", "capacity", "breaks", "shifts"), ("machine",)),
    **dict.fromkeys(("crews", "unattended", "unbroken", "blocking"), ()),
    **{key: ("machine", *["family"] * depth) for key, depth in _SETUPS.items()},
}
"""The axes of each stage's entry."""
_DEPTHS = {key: 1 + len(_BY_STAGE.get(key, ())) for key in ("times", *_OF_JOBS, *_BY_STAGE)}
"""The most axes of each key. The first labelled table, in this order, sets the order."""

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
        new = {key: axis.learnt for key, axis in self._axes.items() if axis.learnt}
        if beside_names := labels_of(self._given.get("job_names")):
            new["job", 0] = beside_names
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

        stated = self._given.get(f"{what}_names")
        names = own(stated)
        namings = [texts(_listed(names)) if is_nested(names) else None, labels_of(stated)]
        if self._earlier is None:
            return Axis(what, *namings)
        namings.append(self._earlier.learnt.get((what, stage)))
        if stated is None and what != "family":
            namings.append(own(getattr(self._earlier.names, f"{what}_names")))
        return Axis(what, *namings, is_open=what == "family" or not self._earlier.keeps_times)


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
        else:
            given[key] = _stages_in_order(key, given[key], axes, stages)
    if "family" in given:
        _number_families(given, axes, stages)
    are_named = given.get("family_names") is not None
    return given, {k: own for k, own in axes.learnt.items() if not are_named or k[0] != "family"}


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
    value, inner = in_order(key, value, [axes.of("stage")]), _BY_STAGE[key]
    if inner and is_frame(value) and len(value.shape) == 2:
        rows = (in_order(key, value, [None, axes.of(inner[-1], at)]) for at in range(stages))
        return [_listed(frame)[at] for at, frame in enumerate(rows)]
    parts = _listed(value)
    for at, part in enumerate(parts):
        is_shared = key in _SETUPS and len(shape_of(part)) <= _SETUPS[key]
        parts[at] = in_order(f"{key}[{at}]", part, [axes.of(own, at) for own in inner[is_shared:]])
    return parts


def names_families(family: Any) -> bool:
    if not is_nested(family) or getattr(getattr(family, "dtype", None), "kind", "O") in "iuf":
        return False
    return any(isinstance(own, str) or names_families(own) for own in _listed(family))


def _numbered(place: str, family: Any, axis: Axis, has_tables: bool) -> tuple[Any, Names | None]:
    names = next(iter(axis.namings), None)
    if not names_families(family):
        # Numbers are places in the tables, unless the tables are labelled with just such numbers.
        is_coded = names and names is axis.learnt and names != texts(range(len(names)))
        if not (is_coded and is_nested(family) and {*texts(_listed(family))} <= {*(names or ())}):
            return family, None
        family = texts(_listed(family))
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


def _number_families(given: Fields, axes: ShopAxes, stages: int) -> None:
    family = given["family"]
    if not names_families(family) and not any(what == "family" for what, _ in axes.learnt):
        return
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
