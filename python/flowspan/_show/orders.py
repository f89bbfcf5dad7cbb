"""Lateness by order. An order counts once, at its last lot's end."""

from __future__ import annotations

from typing import NamedTuple

from flowspan._model.instance import Instance
from flowspan._model.measures import job_ends
from flowspan._model.schedule import Schedule


class Order(NamedTuple):
    """A job that is no lot is an order of its own."""

    number: int
    name: str
    lots: list[int]
    last: int
    """The lot that ends last."""
    end: float
    lateness: float
    """NaN where it has no due time."""

    @property
    def late_by(self) -> float:
        return self.lateness if self.lateness > 0 else 0


def has_lots(shop: Instance) -> bool:
    return "lot_of" in shop._fields


def orders_of(schedule: Schedule) -> list[Order]:
    ends, lateness, orders = job_ends(schedule).tolist(), schedule.lateness.tolist(), []
    for number, (name, lots) in enumerate(schedule.instance._orders):
        last = max(reversed(lots), key=ends.__getitem__)
        orders.append(Order(number, name, lots, last, ends[last], lateness[last]))
    return orders


def orders_by_job(schedule: Schedule) -> list[Order]:
    found = {job: order for order in orders_of(schedule) for job in order.lots}
    return [found[job] for job in range(schedule.instance.jobs)]


def latest_first(schedule: Schedule) -> list[Order]:
    """All orders, by how late they are, and then by their ends."""
    return sorted(orders_of(schedule), key=lambda order: (-order.late_by, -order.end))


def late_orders(schedule: Schedule) -> list[Order]:
    """Latest first."""
    return [order for order in latest_first(schedule) if order.late_by]
