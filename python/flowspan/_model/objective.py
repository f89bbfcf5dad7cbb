"""Objectives, and the whole-number costs that the engine counts them in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from flowspan._model.arguments import one_of, real_number
from flowspan._model.engine import core
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance

Objective = str | Mapping[str, float]

MEASURES = (
    "makespan",
    "total_tardiness",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_setup",
)
DUE_MEASURES = ("total_tardiness", "max_tardiness", "tardy_jobs")
_LARGEST_COST = 2**120


def weights_of(objective: Objective) -> dict[str, Fraction]:
    """The measures that count, with their exact weights."""
    if not isinstance(objective, Mapping):
        return {one_of("objective", objective, MEASURES): Fraction(1)}
    weights = {}
    for name, given in objective.items():
        weight = real_number(f"objective[{shown(name)}]", given, 0, 1e15)
        one_of("objective", name, MEASURES)
        if weight > 0:
            # A weight such as 1/3 stays a small fraction instead of seventeen digits.
            exact = Fraction(repr(weight))
            simple = exact.limit_denominator(10**6)
            weights[name] = simple if float(simple) == weight else Fraction(f"{weight:.9g}")
    if not weights:
        raise InputError("objective has no positive weight; give one, such as {'makespan': 1}")
    return weights


def has_due_dates(instance: Instance) -> bool:
    return instance.due is not None and bool(np.isfinite(instance.due).any())


class Goal:
    """An objective on one instance. A value in the user's unit is `cost * unit`."""

    def __init__(self, instance: Instance, objective: Objective, needs_due: bool = True) -> None:
        self.weights = weights_of(objective)
        for name in self.weights.keys() & DUE_MEASURES:
            if needs_due and not has_due_dates(instance):
                raise InputError(
                    f"objective {name} needs due dates, and no job has one; "
                    "give due, or choose another objective"
                )
        self.stated: Objective = (
            objective
            if isinstance(objective, str)
            else {name: float(weight) for name, weight in self.weights.items()}
        )
        time, weight = instance._engine.time_scale, instance._engine.weight_scale
        scales = (time, time * weight, time, weight, time * weight, time)
        rates = [Fraction(self.weights.get(name, 0), n) for name, n in zip(MEASURES, scales)]
        self.unit = Fraction(
            math.gcd(*(rate.numerator for rate in rates)),
            math.lcm(*(rate.denominator for rate in rates)),
        )
        coefficients = [int(rate / self.unit) for rate in rates]
        if max(*coefficients, self.unit.denominator) > _LARGEST_COST:
            raise InputError("objective: its weights are too far apart; bring them closer")
        ratio = (float(self.unit.numerator), float(self.unit.denominator))
        self.engine = core.Objective(instance._engine, coefficients, ratio)
        self.engines = (self.engine,)

    def value(self, cost: int) -> float:
        numerator, denominator = cost * self.unit.numerator, self.unit.denominator
        return numerator / denominator if numerator % denominator else numerator // denominator

    def cost_at_most(self, value: float) -> int:
        """The largest cost whose value does not exceed `value`."""
        if abs(value) > _LARGEST_COST * self.unit:
            return int(math.copysign(_LARGEST_COST, value))
        cost = math.floor(Fraction(value) / self.unit)
        return cost + (self.value(cost + 1) <= value)


def goal_of(instance: Instance, objective: Objective) -> Goal:
    """The goal, made once for each objective, since hosts ask for the same one in a loop."""
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise InputError(f"instance is of type {kind}; pass an Instance, or read one with fs.read")
    key = objective if type(objective) is str else repr(objective)
    goal: Goal | None = instance._goals.get(key)
    if goal is None:
        if len(instance._goals) > 32:
            instance._goals.clear()
        goal = instance._goals[key] = Goal(instance, objective)
    return goal


def measure_label(shop: Instance, name: str) -> str:
    """Says so where job weights count, lest a weight be taken for a number of jobs."""
    is_weighted = name in ("total_tardiness", "tardy_jobs", "total_flow_time")
    return f"weighted {name}" if is_weighted and (shop.weight != 1).any() else name
