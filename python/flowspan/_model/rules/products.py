"""The products and quantities that the jobs stand for, and the routings that gave their times."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flowspan._model.arguments import real_number
from flowspan._model.arrays import Floats, Ints, entries, frozen
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.frames import is_null
from flowspan._model.names import Directories, Directory, name_list
from flowspan._model.rules.labels import HasLabels
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.rules.work import places_in_plan
from flowspan._model.sizes import Fields


class Routing(NamedTuple):
    """How one machine makes a product."""

    product: str
    stage: int
    machine: int | None
    """`None` is each machine of the stage that has no row of its own."""
    time_a_piece: float | None
    pieces_an_hour: float | None
    fixed_time: float | None
    family: str | None
    size_a_piece: float | None
    needs: str | None = None
    """As a table has them. Like `lot_size`, they apply to orders that are read later."""
    lot_size: float | None = None

    def scaled(self, scale: float) -> Routing:
        """In another unit of time."""
        each, fixed = (time and time * scale for time in (self.time_a_piece, self.fixed_time))
        return self._replace(time_a_piece=each, fixed_time=fixed)


_OPTIONAL = Routing._field_defaults


class _Checked(tuple[Routing, ...]):
    """A replan builds several instances, and would check every row for each."""

    fits: tuple[object, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, ([row._asdict() for row in self],)


class HasProducts(HasLabels):
    @cached_property
    def product(self) -> tuple[str | None, ...]:
        return tuple(self._fields.get("product", [None] * self.jobs))

    @cached_property
    def quantity(self) -> Floats:
        return frozen(self._fields.get("quantity", np.full(self.jobs, np.inf)))

    @property
    def routings(self) -> tuple[dict[str, Any], ...]:
        """Copies of the rows, with the names of their stages and machines."""
        return tuple(
            {key: cell for key, cell in row._asdict().items() if cell or key not in _OPTIONAL}
            | {
                "stage": self.stage_names[row.stage],
                "machine": None
                if row.machine is None
                else self.machine_names[row.stage][row.machine],
            }
            for row in self._routings
        )

    @property
    def _routings(self) -> tuple[Routing, ...]:
        rows: tuple[Routing, ...] = self._fields.get("routings", ())
        return rows


def _name(place: str, value: Any) -> str | None:
    return None if is_null(value) else name_list(place, [value], 1, "name")[0]


def _routing(shop: HasProducts, names: Directories, place: str, row: Any) -> Routing:
    fields = Routing._fields
    row = row._asdict() if isinstance(row, Routing) else row
    if not isinstance(row, Mapping):
        raise InputError(f"{place} is {shown(row)}; give a dict with the keys {', '.join(fields)}")
    for key in row.keys() - fields:
        raise InputError(f"{shown(key)} is not a key of {place}; {suggestion(key, fields)}")
    given = {key: row.get(key) for key in fields}
    each, rate, fixed, size, lot = (
        None if is_null(given[key]) else real_number(f"{place}: {key}", given[key], 0, 2**53)
        for key in ("time_a_piece", "pieces_an_hour", "fixed_time", "size_a_piece", "lot_size")
    )
    if rate is not None and (rate == 0 or each is not None or shop.time_unit is None):
        raise InputError(
            f"{place}: pieces_an_hour must be above 0, and needs a time_unit and no time_a_piece"
        )
    stage, machine = names.stages.find(place, given["stage"]), given["machine"]
    machine = None if is_null(machine) else names.machines[stage].find(place, machine)
    product = name_list(f"{place}: product", [given["product"]], 1, "name")[0]
    family = _name(f"{place}: family", given["family"])
    needs = _name(f"{place}: needs", given["needs"])
    return Routing(product, stage, machine, each, rate, fixed, family, size, needs, lot or None)


def _routings(shop: HasProducts, value: Any) -> tuple[Routing, ...]:
    fits = (shop.machines, shop.time_unit)
    if isinstance(value, _Checked) and value.fits == fits:
        return value
    names, given = Directories(shop), enumerate(entries("routings", value, None, "row"))
    rows = _Checked(_routing(shop, names, f"routings[{at}]", row) for at, row in given)
    firsts: dict[object, int] = {}
    for at, row in enumerate(rows):
        if (first := firsts.setdefault(row[:3], at)) != at:
            raise InputError(f"routings[{at}] has the product and machine of routings[{first}]")
    rows.fits = fits
    return rows


def _read(shop: HasProducts, given: Fields) -> Fields:
    routings, blank = _routings(shop, given.get("routings", ())), [None] * shop.jobs
    known = Directory("product", list(dict.fromkeys(row.product for row in routings)))
    quantity = shop._read_jobs("quantity", given.get("quantity", blank))
    stated = entries("product", given.get("product", blank), shop.jobs, "job")
    products: list[str | None] = []
    for job, (name, count) in enumerate(zip(stated, quantity.tolist())):
        if is_null(name) and count == math.inf:
            products.append(None)
        elif is_null(name) or not routings or not 0 < count < 2**53:
            raise InputError(
                f"product[{job}] is {shown(name)}, and quantity[{job}] is {count:g}; "
                "give a product that routings has and a quantity above 0, or None for both"
            )
        else:
            products.append(known.names[known.find(f"product[{job}]", str(name))])
    fields = {"product": tuple(products), "quantity": quantity, "routings": routings}
    return fields if routings else {}


def _for_json(shop: HasProducts) -> Fields:
    rows = [{key: cell for key, cell in row.items() if cell is not None} for row in shop.routings]
    return {"routings": rows} if rows else {}


def _of_jobs(shop: HasProducts, jobs: Ints) -> Fields:
    if not shop._routings:
        return {}
    return {
        "product": [shop.product[job] for job in jobs.tolist()],
        "quantity": shop.quantity[jobs],
    }


def _by_product(routings: tuple[Routing, ...]) -> dict[str, list[Routing]]:
    found: dict[str, list[Routing]] = {}
    for row in routings:
        found.setdefault(row.product, []).append(row)
    return found


def _machines_in_plan(
    shop: HasProducts, row: Routing, rows: list[Routing], stage: int, machines: list[int]
) -> list[int | None]:
    """A whole stage of the new jobs may be only some of the plan's `machines`."""
    if row.machine is not None:
        return [machines[row.machine]]
    if len(machines) == shop.machines[stage]:
        return [None]
    named = {other.machine for other in rows if other.stage == row.stage}
    return [machine for theirs, machine in enumerate(machines) if theirs not in named]


