"""Orders and routings while their tables are being read."""

from __future__ import annotations

from dataclasses import dataclass, field

from flowspan._formats.shop.registers import Register
from flowspan._model.rules.products import Routing
from flowspan._model.sizes import MAX_ENTRIES, Fields


@dataclass
class OrderBook:
    """Empty where the source gives times instead."""

    products: Register = field(default_factory=lambda: Register("product", MAX_ENTRIES))
    routings: list[Routing] = field(default_factory=list)
    product: dict[int, str] = field(default_factory=dict)
    quantity: dict[int, float] = field(default_factory=dict)
    lot_size: dict[int, float] = field(default_factory=dict)
    places: list[str] = field(default_factory=list)
    """Of the orders, which are the jobs."""

    def without_family(self, stage: int) -> list[str]:
        """The products that visit a stage, and have no family there."""
        rows = [row for row in self.routings if row.stage == stage]
        others = {row.product for row in rows if row.family is not None}
        return list(dict.fromkeys(row.product for row in rows if row.product not in others))

    def fields(self, order: list[int]) -> Fields:
        if not self.routings:
            return {}
        jobs = range(len(self.places))
        return {
            "product": list(map(self.product.get, jobs)),
            "quantity": list(map(self.quantity.get, jobs)),
            "routings": [row._replace(stage=order.index(row.stage)) for row in self.routings],
        }
