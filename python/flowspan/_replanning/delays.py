"""Work that is not reported has run to plan, unless what happened before it pushed it back.

Only work from the earliest change on is looked at again. So news that is known, or that is about
the future, changes nothing that has begun. Times are in millionths.
"""

from __future__ import annotations

from collections import Counter

from flowspan._model.clock import moment_text
from flowspan._model.errors import InputError
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.facts import END_REPORTED
from flowspan._model.lookups import rules_of
from flowspan._replanning.past import Past
from flowspan._replanning.reports import named
from flowspan._replanning.turns import NOT_BEGUN, Turn, Work

Holds = dict[str | int, list[tuple[int, int, int]]]
"""By resource, or by stage for its crews: from, to and amount."""


def pass_on_delays(past: Past) -> None:
    _Delays(past).settle()


class _Delays:
    def __init__(self, past: Past) -> None:
        self._past, self._now = past, past.now
        self._shop, self._rules = past.plan.instance, rules_of(past.plan.instance)

    def settle(self) -> None:
        while self._past.since < self._now and self._push_all(self._past.since):
            pass
        for work in self._past.work.values():
            if work.report and work.report.must_fit:
                self._require_possible_end(work)

    def _push_all(self, since: int) -> bool:
        """Returns whether anything has moved."""
        holds: Holds = {}
        for turn in self._past.turns:
            if turn.is_reported:
                self._book(holds, turn, since)
        has_moved = False
        for turn in self._past.turns:
            if turn.start >= since:
                has_moved |= self._fit(turn) if turn.is_reported else self._push(turn, holds)
            if not turn.is_reported:
                self._book(holds, turn, since)
        return has_moved

    def _push(self, turn: Turn, holds: Holds) -> bool:
        if turn.setup_start == NOT_BEGUN:
            return False
        calendar, was = self._past.calendar(turn), (turn.setup_start, turn.start)
        has_setup = bool(self._past.setup(turn))
        claim = max(self._free_from(turn), turn.setup_start if has_setup else turn.start)
        begun, ready = self._set_up(turn, self._supplied(holds, turn, claim))
        start = max(ready, turn.start, *map(self._arrival, turn.members))
        if turn.start < start < self._now and calendar.is_unbroken:
            # It begins only where, as far as anyone knew, it could run through.
            known = self._rules.calendars[turn.stage][turn.machine]
            start = (known.process(start, self._past.time(turn)) or [NOT_BEGUN])[0]
        if start < self._now:
            start = calendar.staffed.stretch(start)[0]
        if turn.after and turn.after.is_reported and start > turn.start:
            is_passed = 2 * (turn.after.start - start) < self._past.time(turn)
            begun, start = (NOT_BEGUN, NOT_BEGUN) if is_passed else (begun, start)
        if sure := [work for work in turn.members if work.is_sure]:
            ends = (work.end if work.flags & END_REPORTED else work.latest_end for work in sure)
            if start > min(self._now - 1, *ends):
                begun, start = was
        if start >= self._now > turn.start or start == NOT_BEGUN:
            start = NOT_BEGUN
        turn.setup_start, turn.start = min(begun, start) if has_setup else start, start
        if start == NOT_BEGUN:
            turn.end = NOT_BEGUN
        elif start != was[1]:
            self._past.set_end(turn, is_timed_anew=True)
        return (turn.setup_start, turn.start) != was

    def _fit(self, turn: Turn) -> bool:
        """A reported start stands, and takes along only the jobs that had come by then."""
        late = [w for w in turn.members if not w.is_sure and self._arrival(w) > turn.start]
        for work in late:
            self._past.leave_behind(work)
        if late:
            self._past.set_end(turn, is_timed_anew=True)
        if any(work.is_changed for work in turn.members):
            last = self._past.last_begun(turn)
            planned = turn.setup_start if turn.setup_start < turn.start else NOT_BEGUN
            begun = min(planned, turn.start - self._past.setup(turn))
            turn.setup_start = min(max(begun, last.end if last else 0), turn.start)
        return bool(late)

    def _end_of(self, job: int, stage: int) -> int:
        work = self._past.work.get((job, stage))
        return work.end if work and self._past.has_begun(work.turn) else NOT_BEGUN

    def _arrival(self, work: Work) -> int:
        job, stage = work.cell
        if earlier := [own for own in self._past.route(job) if own < stage]:
            return self._end_of(job, earlier[-1]) + self._rules.transfer(earlier[-1], job)
        ends = (
            self._end_of(first, self._past.route(first)[-1]) + millionths(lag)
            for first, lag in self._shop._predecessors.get(job, ())
        )
        return max(ends, default=0)

    def _free_from(self, turn: Turn) -> int:
        if (last := turn.before) is None:
            return self._rules.ready[turn.stage][turn.machine]
        if not self._past.has_begun(last):
            return NOT_BEGUN
        return max(map(self._past.departure, last.members))

    def _needs(self, turn: Turn) -> Counter[str | int]:
        needs = Counter[str | int]()
        for work in turn.members if self._rules.has_needs else ():
            needs.update(self._rules.needs(turn.stage, work.cell[0], turn.machine))
        if self._shop.crews[turn.stage] and self._past.setup(turn):
            needs[turn.stage] = 1
        return needs

    def _book(self, holds: Holds, turn: Turn, since: int) -> None:
        """Work that is not reported keeps its place in each queue, unless it never began."""
        if turn.end < since or any(work.is_denied for work in turn.members):
            return
        for name, amount in self._needs(turn).items():
            end = turn.end if self._past.has_begun(turn) else NOT_BEGUN
            if isinstance(name, int):
                end = self._set_up(turn, turn.setup_start)[1]
            if end > turn.setup_start or end == NOT_BEGUN:
                begin = turn.setup_start if turn.is_reported else 0
                holds.setdefault(name, []).append((begin, end, amount))

    def _supplied(self, holds: Holds, turn: Turn, moment: int) -> int:
        needs = self._needs(turn)
        while moment < self._now:
            for name, amount in needs.items():
                count = (
                    self._shop.crews[name] if isinstance(name, int) else self._rules.resources[name]
                )
                held = [own for own in holds.get(name, ()) if own[0] <= moment < own[1]]
                if held and sum(own[2] for own in held) + amount > (count or 0):
                    moment = min(own[1] for own in held)
                    break
            else:
                break
        return moment

    def _set_up(self, turn: Turn, claim: int) -> tuple[int, int]:
        if claim >= self._now:
            return NOT_BEGUN, NOT_BEGUN
        setup = self._past.setup(turn)
        return self._past.calendar(turn).staffed.run(claim, setup) if setup else (claim, claim)

    def _require_possible_end(self, work: Work) -> None:
        what, turn = f"ended: {named(self._past.plan, work.cell)}", work.turn
        start = max(work.start, self._now) if turn.start == NOT_BEGUN else turn.start
        when = moment_text(self._shop, from_millionths(start))
        if not self._past.has_begun(turn):
            raise InputError(f"{what} has not started; it starts at {when} at the earliest")
        if work.end < start:
            raise InputError(f"{what} would end before its start at {when}; give a later time")
