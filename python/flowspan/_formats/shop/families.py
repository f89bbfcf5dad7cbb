"""The jobs' families, in the whole shop or in one stage."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flowspan._formats.shop.order_book import OrderBook
from flowspan._formats.shop.registers import Facts, Register
from flowspan._formats.tables.table import Row, Table, each_cell
from flowspan._model.sizes import MAX_JOBS


class Families:
    """False until a job has one."""

    def __init__(self) -> None:
        self.register, self.of_job = Register("family", MAX_JOBS), Facts()
        self.expected: list[str] = []
        """Those that the routings name, which later orders may have."""

    def __bool__(self) -> bool:
        return bool(self.of_job)

    def note(self, job: int, name: str, place: str, what: str) -> None:
        self.of_job.note(job, self.register.names[self.register.add(place, name)], place, what)

    def note_column(
        self,
        table: Table,
        rows: Sequence[Row],
        jobs: list[int],
        column: int,
        what: Callable[[int], str],
    ) -> None:
        names = each_cell(rows, column, lambda index, row: table.text(index, row, column, "family"))
        numbers = self.register.add_column(table, rows, names)
        spelt = [self.register.names[numbers[name]] if name else None for name in names]
        self.of_job.note_column(table, rows, jobs, spelt, what)

    def numbers(self, jobs: Register) -> list[int]:
        """By job. A job with a blank family is one of its own."""
        names = (self.of_job.value(job, own) for job, own in enumerate(jobs.names))
        return [self.register.add("family", name) for name in names]

    def fill_blanks(self, general: Families, visitors: set[int]) -> None:
        """A stage's blanks take the job's general family."""
        for job in sorted(visitors & general.of_job.keys() - self.of_job.keys()):
            self.note(job, *general.of_job[job], "the family")

    def fill_with_products(self, book: OrderBook, visitors: set[int]) -> None:
        """An order with no family is of its product's own."""
        for job in sorted(visitors & book.product.keys() - self.of_job.keys()):
            self.note(job, book.product[job], book.places[job], "the family")

    def fill_in_others(self, general: Families, jobs: Register, visitors: set[int]) -> None:
        """A job that skips the stage needs no family, and gets any."""
        expected = [(name, "the routings") for name in self.expected]
        stand_in = next(iter(self.of_job.values() or expected or general.of_job.values()), None)
        for job in range(len(jobs.names)):
            if stand_in and job not in visitors and job not in self.of_job:
                self.note(job, stand_in[0], stand_in[1], "the family")
