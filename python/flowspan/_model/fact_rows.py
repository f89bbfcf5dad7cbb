"""Facts as rows, which is how JSON, workbooks and pickles all hold them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from flowspan._model import facts as known
from flowspan._model.arguments import one_of, real_number
from flowspan._model.arrays import frozen
from flowspan._model.errors import InputError
from flowspan._model.exact import plain
from flowspan._model.facts import Cell, Changes, Facts, LatenessChange, Shift, Trace
from flowspan._model.instance import Instance
from flowspan._model.names import Directories, Directory

KEYS = ("fact", "job", "stage", "machine", "time", "before", "text")
NUMBERS = ("time", "before")
Row = dict[str, Any]

_FLAGS = {
    "begun": known.BEGUN,
    "start reported": known.BEGUN | known.START_REPORTED,
    "end reported": known.BEGUN | known.END_REPORTED,
    "start and end reported": known.BEGUN | known.REPORTED,
    "setup begun": known.SET_UP,
    "waits too long after": known.WAITS_TOO_LONG,
}
_WORDS = {flags: word for word, flags in _FLAGS.items()}
_SHIFTS = ("new", "retimed from", "moved from")
_OF_OPERATIONS = (*_FLAGS, *_SHIFTS, "left")
_KINDS = ("now", "retired", "last family", "awaits", "gone", "lateness", *_OF_OPERATIONS)


def fact_rows(shop: Instance, facts: Facts) -> Iterator[Row]:
    def of(fact: str, cell: Cell, **more: Any) -> Row:
        job, stage = shop.job_names[cell[0]], shop.stage_names[cell[1]]
        return {"fact": fact, "job": job, "stage": stage, **more}

    yield {"fact": "now", "time": facts.now}
    if facts.retired_at is not None:
        yield {"fact": "retired", "time": facts.retired_at}
    for stage, machine, end, family in facts.traces:
        place = {"stage": shop.stage_names[stage], "machine": shop.machine_names[stage][machine]}
        name = shop._families[stage].names[family]
        yield {"fact": "last family", **place, "time": end, "text": name}
    for job, (time, name) in facts.awaited.items():
        yield {"fact": "awaits", "job": shop.job_names[job], "time": time, "text": name}
    yield from ({"fact": "gone", "text": name} for name in facts.gone)
    for job, stage in np.argwhere(facts.flags).tolist():
        flags = facts.flags.item(job, stage)
        for part in filter(None, (flags & ~known.WAITS_TOO_LONG, flags & known.WAITS_TOO_LONG)):
            yield of(_WORDS[part], (job, stage))
    yield from (of("left", cell, time=time) for cell, time in facts.left.items())
    for cell, (was_on, start, is_move) in facts.changes().shifts.items():
        if was_on is None:
            yield of("new", cell)
        else:
            name = shop.machine_names[cell[1]][was_on]
            yield of(_SHIFTS[1 + is_move], cell, machine=name, time=start)
    for order, before, after, why in facts.changes().lateness:
        earlier = {} if before is None else {"before": before}
        yield {"fact": "lateness", "job": order, "time": after, **earlier, "text": why}


def facts_from(shop: Instance, rows: Iterable[tuple[str, Mapping[str, Any]]]) -> Facts:
    """Each row comes with its place. Those of jobs that were edited away are passed over."""
    names, flags = Directories(shop), np.zeros((shop.jobs, shop.stages), np.int64)
    moments: dict[str, float] = {}
    left, shifts, awaited, traces, gone, changes = {}, {}, {}, [], [], []
    for place, row in rows:
        fact, text = one_of(f"{place}: fact", row.get("fact"), _KINDS), str(row.get("text", ""))
        job = names.jobs.get(str(row.get("job")))
        if fact in ("now", "retired"):
            moments[fact] = _time(place, row)
        elif fact == "gone":
            gone.append(text)
        elif fact == "lateness":
            before = None if row.get("before") is None else _time(place, row, "before")
            changes.append(LatenessChange(str(row.get("job")), before, _time(place, row), text))
        elif fact == "last family":
            stage, machine = names.machine(place, (row.get("stage"), row.get("machine")))
            family = Directory("family", shop._families[stage].names).find(place, text)
            traces.append(Trace(stage, machine, _time(place, row), family))
        elif job is not None and fact == "awaits":
            awaited[job] = _time(place, row), text
        elif job is not None:
            cell = job, names.stages.find(place, row.get("stage"))
            if fact in _FLAGS:
                flags[cell] |= _FLAGS[fact]
            elif fact == "left":
                left[cell] = _time(place, row)
            elif fact == "new":
                shifts[cell] = Shift(None, None, False)
            else:
                machine = names.machines[cell[1]].find(place, row.get("machine"))
                shifts[cell] = Shift(machine, _time(place, row), fact == "moved from")
    if "now" not in moments:
        raise InputError("the facts lack the row 'now'; put it back, with the time of the replan")
    flags[flags & known.BEGUN > 0] &= ~known.SET_UP
    return Facts(
        moments["now"],
        frozen(flags),
        left,
        moments.get("retired"),
        tuple(sorted(traces, key=lambda trace: trace.end)),
        awaited,
        tuple(gone),
        partial(Changes, shifts, tuple(changes)),
    )


def _time(place: str, row: Mapping[str, Any], key: str = "time") -> float:
    return plain(real_number(f"{place}: {key}", row.get(key), 0, 2**53))
