"""Gives the columns of the tables of work their meanings, before any cell is read."""

from __future__ import annotations

from flowspan._formats.doubts import doubt
from flowspan._formats.shop.timing_columns import claim_timings
from flowspan._formats.tables.headers import bracketed, is_number, text_of
from flowspan._formats.tables.kinds import is_long, may_be_machines
from flowspan._formats.tables.ratios import FACTOR, timing_in
from flowspan._formats.tables.table import Table
from flowspan._formats.words import has_word, is_word, loose_key, meaning_of
from flowspan._model.errors import InputError, shown


def claim_columns(tables: dict[str, Table], notes: list[str]) -> None:
    for kind, table in tables.items():
        table.kind = _layout_of(table) if kind == "times" else kind
        if kind != "schedule":
            table.claim_declared()
        if table.kind in ("long", "routings"):
            table.require("product" if kind == "routings" else "job")
            _claim_step_numbers(table)
            claim_timings(table)
        if kind in ("times", "jobs"):
            table.also_called(lot_size="size")
        if table.kind == "long":
            _tell_ready_from_release(table)
    if orders := tables.get("orders"):
        orders.claim("quantity")
        orders.require("job", "product", "quantity")
    for counted, timed in (("orders", "routings"), ("times", "times")):
        if counted in tables and "quantity" in tables[counted].roles:
            _check_measure(tables[counted], tables[timed].measure if timed in tables else "", notes)


def _layout_of(times: Table) -> str:
    if not is_long(times) and "job" in times.roles:
        rest = [times.headers[at] for at in may_be_machines(times) if times.holds_times(at)]
        has_time = "time" in times.roles or any(map(timing_in, rest))
        times.is_one_stage = has_time and all(timing_in(own) or _is_fact(own) for own in rest)
    return "long" if is_long(times) else "wide"


def _is_fact(header: str) -> bool:
    return bool(meaning_of("rule", header)) or has_word("quantity", header)


def _claim_step_numbers(table: Table) -> None:
    columns = [at for at in table.others if is_word("step_number", table.headers[at])]
    columns = table.columns_for("step_number") + columns
    for at in [] if "step_number" in table.roles else columns[:1]:
        if "job" not in table.roles or all(map(is_number, table.texts(at))):
            table.assign("step_number", at)


def _tell_ready_from_release(table: Table) -> None:
    """With no machine in sight, a "ready time" that differs between jobs is theirs."""
    column = table.roles.get("ready")
    if column is None or column in table.stated or table.roles.keys() & {"machine", "release"}:
        return
    stage = table.roles.get("stage")
    pairs = {
        ("" if stage is None else text_of(row[stage]), text_of(row[column]))
        for _, row in table.rows()
    }
    if loose_key(table.headers[column]).startswith("ready") and len(dict(pairs)) < len(pairs):
        table.also_called(ready="release")


def _check_measure(table: Table, measure: str, notes: list[str]) -> None:
    """The quantities must be in the unit that the rates count, `measure`."""
    header = table.headers[table.roles["quantity"]]
    place, unit = table.place(table.header_index, table.roles["quantity"]), bracketed(header)
    if measure and not unit and loose_key(header) not in ("pcs", "pieces"):
        notes.append(f"quantities count in {shown(measure)}, as the rates do")
    elif measure and loose_key(unit).rstrip("s") != loose_key(measure).rstrip("s"):
        raise InputError(
            f"{place} is not in {shown(measure)}, as the rates are; convert one of them"
        )
    is_other = not measure and unit and not is_word("piece", unit)
    if FACTOR.search(header) or (is_other and not is_word("measure", unit)):
        raise InputError(
            f"{place} seems not to count single pieces; convert it, and head it 'quantity'"
        )
    if is_other:
        doubt(f"{place}: each {unit} counts as a piece in the routings; if so, head it 'quantity'")
