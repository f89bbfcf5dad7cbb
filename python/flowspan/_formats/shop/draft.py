"""An instance while its tables are being read."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from flowspan._formats.doubts import doubt
from flowspan._formats.options import Options
from flowspan._formats.shop.families import Families
from flowspan._formats.shop.order_book import OrderBook
from flowspan._formats.shop.registers import Facts, Register
from flowspan._formats.shop.tie_book import TieBook
from flowspan._formats.tables.rule_words import STAGE_RULES
from flowspan._formats.tables.week import time_of_day
from flowspan._formats.words import meaning_of
from flowspan._model.arrays import Floats
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.names import folded
from flowspan._model.rules.steps import NO_RULE
from flowspan._model.sizes import MAX_JOBS, MAX_MACHINES, MAX_STAGES, Fields

Spot = tuple[int, int]
"""A stage, and one of its machines."""


def _only_counts(name: str) -> bool:
    """Such as "1", "M1", "B" and "Machine 1"."""
    match = re.fullmatch(r"(.*?)[\W_]*(?:[0-9]+|\b[A-Za-z])[号號호]?[机機기]?", name)
    stem = folded(match[1]).replace("/", "") if match else "-"
    return stem in ("", "m", "mc", "mach", "no") or meaning_of("column", stem) == "machine"


class Draft:
    """Stages are numbered by appearance until `fields` puts them in order."""

    def __init__(self, options: Options, is_as_written: bool) -> None:
        self.is_as_written = is_as_written
        """flowspan wrote the file and nobody has edited it, so each cell means what it says."""
        self.has_own_form: Callable[[], bool] = lambda: False
        """Whether the times are a CSV such as flowspan writes, so each cell holds one name."""
        self.notes = options.account.notes
        self.due_at = None if options.due_at is None else time_of_day("due_at", options.due_at)
        self.has_moved_dues = False
        self.stated_stages = {folded(str(name)) for name in options.stages or ()}
        self.words_in_setups: set[str] = set()
        self.joins = joins = options.joins
        """The shop that new jobs join. Its stages are listed first, so they have its numbers."""
        self.has_ovens = joins is not None and joins._has_ovens
        self.jobs, self.stages = Register("job", MAX_JOBS), Register("stage", MAX_STAGES)
        self.families, self.orders = Families(), OrderBook()
        self.stage_families: dict[int, Families] = {}
        self.machines: list[Register] = []
        self.first_places: dict[Spot, str] = {}
        self.times: list[Floats] = []
        self.ready, self.crews, self.capacity = Facts(), Facts(), Facts()
        self.efficiency = Facts()
        self.rounds_down = False
        self.finished: set[str] = set()
        """The folded names of jobs that are left out by their status."""
        self.unlimited: set[str] = set()
        """The folded names of stages where nothing queues."""
        self.of_job = {
            role: Facts() for role in ("release", "due", "weight", "size", "hard_deadline")
        }
        self.of_stage = {key: Facts() for key in STAGE_RULES}
        self.steps: dict[tuple[str, int], Facts] = {}
        """By key and stage, the jobs' own transfers and longest waits."""
        self.routes: dict[int, list[int]] = {}
        """The stages of each job as they appear, and under numbers below 0, of each product."""
        self.listed_stages: list[int] = []
        """The stages as the table of machines lists them."""
        self.setups: dict[int, Fields] = {}
        self.breaks: dict[tuple[int, int], list[list[float]]] = {}
        self.shifts: dict[tuple[int, int], list[tuple[float, float, float]]] = {}

        self.ties = TieBook()
        self.line: list[int] = []
        """The order of the stages, if routes of their own have settled it."""
        self.originals: dict[int, int] = {}
        """Of the stages that are copies, for a further visit."""
        self.same_machines = options.same_machines
        self.keeps_machines_apart: Callable[[], bool] = lambda: False
        """Whether the file has the form of flowspan's own, where a name alone ties nothing."""
        self.machine_labels: dict[Spot, str] = {}
        self.same_machine: list[list[Spot]] = []
        self._lots: dict[str, list[int]] = {}

    def doubt(self, message: str) -> None:
        """Warns of a guess at what a person meant."""
        if not self.is_as_written:
            doubt(message)

    def add_machine(self, place: str, stage_name: str, name: str) -> tuple[int, int]:
        stage = self.stages.add(place, stage_name)
        if stage == len(self.machines):
            self.machines.append(Register("machine", MAX_MACHINES))
        spot = stage, self.machines[stage].add(place, name)
        self.first_places.setdefault(spot, place)
        return spot

    def use_machine(self, place: str, stage: str, name: str) -> tuple[int, int]:
        """A machine that the table of machines lacks may be new, or may be a slip."""
        if self.joins is not None:
            return self.find_machines(place, stage, name)[0]
        known = self.stages.get(stage)
        if self.listed_stages and (known is None or self.machines[known].get(name) is None):
            doubt(
                f"{place}: added {shown(name)} to stage {shown(stage)}, "
                "though the table of machines does not list it there"
            )
        return self.add_machine(place, stage, name)

    def copy_stage(self, place: str, stage: int) -> int:
        name, visit = self.stages.names[stage], 2
        while self.stages.get(f"{name} ({visit})") is not None:
            visit += 1
        for machine in self.machines[stage].names:
            copy, _ = self.add_machine(place, f"{name} ({visit})", machine)
        self.originals[copy] = stage
        return copy

    def original_of(self, stage: int) -> int:
        if self.joins is None:
            return self.originals.get(stage, stage)
        original = self.stages.get(re.sub(r" \([0-9]+\)$", "", self.stages.names[stage]))
        return stage if original is None else original

    def with_copies(self, stage: int) -> list[int]:
        return [stage, *(copy for copy, own in self.originals.items() if own == stage)]

    def linked_stages(self) -> list[set[int]]:
        """Groups of stages that share machines."""
        linked: list[set[int]] = []
        for group in self.same_machine:
            own = {stage for stage, _ in group}
            own = own.union(*(other for other in linked if other & own))
            linked = [own, *(other for other in linked if not other & own)]
        return linked

    def is_one_machine(self, name: str) -> bool:
        """Wherever that name stands."""
        if self.same_machines is not None:
            return self.same_machines
        return not _only_counts(name) and not self.keeps_machines_apart()

    def jobs_named(self, place: str, name: str) -> list[int]:
        """A job, or the lots of an order. None, if its status has left it out."""
        if not self._lots:
            for job, (order, _) in self.ties.lot_of.items():
                self._lots.setdefault(folded(order), []).append(job)
        lots = self._lots.get(folded(name)) if self.jobs.get(name) is None else None
        is_gone = folded(name) in self.finished and self.jobs.get(name) is None
        return [] if is_gone else lots or [self.jobs.find(place, name)]

    def machines_named(self, name: str) -> list[tuple[int, int]]:
        return [
            (s, k) for s, names in enumerate(self.machines) if (k := names.get(name)) is not None
        ]

    def find_machines(self, place: str, stage_name: str, name: str) -> list[tuple[int, int]]:
        """A blank machine means all of the stage, and a blank stage as well means all there are."""
        stages = list(range(len(self.machines)))
        if stage_name:
            stages = self.with_copies(self.stages.find(place, stage_name))
        if not name:
            return [(s, k) for s in stages for k in range(len(self.machines[s].names))]
        if stage_name:
            return [(stage, self.machines[stage].find(place, name)) for stage in stages]
        found = self.machines_named(name)
        is_one = any(set(found) <= set(group) for group in self.same_machine) or (
            len({self.original_of(stage) for stage, _ in found}) == 1
        )
        if len(found) > 1 and not is_one and not (self.joins is None and self.is_one_machine(name)):
            raise InputError(
                f"{place}: several stages have a machine {shown(name)}; name its stage"
            )
        if not found:
            known = [name for stage in self.machines for name in stage.names]
            raise InputError(
                f"{place}: no stage has a machine {shown(name)}; {suggestion(name, known)}"
            )
        return found

    def _per_job(self, role: str, default: float | None) -> list[Any] | None:
        facts = self.of_job[role]
        return [facts.value(job, default) for job in range(len(self.jobs.names))] if facts else None

    def fields(self, order: list[int]) -> Fields:
        counts = [len(stage.names) for stage in self.machines]
        due = self._per_job("due", None)
        if due and any(time is not None and time < 0 for time in due):
            doubt("due dates before the plan's start count as due at the start")
        release, deadline = self._per_job("release", 0), self._per_job("hard_deadline", None)
        machines = [[(stage, machine) for machine in range(counts[stage])] for stage in order]
        fields: Fields = {
            "times": [self.times[stage] for stage in order],
            "release": release and np.maximum(release, 0),
            "due": due and [time and max(time, 0) for time in due],
            "weight": self._per_job("weight", 1),
            "size": self._per_job("size", 1),
            "deadline": deadline and [time and max(time, 0) for time in deadline],
            "job_names": self.jobs.names,
            "stage_names": [self.stages.names[stage] for stage in order],
            "machine_names": [self.machines[stage].names for stage in order],
        }
        if self.ready:
            fields["ready"] = [
                [max(self.ready.value(at, 0), 0) for at in stage] for stage in machines
            ]
        if self.crews:
            fields["crews"] = [self.crews.value(stage) for stage in order]
        if self.breaks:
            fields["breaks"] = [[self.breaks.get(at, []) for at in stage] for stage in machines]
        for key in ("setup", "initial_setup"):
            if any(key in tables for tables in self.setups.values()):
                fields[key] = [self.setups.get(stage, {}).get(key) for stage in order]
        if self.capacity:
            rows = ([self.capacity.value(at) for at in stage] for stage in machines)
            fields["capacity"] = [row if set(row) != {None} else None for row in rows]
        if self.shifts:
            fields["shifts"] = [
                [sorted(set(self.shifts.get(at, []))) for at in stage] for stage in machines
            ]
        fields |= self.orders.fields(order)
        return fields | self._family_fields(order) | self._stage_fields(order)

    def settle_families(self, with_setups: set[int]) -> None:
        """Once any stage has families of its own, each stage is on its own."""
        book, joins = self.orders, self.joins
        by_product: set[int] = set()
        linked = [stages for stages in self.linked_stages() if stages & with_setups]
        with_setups = with_setups.union(*linked)
        if book.routings and joins is not None:
            by_product = {at for at, own in enumerate(joins._families) if own.is_given}
        elif book.routings and (
            self.is_in_setups(book.products) or not self.is_in_setups(self.jobs)
        ):
            by_product = with_setups
        if not self.stage_families and (self.families or not by_product):
            self.families.fill_with_products(book, set(book.product) if self.families else set())
            return
        for stage, times in enumerate(self.times):
            jobs = set(np.flatnonzero(np.isfinite(times).any(axis=1)).tolist())
            own = self.stage_families.setdefault(stage, Families())
            if joins and joins._has_tables(stage) and not jobs and not own:
                # The shop's setups want a family that they know, even from jobs that pass by.
                own.note(0, joins._families[stage].names[0], "the plan", "the family")
            own.fill_blanks(self.families, jobs)
            if own or own.expected or stage in by_product:
                own.fill_with_products(book, jobs)
                own.expected += book.without_family(stage)
            own.fill_in_others(self.families, self.jobs, jobs)
        for stages in linked:
            group = [self.stage_families[stage] for stage in sorted(stages)]
            names = [name for own in group for name in (*own.register.names, *own.expected)]
            for own in group:
                own.expected = list(dict.fromkeys(names))

    def is_in_setups(self, names: Register) -> bool:
        return not self.words_in_setups.isdisjoint(map(folded, names.names))

    def capacities(self, stage: int) -> Floats:
        """Infinite for a machine that is no oven."""
        if self.joins and (own := self.joins.capacity[stage]) is not None:
            return own
        machines = range(len(self.machines[stage].names))
        return np.array([self.capacity.value((stage, at), np.inf) for at in machines])

    def _family_fields(self, order: list[int]) -> Fields:
        if any(self.stage_families.values()):
            stages = [self.stage_families[stage] for stage in order]
            return {
                "family": [own.numbers(self.jobs) if own else None for own in stages],
                "family_names": [own.register.names if own else None for own in stages],
            }
        if not self.families:
            return {}
        numbers = self.families.numbers(self.jobs)
        return {"family": numbers, "family_names": self.families.register.names}

    def _step(self, key: str, stage: int) -> Any:
        """A job's own transfer or longest wait overrides its stage's."""
        usual = self.of_stage[key].value(stage)
        if (key, stage) not in self.steps:
            return usual
        if usual is None and self.joins is not None:
            values, counts = np.unique(self.joins._by_job(key, stage), return_counts=True)
            usual = values[counts.argmax()]
        blank = NO_RULE[key] if usual is None else usual
        return [self.steps[key, stage].value(job, blank) for job in range(len(self.jobs.names))]

    def _stage_fields(self, order: list[int]) -> Fields:
        fields: Fields = {}
        for key, facts in self.of_stage.items():
            entries = [self._step(key, s) if key in NO_RULE else facts.value(s) for s in order]
            if any(entry is not None and entry is not False for entry in entries):
                fields[key] = entries
        return fields
