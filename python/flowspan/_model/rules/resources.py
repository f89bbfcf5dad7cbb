"""Operators, moulds and whatever else operations hold besides their machines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flowspan._model.arguments import real_number, whole_number
from flowspan._model.arrays import Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import plain
from flowspan._model.names import Directories, Directory, name_list
from flowspan._model.rules.labels import HasLabels
from flowspan._model.rules.rule import Arrival, Rule
from flowspan._model.rules.tie_rows import Row, flat, numbers_of, placed_rows, row_of
from flowspan._model.rules.work import places_in_plan
from flowspan._model.sizes import MAX_JOBS, Fields, check_count

MAX_RESOURCES = MAX_JOBS
_KEYS = ("resource", "job", "stage", "machine", "amount")


class HasResources(HasLabels):
    @property
    def resources(self) -> dict[str, float]:
        """A copy of the counts, by name."""
        return dict(self._fields.get("resources", {}))

    @property
    def needs(self) -> tuple[Row, ...]:
        """Copies of the rows, with jobs, stages and machines by index."""
        return tuple(map(dict, self._fields.get("needs", ())))


def _counts(value: Any) -> dict[str, float]:
    value = value.to_dict() if hasattr(value, "to_dict") and hasattr(value, "items") else value
    if not isinstance(value, Mapping):
        raise InputError(f"resources is {shown(value)}; give a dict such as {{'Operator': 2}}")
    check_count("resources", len(value) or 1, MAX_RESOURCES, "names")
    names = name_list("resources", list(value), len(value), "resource")
    return {
        name: plain(real_number(f"resources[{shown(name)}]", count, 0, 2**53))
        for name, count in zip(names, value.values())
    }


def _needs(shop: HasResources, names: Directories, known: Directory, place: str, row: Any) -> Any:
    given = row_of(place, row, _KEYS, 1)
    if not known.names:
        raise InputError(
            f"{place} names {shown(given['resource'])}, and there are no resources; "
            f"give resources={{{shown(given['resource'])}: 1}}"
        )
    need: Row = {"resource": known.names[known.find(place, given["resource"])]}
    if "job" in given:
        need["job"] = names.jobs.find(place, given["job"])
    amount = plain(real_number(f"{place}: amount", given.get("amount", 1), 0, 2**53))
    rest, machine = {"amount": amount} if amount != 1 else {}, given.get("machine")
    if "stage" in given:
        stage = need["stage"] = names.stages.find(place, given["stage"])
        if machine is not None:
            need["machine"] = names.machines[stage].find(place, machine)
    elif isinstance(machine, str):
        places = names.machines_named(machine) or [names.machine(place, machine)]
        return [need | {"stage": stage, "machine": own} | rest for stage, own in places]
    elif machine is not None:
        need["machine"] = whole_number(f"{place}: the machine", machine, 0, max(shop.machines) - 1)
    return [need | rest]


def _read(shop: HasResources, given: Fields) -> Fields:
    counts, names = _counts(given.get("resources", {})), Directories(shop)
    known, rows = Directory("resource", list(counts)), placed_rows("needs", given.get("needs", ()))
    needs = tuple(need for place, row in rows for need in _needs(shop, names, known, place, row))
    return {key: value for key, value in (("resources", counts), ("needs", needs)) if value}


def _for_engine(shop: HasResources) -> Fields:
    numbers = {name: number for number, name in enumerate(shop.resources)}
    rows = [
        (numbers[row["resource"]], *(row.get(key, -1) for key in _KEYS[1:4]), row.get("amount", 1))
        for row in shop._fields.get("needs", ())
    ]
    return {"resources": flat(list(shop.resources.values())), "needs": flat(rows)}


def _of_jobs(shop: HasResources, jobs: Ints) -> Fields:
    numbers = numbers_of(jobs)
    rows = (row for row in shop.needs if row.get("job", -1) in numbers or "job" not in row)
    return {"needs": [row | {"job": numbers[row["job"]]} if "job" in row else row for row in rows]}


def _in_plan(shop: HasResources, arrival: Arrival, known: Directory) -> Iterator[Row]:
    """The new jobs' rows, with the plan's resources, stages and machines."""
    places = places_in_plan(shop, arrival.jobs)
    for row in arrival.jobs.needs:
        if (at := known.get(row["resource"])) is not None:
            row["resource"] = known.names[at]
        if "machine" not in row:
            yield row | ({"stage": places[row["stage"]][0]} if "stage" in row else {})
            continue
        for theirs, (stage, machines) in enumerate(places):
            if row.get("stage", theirs) == theirs and row["machine"] < len(machines):
                yield row | {"stage": stage, "machine": machines[row["machine"]]}


def _with_jobs(shop: HasResources, fields: Fields, arrival: Arrival) -> Fields:
    """The plan's counts hold. A row of the new jobs that names no job is for them alone."""
    new, first = arrival.jobs, len(fields["release"])
    known, needs = Directory("resource", list(shop.resources)), list(fields["needs"])
    general = [row for row in needs if "job" not in row]
    for row in _in_plan(shop, arrival, known):
        if row not in general:
            jobs = [row["job"]] if "job" in row else range(new.jobs)
            needs += [row | {"job": first + job} for job in jobs]
    added = {name: count for name, count in new.resources.items() if known.get(name) is None}
    return {"resources": shop.resources | added, "needs": needs}


RULE = Rule(
    ("resources", "needs"),
    _read,
    for_engine=_for_engine,
    of_jobs=_of_jobs,
    with_jobs=_with_jobs,
    long=("needs",),
)
