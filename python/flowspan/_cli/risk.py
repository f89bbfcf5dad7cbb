"""The command `risk`: each order's chance of being on time."""

from __future__ import annotations

import json
import math
from argparse import Namespace
from typing import Any

import numpy as np

from flowspan._cli.files import read_valid_plan
from flowspan._model.arguments import whole_number
from flowspan._model.arrays import Floats
from flowspan._model.clock import moment_text
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import plain
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS
from flowspan._show.report import table

_CELLS_AT_ONCE = 2_000_000
_MOST_RESULTS = 50_000_000


def _share(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share <= 3 or (share >= 1 and not text.endswith("%")):
        raise InputError(f"--noise is {shown(text)}; write it as 15%, from 0% to 300%")
    return share


def _order_ends(plan: Schedule, noise: float, scenarios: int, seed: int) -> tuple[Floats, float]:
    """By scenario and order, and the share of the scenarios with a breach."""
    shop, draw = plan.instance, np.random.default_rng(seed)
    spread = math.sqrt(math.log1p(noise**2))  # Of a lognormal factor whose mean is 1.
    lots = np.concatenate([own for _, own in shop._orders])
    firsts = np.cumsum([0, *(len(own) for _, own in shop._orders)])[:-1]
    ends, broken = np.empty((scenarios, len(firsts))), 0
    for part in np.array_split(
        ends, min(scenarios * plan.machine.size // _CELLS_AT_ONCE + 1, scenarios)
    ):
        factors = draw.lognormal(-(spread**2) / 2, spread, (len(part), *plan.machine.shape))
        found = plan.simulate(factors)
        part[:] = np.maximum.reduceat(found.end[:, lots], firsts, axis=1)
        broken += int(np.count_nonzero(found.breaches))
    return ends, broken / scenarios


def _rounded_up(plan: Schedule, time: float) -> float:
    """A date to the minute, unless the plan counts seconds, and a number to four digits or more."""
    shop, steps = plan.instance, 10 ** min(max(3 - math.floor(math.log10(time or 1)), 2), 6)
    if shop.plan_start and shop.time_unit:
        steps = max(UNIT_SECONDS[shop.time_unit] // 60, 1)
    return plain(round(math.ceil(round(time * steps, 4)) / steps, 6))


def risk(arguments: Namespace) -> None:
    noise, plan = _share(arguments.noise), read_valid_plan(arguments)
    shop, seed = plan.instance, whole_number("--seed", arguments.seed, 0)
    scenarios = whole_number("--scenarios", arguments.scenarios, 1, _MOST_RESULTS // shop.jobs)
    ends, broken = _order_ends(plan, noise, scenarios, seed)
    likely = np.quantile(ends, 0.9, axis=0, method="inverted_cdf")
    dues = np.full(shop.jobs, math.inf) if shop.due is None else shop.due
    orders = [
        {
            "order": name,
            "due": None if math.isinf(due := dues.item(lots[0])) else plain(due),
            "planned_end": plain(plan.end[lots].max().item()),
            "on_time": None if math.isinf(due) else float((own <= due).mean()),
            "end_90": None if math.isinf(end) else _rounded_up(plan, end),
        }
        for (name, lots), own, end in zip(shop._orders, ends.T, likely.tolist())
    ]
    if arguments.json:
        print(json.dumps({"scenarios": scenarios, "breach_share": broken, "orders": orders}))
    else:
        print(_text(plan, orders, f"{scenarios:,} scenarios, with {100 * noise:g}% noise", broken))


def _text(plan: Schedule, orders: list[dict[str, Any]], title: str, broken: float) -> str:
    def when(time: float | None, blank: str = "") -> str:
        return blank if time is None else moment_text(plan.instance, time)

    def chance(share: float | None) -> str:
        return "" if share is None else f"{math.floor(round(share * 100, 6))}%"

    orders = sorted(orders, key=lambda own: 2 if own["on_time"] is None else own["on_time"])
    rows = [["order", "due", "planned end", "on time", "nine times in ten by"]] + [
        [
            own["order"],
            when(own["due"]),
            when(own["planned_end"]),
            chance(own["on_time"]),
            when(own["end_90"], "never"),
        ]
        for own in orders
    ]
    notes = ["Each machine keeps its sequence, and starts its work as soon as the rules allow."]
    if plan.now is not None:
        notes.append("Work that had begun at the last replan keeps its end.")
    if broken:
        notes.append(
            f"In {broken:.1%} of the scenarios, a longest wait, pin or deadline is broken."
        )
    return "\n\n".join([title, table(rows), "\n".join(notes)])
