"""What the user can say about how to read a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from typing import Any

from flowspan._formats.account import Account
from flowspan._formats.words import meaning_of
from flowspan._model.arguments import of_type, one_of
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule, assemble
from flowspan._model.sizes import UNIT_SECONDS

SIDE_TABLES = (
    *("machines", "jobs", "routings", "setups", "crews", "breaks", "shifts", "stage_rules"),
    "resources",
)


def unit_named(word: str) -> str | None:
    return meaning_of("unit", word) if word.strip().isalpha() else None


@dataclass
class Options:
    """The keywords of `read`."""

    columns: Mapping[str, str | None] | None = None
    stages: Sequence[str] | None = None
    machines: Any = None
    jobs: Any = None
    routings: Any = None
    setups: Any = None
    crews: Any = None
    breaks: Any = None
    shifts: Any = None
    stage_rules: Any = None
    resources: Any = None
    same_machines: bool | None = None
    sheet: str | None = None
    plan_start: datetime | str | None = None
    time_unit: str | None = None
    due_at: time | str | None = None
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    strict: bool = False
    are_hints: bool = False
    """For a file read beside another: its own clock wins, and `columns` may name some it lacks."""
    joins: Instance | None = None
    """For a table of new jobs: the shop that they join."""
    account: Account = field(default_factory=Account)
    """Filled in by the reader."""

    def __post_init__(self) -> None:
        if self.time_unit is not None:
            unit = unit_named(str(self.time_unit)) or self.time_unit
            self.time_unit = one_of("time_unit", unit, UNIT_SECONDS)
        if self.joins is not None:
            of_type("joins", self.joins, Instance)
        if self.same_machines is not None:
            of_type("same_machines", self.same_machines, bool)
        of_type("strict", self.strict, bool)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if not isinstance(self.columns, Mapping | None):
            raise InputError(f"columns is {shown(self.columns)}; give a dict of header: meaning")
        if isinstance(self.stages, str) or not isinstance(self.stages, Iterable | None):
            raise InputError(f"stages is {shown(self.stages)}; give a list of their names")

    def for_tables(self) -> Options:
        """New jobs have the machines of the shop that they join, and its clock unless they say."""
        if (shop := self.joins) is None:
            return replace(self, stages=None if self.stages is None else list(self.stages))
        return replace(
            self,
            are_hints=True,
            machines=dict(zip(shop.stage_names, shop.machine_names)),
            stages=shop.stage_names,
            plan_start=self.plan_start or shop.plan_start,
            time_unit=self.time_unit or shop.time_unit,
        )

    def applied_to(self, found: Instance | Schedule) -> Instance | Schedule:
        """For formats that are not tables, to which only the clock can be added."""
        for name in ("columns", "stages", "sheet", "same_machines", *SIDE_TABLES):
            if getattr(self, name) is not None:
                raise InputError(f"{name} applies only to tables, and this is none; leave it out")
        if self.plan_start is None and self.time_unit is None:
            return found
        shop = found.instance if isinstance(found, Schedule) else found
        start = self.plan_start or shop.plan_start
        shop = shop.replace(plan_start=start, time_unit=self.time_unit or shop.time_unit)
        if isinstance(found, Instance):
            return shop
        return assemble(shop, found._columns, found.made_for, found._facts)
