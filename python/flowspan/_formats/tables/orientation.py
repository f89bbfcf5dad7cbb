"""Which way a table of times lies: with its jobs down the side, or across the top."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import cache

from flowspan._formats.doubts import doubt
from flowspan._formats.tables.headers import split_unit, text_of
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word, listed, loose_key, meaning_of, meanings, outer_words
from flowspan._model.errors import shown
from flowspan._model.names import folded

FACTS = {"release", "due", "weight", "family"}
_SERIAL = re.compile(r"([^\W\d_]+)[ _#-]*[0-9]+|([^\W\d_]+)[ _-][A-Z]")
_CODE = re.compile(r"\S*[0-9]{3}\S*")
_STAGE_AND_MACHINE = re.compile(r"(?=.*[^\W\d]).+?(/|:|\||>| - ).+")
_LETTERS = {"j": "job", "m": "machine", "s": "stage", "op": "stage"}


def corner_roles(header: str) -> list[str | None]:
    """For a corner such as "Job / Machine", what the rows and the columns are."""
    roles = [meaning_of("column", part) for part in re.split(r"[/\\]", header)]
    return roles if len(roles) == 2 and "job" in roles and {"stage", "machine"} & {*roles} else []


def serial_of(names: Sequence[str]) -> str | None:
    """ "job" for J1, J2; "machine" for Machine A, Machine B; "" for any other one series."""
    stems = {match and (match[1] or match[2]).lower() for match in map(_SERIAL.fullmatch, names)}
    if len(stems) != 1 or not (stem := stems.pop()):
        return None
    role = _LETTERS.get(stem) or meaning_of("column", stem)
    return role if role in ("job", "stage", "machine") else ""


@cache
def _words_for_work() -> dict[str, str]:
    roles = ("stage", "machine", "time")
    return listed("process") | {k: role for k, role in meanings("column").items() if role in roles}


def names_work(text: str) -> bool:
    """Such as "Welding", "Lathe 1", "Machine II", "Time on M1" and "Deburr (min)"."""
    name, unit = split_unit(text)
    known = _words_for_work()
    return bool(unit) or loose_key(name) in known or any(outer_words(name, known))


def has_jobs_across(table: Table, corner: int, columns: list[int], known: Collection[str]) -> bool:
    """The corner says which way the table lies, unless the names along its sides show it."""
    title, headers = table.headers[corner], [split_unit(table.headers[at])[0] for at in columns]
    roles = {name: meaning_of("column", split_unit(name)[0]) for name in table.texts(corner)}
    labels = [name for name, role in roles.items() if role not in {*FACTS, "machine", "count"}]
    labels = [name for name in labels if not is_word("total", name)]
    stated = (corner_roles(title) or [meaning_of("column", title)])[0]
    if "job" not in table.roles or stated in ("stage", "machine"):
        return serial_of(labels) != "job"
    if (
        any(re.search(".(/|:|[|>]| - ).", name) for name in headers)
        or any(folded(name) in known for name in headers)
        or serial_of(headers) in ("stage", "machine")
        or serial_of(labels) == "job"
        or sum(map(bool, map(text_of, table.row_above()[columns[0] :]))) > 1
    ):
        return False
    is_blank = not title or title == "Unnamed: 0"
    if not is_blank and any(names_work(table.headers[at]) for at in columns):
        is_across = any(folded(name) in known for name in labels)
        is_sure = not is_across
    else:
        has_facts = bool(FACTS & set(roles.values()))
        is_across, is_sure = _by_names(headers, labels, known, is_blank, has_facts)
    if not is_sure:
        jobs = ", ".join(map(shown, (headers if is_across else labels)[:3]))
        doubt(
            f"{table.place(table.header_index, corner)}: took {jobs} for jobs; to settle it, put "
            "'stage' in this corner if the rows are stages, or else 'job', and state the stages "
            "(--stages)"
        )
    return is_across


def _by_names(
    headers: list[str], labels: list[str], known: Collection[str], is_blank: bool, has_facts: bool
) -> tuple[bool, bool]:
    """Whether the jobs are across the top, and whether that is beyond doubt."""
    are_jobs, are_numbers = serial_of(headers) == "job", all(map(str.isdigit, headers))
    are_short = all(len(name) < 2 or name.isdigit() for name in headers)
    are_bare = is_blank or are_short or serial_of(headers) == ""
    are_work = bool(labels) and all(map(names_work, labels)) and not any(map(names_work, headers))
    # One name, or one series such as "Test 1, Test 2", may as well be jobs.
    are_varied = len(labels) > 1 and serial_of(labels) != ""
    if are_work and (are_jobs or (are_short and are_varied)):
        return True, True
    are_stages = serial_of(labels) in ("stage", "machine") or (
        bool(labels) and all(map(_STAGE_AND_MACHINE.fullmatch, labels))
    )
    are_codes = all(map(_CODE.fullmatch, headers))
    are_words = all(
        name[:3].isalpha() and (len(name) > 2 or not name.isascii()) for name in labels
    ) and (serial_of(labels) is None or len(labels) == 1)
    # 10, 20, 30 are the steps of a routing.
    are_steps = are_numbers and all(name.endswith("0") and len(name) < 4 for name in headers)
    if (
        are_jobs
        or any(folded(name) in known for name in labels)
        or (are_stages and (are_bare or are_codes or has_facts))
        or (has_facts and are_bare)
        or (are_work and are_numbers)
        # "Deburr-1, Etch-1" are machines, whatever the jobs are called.
        or (
            are_work
            and are_varied
            and (are_bare or are_codes or not any(name[-1:].isdigit() for name in headers))
        )
        or (are_numbers and not are_steps and not is_blank and bool(labels) and are_words)
    ):
        return True, is_blank
    could_be_jobs = are_bare or (are_codes and "-" not in "".join(headers))
    is_open = (are_numbers and not are_steps) or (
        could_be_jobs and (are_words or any(map(names_work, labels[:50])))
    )
    return False, not (is_blank or is_open)
