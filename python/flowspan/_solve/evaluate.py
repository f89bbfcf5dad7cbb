"""Values and schedules for chromosomes and job orders, and bounds on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flowspan._model.arguments import of_type, one_of, thread_count
from flowspan._model.arrays import Floats
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.keys import DECODERS, key_table, order_table
from flowspan._model.objective import Objective, goal_of
from flowspan._model.schedule import Schedule, from_engine

_LISTS = (list, tuple)


def _engines(instance: Instance, objectives: Any) -> tuple[core.Objective, ...]:
    if not objectives:
        raise InputError("objective is an empty list; give at least one")
    return tuple([goal_of(instance, own).engine for own in objectives])


def evaluate(
    instance: Instance,
    keys: Any,
    decoder: str = "assign_first",
    *,
    objective: Objective | Sequence[Objective] = "makespan",
    threads: int | None = None,
) -> Floats:
    """One objective value for each row of `keys[chromosome, gene]`.

    A chromosome has `stages * jobs` genes in [0, 1]; a single one gives an array of one value.
    C-contiguous float64 keys are read in place, so do not change them during the call.
    A chromosome that leaves some job without a place has the value infinity.
    A list of objectives gives an array [row][objective], from one decoding of each row.
    """
    own: Any = objective
    # For one row, even the call to goal_of would add a twentieth.
    if type(own) is str and type(instance) is Instance and own in instance._goals:
        is_list, goals = False, instance._goals[own].engines
    else:
        is_list = type(own) in _LISTS
        goals = _engines(instance, own) if is_list else goal_of(instance, own).engines
    if instance._ties:
        instance._refuse_ties("the decoders")
    if threads is not None:
        threads = thread_count(threads)
    # The engine takes ready arguments at once, and returns None for any that need a second look.
    values = core.evaluate(instance._engine, goals, keys, decoder, threads)
    if values is None:
        keys, decoder = key_table(instance, keys, True), one_of("decoder", decoder, DECODERS)
        values = core.evaluate(instance._engine, goals, keys, str(decoder), threads)
        assert values is not None
    return values.reshape(-1, len(goals)) if is_list else values


def decode(instance: Instance, keys: Any, decoder: str = "assign_first") -> Schedule:
    """The schedule that one chromosome stands for."""
    keys = key_table(of_type("instance", instance, Instance), keys, False)
    instance._refuse_ties("the decoders")
    try:
        columns = core.decode(instance._engine, keys, one_of("decoder", decoder, DECODERS))
    except core.OperationError as error:
        raise instance._no_schedule(error) from None
    return from_engine(instance, columns)


def evaluate_orders(
    instance: Instance,
    orders: Any,
    *,
    objective: Objective | Sequence[Objective] = "makespan",
    threads: int | None = None,
) -> Floats:
    """One objective value for each row of `orders`, a permutation of the jobs.

    The first stage takes the jobs in that order and later stages in order of arrival. Each
    operation goes to the machine that would finish it soonest. A list of objectives gives an array
    [row][objective].
    """
    own: Any = objective
    is_list = type(own) in _LISTS
    goals = _engines(instance, own) if is_list else goal_of(instance, own).engines
    instance._refuse_ties("a job order")
    orders = order_table(instance, orders, True)
    values = core.evaluate_orders(instance._engine, goals, orders, thread_count(threads))
    return values.reshape(-1, len(goals)) if is_list else values


def decode_order(instance: Instance, order: Any) -> Schedule:
    """The schedule that `evaluate_orders` builds from one job order."""
    order = order_table(of_type("instance", instance, Instance), order, False)
    instance._refuse_ties("a job order")
    try:
        return from_engine(instance, core.decode_order(instance._engine, order))
    except core.OperationError as error:
        raise instance._no_schedule(error) from None


def lower_bound(instance: Instance, objective: Objective = "makespan") -> float:
    """A value that no schedule beats, found without search. `solve` may prove a higher one."""
    goal = goal_of(instance, objective)
    unlimited = (core.Stopwatch(), None, None, None)
    return goal.value(core.lower_bound(instance._engine, goal.engine, unlimited))
