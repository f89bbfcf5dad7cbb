"""Puts labelled frames and series in the order of the names, and numbers families given by name."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from flowspan._model.arrays import entries, is_nested, shape_of
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import is_frame
from flowspan._model.sizes import Fields

Names = Sequence[str] | None
_OF_JOBS = ("release", "due", "weight", "size", "deadline", "lot_of", "product", "quantity")
_OF_STAGES = ("crews", "unattended", "unbroken", "blocking", "transfer", "max_wait")
_SETUPS = ("setup", "initial_setup")


def by_name(given: Fields, stages: int) -> Fields:
    """Where no names are given, the first table that has labels sets the order."""
    if "pandas" in sys.modules or "polars" in sys.modules:
        given = _with_jobs_and_machines_in_order(dict(given), stages)
    elif "family" not in given:
        return given
    return _with_families(given, stages)


def _labels(value: Any, axis: int = 0) -> Names:
    """A default index only counts, and polars has labels only for columns."""
    if not is_frame(value) or axis >= len(value.shape):
        return None
    found = getattr(value, ("index", "columns")[axis], None)
    if found is None or type(found).__name__ == "RangeIndex":
        return None
    return list(map(str, found))


def _names(stated: Any, *tables: Any, axis: int = 0) -> Names:
    if is_nested(stated):
        return list(map(str, entries("names", stated, None, "name")))
    return next(filter(None, (_labels(table, axis) for table in tables)), None)


def _in_order(place: str, value: Any, *axes: Names) -> Any:
    for axis, names in enumerate(axes):
        labels = _labels(value, axis)
        if not names or not labels or labels == names or len(labels) != len(names):
            continue
        positions = {label: at for at, label in enumerate(labels)}
        if positions.keys() == set(names) and len(positions) == len(labels):
            order = [positions[name] for name in names]
            value = value.take(order, axis=axis) if hasattr(value, "iloc") else value[:, order]
        elif any(name in positions and labels[at] != name for at, name in enumerate(names)):
            odd = next((label for label in labels if label not in set(names)), labels[0])
            warnings.warn(
                f"{place} is matched by position, since its label {shown(odd)} is no name or "
                "stands twice; give it the same labels as the rest",
                stacklevel=5,
            )
    return value


def _parts(value: Any, count: int) -> list[Any]:
    """All `None` unless it is a list of that length."""
    return (
        list(value) if isinstance(value, list | tuple) and len(value) == count else [None] * count
    )


def _each(given: Fields, key: str, stages: int, change: Callable[[str, int, Any], Any]) -> None:
    if any(part is not None for part in _parts(given.get(key), stages)):
        given[key] = [change(f"{key}[{at}]", at, part) for at, part in enumerate(given[key])]


def _job_names(given: Fields, stages: int) -> Names:
    tables = (*_parts(given["times"], stages), *map(given.get, (*_OF_JOBS, "family")))
    return _names(given.get("job_names"), *tables)


def _machine_names(given: Fields, stages: int) -> list[Names]:
    pairs = zip(_parts(given.get("machine_names"), stages), _parts(given["times"], stages))
    return [_names(stated, times, axis=1) for stated, times in pairs]


def _with_jobs_and_machines_in_order(given: Fields, stages: int) -> Fields:
    values = (part for value in given.values() for part in (value, *_parts(value, stages)))
    if not any(map(is_frame, values)):
        return given
    jobs, machines = _job_names(given, stages), _machine_names(given, stages)
    for keys, names in (
        ((*_OF_JOBS, "family"), jobs),
        (_OF_STAGES, _names(given.get("stage_names"))),
    ):
        for key in given.keys() & keys:
            given[key] = _in_order(key, given[key], names)
    _each(given, "times", stages, lambda place, at, own: _in_order(place, own, jobs, machines[at]))
    for key in ("family", "transfer", "max_wait"):
        _each(given, key, stages, lambda place, _, own: _in_order(place, own, jobs))
    for key in ("ready", "capacity", "initial_setup"):
        _each(
            given,
            key,
            stages,
            lambda place, at, own: (
                own
                if place.startswith("initial") and len(shape_of(own)) < 2
                else _in_order(place, own, machines[at])
            ),
        )
    return given


def _setup_frames(given: Fields, stages: int, stage: int) -> list[Any]:
    found: list[Any] = []
    for key in _SETUPS:
        table = _parts(given.get(key), stages)[stage]
        found += filter(is_frame, table if isinstance(table, list | tuple) else [table])
    return found


def _family_labels(frames: list[Any]) -> Names:
    """Every table of setups has the families along its last axis."""
    return next(filter(None, (_labels(own, len(own.shape) - 1) for own in frames)), None)


def _is_named(family: Any) -> bool:
    if not is_nested(family) or getattr(getattr(family, "dtype", None), "kind", "O") in "iuf":
        return False
    return any(isinstance(own, str) for own in entries("family", family, None, "job"))


def _numbered(place: str, family: Any, names: Names, has_tables: bool) -> tuple[Any, Names]:
    if not _is_named(family):
        return family, None
    family = entries(place, family, None, "job")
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


def _with_families(given: Fields, stages: int) -> Fields:
    family, stated = given.get("family"), given.get("family_names")
    frames = [_setup_frames(given, stages, stage) for stage in range(stages)]
    own_families = _parts(family, stages)
    is_by_stage = any(map(is_nested, own_families))
    if not any(frames) and not any(map(_is_named, own_families if is_by_stage else [family])):
        return given
    given = dict(given)
    has_tables = [
        any(
            _parts(given[key], stages)[stage] is not None
            or not isinstance(given[key], list | tuple)
            for key in _SETUPS
            if key in given
        )
        for stage in range(stages)
    ]
    if is_by_stage:
        stated = _parts(stated, stages)
        axes = [_names(names) or _family_labels(own) for names, own in zip(stated, frames)]
        found = [
            _numbered(f"family[{at}]", *own)
            for at, own in enumerate(zip(own_families, axes, has_tables))
        ]
        given["family"] = [numbers for numbers, _ in found]
        if any(names for _, names in found):
            given["family_names"] = [names or own for (_, names), own in zip(found, stated)]
    else:
        labels = _names(stated) or _family_labels([frame for own in frames for frame in own])
        axes, own_families = [labels] * stages, [family] * stages
        numbers, names = _numbered("family", family, labels, any(has_tables))
        given |= {"family": numbers, "family_names": names} if names else {}
    # Without families, each job is its own.
    job_names = _job_names(given, stages)
    axes = [job_names or own if its is None else own for its, own in zip(own_families, axes)]

    def matrices(place: str, at: int, table: Any) -> Any:
        if isinstance(table, list | tuple) and any(map(is_frame, table)):
            return [matrices(f"{place}[{k}]", at, own) for k, own in enumerate(table)]
        is_by_machine = place.startswith("initial") and len(shape_of(table)) == 2
        return _in_order(place, table, None if is_by_machine else axes[at], axes[at])

    for key in _SETUPS:
        _each(given, key, stages, matrices)
    return given
