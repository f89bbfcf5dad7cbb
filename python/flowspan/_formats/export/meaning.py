"""An instance's fields without the differences that change nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._formats.export.tie_tables import amounts
from flowspan._model.arrays import Floats
from flowspan._model.instance import KEYS, Instance, are_equal
from flowspan._model.rules.steps import NO_RULE


def differences(one: Instance, other: Instance) -> list[str]:
    return [key for key in KEYS if not are_equal(_meaning(one, key), _meaning(other, key))]


def _meaning(shop: Instance, key: str) -> Any:
    value, stages = getattr(shop, key), range(shop.stages)
    if key == "family_names" or (key == "due" and value is not None and np.isinf(value).all()):
        return None
    if key == "family":
        return tuple(_families(shop, stage) for stage in stages)
    if key in ("setup", "initial_setup"):
        return tuple(_setups(shop, stage, value[stage], 1 + (key == "setup")) for stage in stages)
    if key in NO_RULE:
        return tuple(shop._by_job(key, stage) for stage in stages)
    if key == "capacity":
        return tuple(value[stage] if shop._is_oven(stage).any() else None for stage in stages)
    if key == "needs":
        return amounts(shop)
    if key in ("after", "pinned"):
        return _longest_lags(value) if key == "after" else shop._pins
    if key == "shifts":
        return [[set(map(tuple, own.tolist())) for own in stage] for stage in value]
    return value


def _longest_lags(arcs: Any) -> dict[tuple[int, int], float]:
    return {(first, then): lag for first, then, lag in sorted(arcs)}


def _families(shop: Instance, stage: int) -> tuple[list[str], bool]:
    """Each visitor's family, and whether names alone keep jobs out of one another's loads."""
    own = shop._families[stage]
    names = own.names if shop._is_by_stage else shop.family_names
    parts_loads = own.is_given and shop._is_oven(stage).any() and not shop._has_tables(stage)
    visitors = own.of_job[np.isfinite(shop.times[stage]).any(axis=1)]
    return [names[family] for family in visitors.tolist()], bool(parts_loads)


def _setups(shop: Instance, stage: int, table: Floats | None, depth: int) -> Floats | None:
    if table is None or not table.any():
        return None
    if shop._is_by_stage:
        order = np.argsort(shop._families[stage].names)
        return table[..., order] if depth == 1 else table[..., order[:, None], order]
    # Stages that share their families get tables of one size.
    missing = len(shop.family_names) - table.shape[-1]
    return np.pad(table, [(0, 0)] * (table.ndim - depth) + [(0, missing)] * depth)
