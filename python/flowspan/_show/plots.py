"""Charts. matplotlib is loaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flowspan._model.arguments import of_type, one_of
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_gantt(schedule: Schedule, ax: Axes | None = None, *, colour_by: str | None = None) -> Axes:
    """Draws a Gantt chart on `ax`, or on a new pyplot figure.

    `colour_by` is "job" or "family"; by default, family where the instance has families.
    By job, the lots of an order share a colour.
    """
    from flowspan._show import gantt

    of_type("schedule", schedule, Schedule)
    if colour_by is not None:
        one_of("colour_by", colour_by, ("job", "family"))
    return gantt.draw(schedule, ax or _new_axes(gantt.figure_size(schedule)), colour_by)


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draws the best value and the lower bound against time."""
    history = of_type("result", result, Result).history
    ax = ax or _new_axes((7, 4))
    times = [step.time for step in history] + [result.runtime]
    values = [step.objective for step in history] + [result.objective]
    # The first schedule can come before any bound.
    bounds = [step.lower_bound or float("nan") for step in history] + [result.lower_bound]
    ax.step(times, values, ".-", where="post", label=f"best: {result.objective:.10g}")
    ax.step(times, bounds, ".--", where="post", label=f"lower bound: {result.lower_bound:.10g}")
    ax.set(xscale="log", xlabel="seconds", ylabel="objective")
    ax.grid(alpha=0.3)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    return ax


def _new_axes(size: tuple[float, float]) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]
