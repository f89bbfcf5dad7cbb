"""Work that may have begun, with the ends that its own news gives it. Times are in millionths."""

from __future__ import annotations

from flowspan._model.calendar import FOR_GOOD, Calendar
from flowspan._model.exact import MILLION, millionths
from flowspan._model.facts import END_REPORTED, Cell
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import traces_by_machine
from flowspan._replanning.breaks import Breaks
from flowspan._replanning.durations import end_of_begun_work, end_under_new_breaks
from flowspan._replanning.news import News
from flowspan._replanning.turns import NOT_BEGUN, Turn, Work, turns_of, work_of


class Past:
    def __init__(self, plan: Schedule, news: News, breaks: Breaks) -> None:
        self.plan, self.now, self._breaks = plan, news.now, breaks
        self._shop, self._rules = plan.instance, rules_of(plan.instance)
        self._calendars = {place: breaks.calendar(place) for place in breaks.changes}
        self._traces = dict(zip(self._shop._real_machines, traces_by_machine(plan)))
        self._last_replan = millionths(plan._facts.now) if plan._facts else 0
        self.work = work_of(plan, news.now, news.reports)
        self.turns = turns_of(plan, list(self.work.values()), news.now)
        self.restarted: list[Cell] = []
        """Work that has begun, and that its machine is gone too soon to end."""
        self.since = min(map(self._take_news, self.turns), default=NOT_BEGUN)
        """When the plan first went wrong."""

    def has_begun(self, turn: Turn) -> bool:
        if turn.start != self.now:
            return turn.start < self.now
        return turn.is_reported or any(work.is_sure for work in turn.members)

    def is_set_up(self, turn: Turn) -> bool:
        """Whether only its setup has begun."""
        if self.has_begun(turn) or turn.setup_start >= min(self.now, turn.start):
            return False
        earlier, later = turn.before, turn.after
        while earlier and self.has_begun(earlier):
            earlier = earlier.before
        while later and not self.has_begun(later):
            later = later.after
        return earlier is None and later is None

    def last_begun(self, turn: Turn) -> Turn | None:
        """On its machine, before it."""
        last = turn.before
        while last and not self.has_begun(last):
            last = last.before
        return last

    def calendar(self, turn: Turn) -> Calendar:
        known = self._rules.calendars[turn.stage][turn.machine]
        return self._calendars.get(turn.place, known)

    def time(self, turn: Turn) -> int:
        """On a machine that a job is barred from, it is taken to need its longest time."""
        times = (
            self._rules.time(turn.stage, job, turn.machine)
            if self._shop.times[turn.stage][job, turn.machine] < NOT_BEGUN
            else max(self._rules.options[turn.stage][job].values())
            for job, _ in (work.cell for work in turn.members)
        )
        return max(time or 0 for time in times)

    def setup(self, turn: Turn) -> int:
        last = self.last_begun(turn)
        family = self._rules.family(last.stage, last.members[-1].cell[0]) if last else None
        for trace in self._traces[self._shop._places_of(*turn.place)]:
            if (last.start if last else -1) < millionths(trace.end) <= turn.start:
                family = trace.family
        return self._rules.changeover(*turn.place, family, turn.members[0].cell[0]) or 0

    def _take_news(self, turn: Turn) -> int:
        """Gives a turn the end that its own news makes. Returns when the plan first went wrong."""
        spans = self._breaks.changes.get(turn.place, ())
        changes = [
            max(a, turn.setup_start) for a, b in spans if a <= turn.end and b > turn.setup_start
        ]
        is_moved = any(work.is_changed for work in turn.members)
        is_told = any(work.is_news or work.latest_end < work.end for work in turn.members)
        is_cut = turn.after and turn.after.start < turn.end
        is_cut = is_cut and turn.after and any(work.is_news for work in turn.after.members)
        if not (changes or is_moved or is_told or is_cut):
            return NOT_BEGUN
        planned = [
            [millionths(own.item(work.cell)) for own in (self.plan.setup_start, self.plan.end)]
            for work in turn.members
        ]
        if turn.is_reported:
            for work in [work for work in turn.members if work.is_denied]:
                self.leave_behind(work)
        elif any(work.is_denied for work in turn.members):
            turn.setup_start = turn.start = turn.end = NOT_BEGUN
        if turn.start < NOT_BEGUN:
            if changes and not is_moved:
                self._take_breaks(turn, min(changes))
            self.set_end(turn, is_timed_anew=is_moved)
        ends = [
            min(end, work.end) for (_, end), work in zip(planned, turn.members) if end != work.end
        ]
        starts = [turn.setup_start, *(begun for begun, _ in planned)] * is_moved
        if is_moved and turn.after and not turn.after.is_reported:
            starts.append(turn.after.setup_start)  # It may have been overtaken.
        return min([*starts, *ends, *(time for time in changes if time <= turn.start), NOT_BEGUN])

    def _take_breaks(self, turn: Turn, since: int) -> None:
        known = self._rules.calendars[turn.stage][turn.machine].running
        for work in turn.members:
            is_told = work.report is not None and work.report.end is not None
            is_real = work.flags & END_REPORTED and work.end <= self._last_replan
            if not is_told and not is_real and work.end > max(since, turn.start):
                new = self.calendar(turn).running
                work.end = end_under_new_breaks(known, new, max(since, turn.start), work.end)

    def set_end(self, turn: Turn, is_timed_anew: bool) -> None:
        """A reported end holds for the rest of its load."""
        hours = self.calendar(turn).running
        told = [work.end for work in turn.members if work.report and work.report.end is not None]
        known = told or [work.end for work in turn.members if work.flags & END_REPORTED]
        is_open = any(work.report and work.report.is_open for work in turn.members)
        following = turn.after if turn.after and turn.after.is_reported else None
        if following and turn.is_reported and self._shop._is_oven(turn.stage)[turn.machine]:
            following = None  # The jobs of one load may be scanned a moment apart.
        for work in turn.members:
            if work.report and work.report.end is not None:
                continue
            if known and not (work.flags & END_REPORTED and work.end <= self._last_replan):
                work.end = max(known)
            elif is_timed_anew and not work.flags & END_REPORTED:
                work.end = end_of_begun_work(hours, turn.start, self.time(turn))
            latest = min(work.latest_end, following.start if following else NOT_BEGUN)
            is_real = work.flags & END_REPORTED and work.end <= self._last_replan
            if work.report.is_open if work.report else is_open and not work.is_sure:
                if work.end <= self.now:
                    # It is overdue, and is taken to need one more step of time.
                    step = MILLION // self._shop._engine.time_scale
                    work.end = hours.run(self.now, step)[1]
                    work.flags |= END_REPORTED
            elif latest < work.end and not is_real and (work.is_sure or turn.start < latest):
                work.end, work.flags = max(latest, turn.start), work.flags | END_REPORTED
            work.end = max(work.end, turn.start)
        turn.end = max(work.end for work in turn.members)
        if turn.end >= FOR_GOOD:
            if self.has_begun(turn):
                self.restarted += [work.cell for work in turn.members]
            turn.setup_start = turn.start = turn.end = NOT_BEGUN
            turn.is_reported = False
            for work in turn.members:
                work.is_sure, work.end = False, NOT_BEGUN

    def leave_behind(self, work: Work) -> None:
        work.turn.members.remove(work)
        work.turn = Turn(*work.turn.place, [work], NOT_BEGUN, NOT_BEGUN, NOT_BEGUN, False)

    def route(self, job: int) -> list[int]:
        return [stage for stage, own in enumerate(self.plan.machine[job].tolist()) if own >= 0]

    def next_stage(self, cell: Cell) -> int | None:
        return next((stage for stage in self.route(cell[0]) if stage > cell[1]), None)

    def departure(self, work: Work) -> int:
        """When the job frees its machine. It sets out in time for the start that it expects."""
        job, stage = work.cell
        if not self._rules.blocking[stage] or (onward := self.next_stage(work.cell)) is None:
            return work.end
        following, planned = (
            self.work.get((job, onward)),
            millionths(self.plan.leave.item(job, stage)),
        )
        goes = NOT_BEGUN
        if following and self.has_begun(following.turn):
            goes = following.turn.start - self._rules.transfer(stage, job)
        has_left = self.plan._facts is not None and work.cell in self.plan._facts.left
        is_unforeseen = millionths(self.plan.start.item(job, onward)) >= self.now
        if (has_left or is_unforeseen) and planned >= work.end:
            goes = min(goes, planned)
        return max(work.end, goes)
