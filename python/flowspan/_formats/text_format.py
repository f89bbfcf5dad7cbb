"""The literature's format: jobs, stages, machines per stage, then a row of times for each job."""

from __future__ import annotations

import re

import numpy as np

from flowspan._model.errors import InputError, shown
from flowspan._model.exact import as_text
from flowspan._model.instance import Instance
from flowspan._model.sizes import check_size


def is_literature(text: str) -> bool:
    """It opens with the two counts, where a table would have a title or a header."""
    # A table whose corner is blank has a name on each later line, or a cell more.
    header, _, rest = text.partition("\n")
    if header.startswith("\t") and re.match(r"[^\t\n]+\t", rest):
        return False
    return re.match(r"\s*[0-9]+\s+[0-9]+\s+[0-9]", text) is not None


def parse(text: str) -> Instance:
    words = (
        (number, word.group())
        for number, line in enumerate(text.splitlines(), 1)
        for word in re.finditer(r"\S+", line)
    )

    def take(what: str, pattern: str) -> tuple[int, float]:
        line, word = next(words, (0, ""))
        if not word:
            raise InputError(f"the file ends before {what}; check the counts at its top")
        if not re.fullmatch(pattern, word):
            raise InputError(f"line {line}: {what} is {shown(word)}; give a plain number")
        return line, float(word)

    def count(what: str) -> int:
        return int(take(what, r"[0-9]{1,12}")[1])

    jobs, stages = count("the number of jobs"), count("the number of stages")
    check_size(jobs, [1] * min(stages, 101))
    machines = [count(f"the number of machines in stage {stage + 1}") for stage in range(stages)]
    check_size(jobs, machines)
    times = np.empty((jobs, stages))
    for job in range(jobs):
        what = f"a time of job {job + 1}"
        lines, times[job] = zip(*(take(what, r"[0-9]{1,20}(\.[0-9]*)?") for _ in range(stages)))
        if lines[0] != lines[-1]:
            raise InputError(
                f"line {lines[0]} is short of times; give {stages}, one for each stage"
            )
    for line, word in words:
        raise InputError(f"line {line}: {shown(word)} follows the last job; check the counts")
    return Instance([np.repeat(times[:, [stage]], n, axis=1) for stage, n in enumerate(machines)])


def render(instance: Instance) -> str:
    for name, table in zip(instance.stage_names, instance.times):
        if not np.isfinite(table).all() or (table != table[:, :1]).any():
            raise InputError(
                f"the text format cannot hold the unequal or barred machines of stage {name}; "
                "write .json or .xlsx"
            )
    rows = np.column_stack([table[:, 0] for table in instance.times]).tolist()
    lines = [[instance.jobs], [instance.stages], instance.machines, *rows]
    return "".join("\t".join(map(as_text, line)) + "\n" for line in lines)
