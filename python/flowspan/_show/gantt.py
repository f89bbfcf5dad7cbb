"""The Gantt chart."""

from __future__ import annotations

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from flowspan._model.clock import moment, moment_text
from flowspan._model.exact import MILLION
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS
from flowspan._show.lettering import Lettering

Bar = tuple[float, float, float]
"""Row, from and to."""

BAR_HEIGHT, STAGE_GAP = 0.72, 0.6
LABEL_SIZES = (9, 7, 5.5)
MOST_IN_LEGEND = 12
_LATE = "#C00000"
_STYLES: dict[str, dict[str, Any]] = {
    "busy at the start": {
        "facecolor": "white",
        "edgecolor": "#666666",
        "hatch": "////",
        "linewidth": 0.6,
    },
    "setup": {"facecolor": "#444444", "linewidth": 0},
    "break": {
        "facecolor": "#E2E2E2",
        "edgecolor": "#9A9A9A",
        "hatch": "..",
        "linewidth": 0,
        "zorder": 3,
    },
    "late": {"facecolor": "none", "edgecolor": _LATE, "linewidth": 1.6, "zorder": 2.5},
}


def figure_size(schedule: Schedule) -> tuple[float, float]:
    """With many jobs on a machine, wider, and tall enough for labels to stand upright."""
    shop = schedule.instance
    crowd, rows = shop.jobs / min(shop.machines), sum(shop.machines) + STAGE_GAP * (shop.stages - 1)
    upright = max(Lettering.points(name[:20], LABEL_SIZES[-1]) for name in shop.job_names) + 6
    row = max(0.42, upright / 72 / BAR_HEIGHT * (15 < crowd < 400))
    return min(max(10, 3 + 0.22 * crowd), 36), min(1.8 + row * rows, 60)


def gantt_bytes(schedule: Schedule, suffix: str) -> bytes:
    figure, buffer = Figure(figsize=figure_size(schedule), layout="constrained"), io.BytesIO()
    draw(schedule, figure.add_subplot(), None)
    figure.savefig(buffer, format=suffix[1:], dpi=130)
    return buffer.getvalue()


def _palette(count: int) -> Any:
    """Light enough for black labels. Neighbouring numbers get far-apart hues."""
    colours = np.array([colormaps["tab20"](at)[:3] for at in (0, 2, 4, 8, 18, 12, 16, 10, 6)])
    shades = np.vstack([1 - (1 - colours) * strength for strength in (0.55, 0.3, 0.75)])
    return shades[np.arange(count) % len(shades)]


