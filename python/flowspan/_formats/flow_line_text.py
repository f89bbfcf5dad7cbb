"""Benchmarks with one machine a stage: Taillard's files, and OR-Library's pairs."""

from __future__ import annotations

import re

import numpy as np

from flowspan._formats.doubts import doubt
from flowspan._formats.options import Options
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.sizes import check_size

_TITLE = re.compile(r"^[ \t#]*number of jobs, *number of machines.*$", re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]*)?")

Lines = list[tuple[int, list[str]]]
"""The number and the words of each line that has any."""


def is_taillard(text: str) -> bool:
    return _TITLE.match(text.lstrip()[:200]) is not None


def _lines(text: str) -> Lines:
    return [(at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]


def parse_taillard(text: str, options: Options) -> Instance:
    """A file may hold several instances, of which `options.sheet` picks one by its number."""
    blocks: list[Lines] = []
    for number, words in _lines(text):
        if is_taillard(" ".join(words)):
            blocks.append([])
        elif not words[0].lower().startswith(("processing", "#")):
            blocks[-1].append((number, words))
    choice = str(options.sheet or 1)
    if choice not in map(str, range(1, len(blocks) + 1)):
        raise InputError(f"sheet is {shown(choice)}; give a number from 1 to {len(blocks)}")
    if len(blocks) > 1 and options.sheet is None:
        message = f"read the first of {len(blocks)} instances; choose one by number (--sheet 2)"
        doubt(message)
    lines = blocks[int(choice) - 1]
    if (counts := _counts(lines)) is None:
        raise InputError(f"instance {choice} does not begin with the numbers of jobs and machines")
    (jobs, stages), times = counts, _numbers(lines[1:])
    if len(times) != jobs * stages:
        raise InputError(
            f"line {lines[0][0]} promises {stages} rows of {jobs} times, but {len(times)} times "
            "follow; check the counts"
        )
    options.account.layout = f"Taillard's format, instance {choice} of {len(blocks)}"
    return Instance(np.reshape(times, (stages, jobs, 1)))


def _counts(lines: Lines) -> tuple[int, int] | None:
    words = lines[0][1][:2] if lines else []
    if len(words) < 2 or not all(re.fullmatch("[0-9]{1,12}", word) for word in words):
        return None
    return int(words[0]), int(words[1])


def _numbers(lines: Lines) -> list[float]:
    for number, words in lines:
        for word in (word for word in words if not _NUMBER.fullmatch(word)):
            raise InputError(f"line {number}: a time is {shown(word)}; give a plain number")
    return [float(word) for _, words in lines for word in words]


def parse_untitled(text: str, options: Options) -> Instance | None:
    """The counts, and then rows whose shape tells the layout. `None` if it fits none."""
    lines = _lines(text)
    if (counts := _counts(lines)) is None:
        return None
    (jobs, stages), rows = counts, lines[1:]
    shape = (len(rows), *{len(words) for _, words in rows})
    if shape not in ((stages, jobs), (jobs, stages), (jobs, 2 * stages)):
        return None
    check_size(jobs, [1] * min(stages, 101))
    table = np.reshape(_numbers(rows), shape)
    if shape == (jobs, 2 * stages):
        is_in_order = (table[:, ::2] == np.arange(stages) + min(table[0, 0], 1)).all(axis=1)
        if not is_in_order.all():
            raise InputError(
                f"line {rows[is_in_order.argmin()][0]} does not pass the machines in order; "
                "in a flow shop every job does"
            )
        options.account.layout = "pairs of machine and time, with a row for each job"
        return Instance(table[:, 1::2].T[..., None])
    by_stage = shape == (stages, jobs)
    options.account.layout = f"a row of times for each {'stage' if by_stage else 'job'}"
    if jobs == stages or not by_stage:
        doubt(
            f"line {rows[0][0]}: read as {options.account.layout}, and one machine a stage; "
            "if that is wrong, give the machines of each stage, and then a row for each job"
        )
    return Instance((table if by_stage else table.T)[..., None])