def _routings_after(shop: HasProducts, arrival: Arrival) -> tuple[Routing, ...]:
    """A product's routing among the new jobs replaces its old one."""
    ours, theirs = _by_product(shop._routings), {}
    known, places = Directory("product", list(ours)), places_in_plan(shop, arrival.jobs)
    for name, rows in _by_product(arrival.jobs._routings).items():
        name = name if (at := known.get(name)) is None else known.names[at]
        theirs[name] = [
            row._replace(product=name, stage=places[row.stage][0], machine=machine).scaled(
                arrival.scale
            )
            for row in rows
            for machine in _machines_in_plan(shop, row, rows, *places[row.stage])
        ]
    if ours | theirs == ours:
        return shop._routings
    return tuple(row for rows in (ours | theirs).values() for row in rows)


def _with_jobs(shop: HasProducts, fields: Fields, arrival: Arrival) -> Fields:
    new, old_jobs = arrival.jobs, len(fields["release"])
    if not shop._routings and not new._routings:
        return {}
    return {
        "product": [*fields.get("product", [None] * old_jobs), *new.product],
        "quantity": np.append(fields.get("quantity", [np.inf] * old_jobs), new.quantity),
        "routings": _routings_after(shop, arrival),
    }


RULE = Rule(
    ("product", "quantity", "routings"),
    _read,
    for_json=_for_json,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    long=("routings",),
)