class _Chart:
    def __init__(self, schedule: Schedule, ax: Axes, by_family: bool) -> None:
        shop = self.shop = schedule.instance
        self.schedule, self.ax, self.by_family = schedule, ax, by_family
        machines = [name for stage in shop.machine_names for name in stage]
        families = shop.family_names if by_family else ()
        self.letter = Lettering([*shop.job_names, *shop.stage_names, *machines, *families])
        self.tops = np.cumsum([0, *(count + STAGE_GAP for count in shop.machines)])
        self.operations = [op for stage in schedule._operations for line in stage for op in line]
        self.until = max(schedule.makespan, 1e-6) * 1.01
        self.origin, self.scale = 0.0, 1.0
        if shop.plan_start is not None and shop.time_unit is not None:
            moment(shop, self.until)  # Refuses a plan that outruns the calendar.
            self.origin = float(dates.date2num(shop.plan_start))  # type: ignore[no-untyped-call]
            self.scale = UNIT_SECONDS[shop.time_unit] / UNIT_SECONDS["days"]
        self.legend: list[Patch] = []

    def x(self, time: Any) -> Any:
        return self.origin + self.scale * time

    def bars(self, bars: Sequence[Bar], height: float = BAR_HEIGHT, **style: Any) -> None:
        row, left, right = np.array(bars, float).reshape(-1, 3).T
        xs, ys = (
            self.x(np.array([left, left, right, right])),
            row + np.c_[[-1, 1, 1, -1]] * height / 2,
        )
        self.ax.add_collection(
            PolyCollection(list(np.stack([xs.T, ys.T], axis=2)), **style), autolim=False
        )

    def marks(self, meaning: str, bars: Sequence[Bar], height: float = BAR_HEIGHT) -> None:
        if bars:
            self.bars(bars, height, **_STYLES[meaning])
            self.legend.append(Patch(label=meaning, **_STYLES[meaning]))

    def draw_work(self) -> list[Bar]:
        shop, ops = self.shop, self.operations
        groups = shop.family if self.by_family else np.arange(shop.jobs)
        colours = _palette(int(groups.max()) + 1)
        work = [
            (self.tops[op.stage] + op.machine, op.start / MILLION, op.end / MILLION) for op in ops
        ]
        outline = 0.5 if len(ops) < 3000 else 0
        self.bars(
            work,
            facecolor=colours[groups[[op.job for op in ops]]],
            edgecolor="#333333",
            linewidth=outline,
        )
        present = np.unique(groups).tolist()
        if self.by_family and len(present) <= MOST_IN_LEGEND:
            self.legend += [
                Patch(facecolor=colours[at], label=self.letter(shop.family_names[at]))
                for at in present
            ]
        setups = [
            (bar[0], op.setup_start / MILLION, op.setup_end / MILLION)
            for op, bar in zip(ops, work)
            if op.setup
        ]
        self.marks("setup", setups, BAR_HEIGHT / 2)
        self.marks(
            "late", [bar for op, bar in zip(ops, work) if self.schedule.lateness[op.job] > 0]
        )
        busy, breaks = [], []
        for stage, top in enumerate(self.tops[:-1]):
            for machine, spans in enumerate(shop.breaks[stage]):
                ready = shop.ready[stage].item(machine)
                busy += [(top + machine, 0.0, ready)] * (ready > 0)
                breaks += [
                    (top + machine, *span)
                    for span in spans.tolist()
                    if span[0] < min(span[1], self.until)
                ]
        self.marks("busy at the start", busy)
        self.marks("break", breaks, 0.9)
        return work

    def draw_axes(self) -> None:
        shop, ax, style = self.shop, self.ax, self.letter.style
        ax.set_xlim(self.x(0), self.x(self.until))
        ax.set_ylim(self.tops[-1] - STAGE_GAP - 0.35, -0.65)
        step = 1 + sum(shop.machines) // 250
        rows = [
            (top + k, name)
            for top, names in zip(self.tops, shop.machine_names)
            for k, name in enumerate(names)
        ][::step]
        ax.set_yticks(
            [row for row, _ in rows], [self.letter(name) for _, name in rows], fontsize=9, **style
        )
        for stage, (top, count) in enumerate(zip(self.tops, shop.machines)):
            place: dict[str, Any] = {
                "transform": ax.get_yaxis_transform(),
                "va": "center",
                "fontsize": 10,
            }
            ax.text(
                1.008, top + (count - 1) / 2, self.letter(shop.stage_names[stage]), **place, **style
            )
            if stage:
                ax.axhline(top - (1 + STAGE_GAP) / 2, color="#999999", linewidth=0.7)
        if isinstance(shop.plan_start, datetime):
            locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        ending = "ends" if shop.plan_start else f"{shop.time_unit or 'time'}; makespan"
        ax.set_xlabel(f"{ending} {moment_text(shop, self.schedule.makespan)}")
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="x", color="#EBEBEB")
        ax.set_axisbelow(True)

    def draw_legend(self) -> None:
        labels = [str(patch.get_label()) for patch in self.legend]
        entry = max(self.letter.points(label, 8) for label in labels) + 30
        room = self.ax.get_window_extent().width * 72 / self.ax.figure.dpi
        legend = self.ax.legend(
            self.legend,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=max(1, int(room / entry)),
            borderaxespad=0.2,
            frameon=False,
            fontsize=8,
        )
        for text in legend.get_texts():
            text.update(self.letter.style)

    def draw_labels(self, work: list[Bar]) -> None:
        """Each name goes on its bar's longest stretch without a break, as large as fits."""
        figure: Any = self.ax.figure.figure
        if figure.get_layout_engine() is not None:
            figure.draw_without_rendering()
        box = self.ax.get_window_extent()
        points_per_time = box.width * 72 / figure.dpi / self.until
        height = box.height * 72 / figure.dpi / (self.tops[-1] - STAGE_GAP + 0.3) * BAR_HEIGHT
        for op, (row, left, right) in zip(self.operations, work):
            if (right - left) * points_per_time < LABEL_SIZES[-1]:
                continue
            stretches: list[tuple[float, float]] = []
            begin = left
            for stop, resume in sorted(self.shop.breaks[op.stage][op.machine].tolist()):
                if stop < right and resume > begin:
                    stretches, begin = [*stretches, (stop - begin, begin)], resume
            length, begin = max([*stretches, (right - begin, begin)])
            name, room = self.letter(self.shop.job_names[op.job]), length * points_per_time
            for rotation, along, across in ((0, room, height), (90, height, room)):
                size = next(
                    (
                        s
                        for s in LABEL_SIZES
                        if self.letter.points(name, s) < along - 1 and s < across
                    ),
                    None,
                )
                if size is not None:
                    place: dict[str, Any] = {
                        "ha": "center",
                        "va": "center",
                        "rotation": rotation,
                        "in_layout": False,
                    }
                    self.ax.text(
                        self.x(begin + length / 2),
                        row,
                        name,
                        fontsize=size,
                        zorder=4,
                        **place,
                        **self.letter.style,
                    )
                    break


def draw(schedule: Schedule, ax: Axes, colour_by: str | None) -> Axes:
    has_families = "family" in schedule.instance._fields
    chart = _Chart(schedule, ax, has_families if colour_by is None else colour_by == "family")
    work = chart.draw_work()
    chart.draw_axes()
    if chart.legend:
        chart.draw_legend()
    chart.draw_labels(work)
    return ax
