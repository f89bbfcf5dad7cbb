"""Reads a command's files, and shows what they were taken for."""

from __future__ import annotations

import dataclasses
import sys
from argparse import Namespace
from pathlib import Path

from flowspan._formats.account import Account
from flowspan._formats.options import Options
from flowspan._formats.reading import instance_in, read_any
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule
from flowspan._show.printable import printable
from flowspan._show.report import table


def read_and_show(
    arguments: Namespace, path: Path, options: Options, shop: Instance | None = None
) -> Instance | Schedule:
    account = Account()
    found = read_any(path, dataclasses.replace(options, account=account), shop)
    in_full = arguments.command == "inspect"
    if in_full or account.layout:
        from flowspan._show.shop_text import shop_rows

        rows = [["read", f"{path}" + f": {account.layout}" * bool(account.layout)]]
        is_known = shop is not None or (
            arguments.command == "replan" and isinstance(found, Schedule)
        )
        rows += [] if is_known else shop_rows(instance_in(found), in_full)
        if isinstance(found, Schedule):
            rows.append(["schedule", f"{(found.machine >= 0).sum():,} operations"])
        rows += [
            ["code page", f"{page}, guessed; --encoding names another"]
            for page in account.code_pages
        ]
        rows += [["note", note] for note in dict.fromkeys(account.notes)]
        parts = [table(rows), *(_columns(account) if in_full else ())]
        # With --json, the output is one object and nothing else.
        stream = sys.stderr if getattr(arguments, "json", False) else sys.stdout
        if stream is sys.stdout and hasattr(arguments, "readings"):
            arguments.readings += parts  # They follow the answer.
        else:
            print("\n\n".join(parts), end="\n" if in_full else "\n\n", file=stream, flush=True)
    return found


def _columns(account: Account) -> list[str]:
    return [
        printable(f"{kind}, headed in {place}:")
        + "\n"
        + table([["", header or "(blank)", reading] for header, reading in columns])
        for kind, place, columns in account.tables
    ]
