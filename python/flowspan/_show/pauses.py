"""When a machine stands still, as spans for a chart."""

from __future__ import annotations

import numpy as np

from flowspan._model.arrays import Floats


def gaps(spans: Floats, begin: float, end: float) -> Floats:
    """The rows of from and to that the spans leave free between two moments."""
    spans = spans[(spans[:, 0] < end) & (spans[:, 1] > begin) & (spans[:, 0] < spans[:, 1])]
    spans = spans[np.argsort(spans[:, 0])]
    froms, tos = np.maximum.accumulate(np.append(begin, spans[:, 1])), np.append(spans[:, 0], end)
    free: Floats = np.column_stack([froms, tos])[tos - froms > 5e-7]
    return free


def off_shift(shifts: Floats, since: float, until: float, most: int) -> Floats | None:
    """The time outside a machine's shifts, or `None` if they repeat more than `most` times."""
    if not len(shifts):
        return np.empty((0, 2))
    begin, end, every = shifts[shifts[:, 0] < until].T
    end = np.where(end - begin >= every, np.inf, end)  # It runs into its own next turn.
    every = np.where(np.isfinite(every) & np.isfinite(end), every, 2 * until)
    skipped = np.maximum(since - end, 0) // every * every
    begin, end = begin + skipped, end + skipped
    # Nothing matters once such a shift has begun.
    horizon = begin[np.isinf(end)].min(initial=until)
    repeats = np.maximum(horizon - begin, 0) // every
    if repeats.sum() > most:
        return None
    spans = [
        np.arange(count + 1)[:, None] * period + [first, last]
        for first, last, period, count in zip(begin, end, every, repeats)
    ]
    return gaps(np.vstack([np.empty((0, 2)), *spans]), since, until)
