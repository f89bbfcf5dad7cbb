"""Cells that list names: "Die 4, 0.5 Operator", and "Leg, Top + 30"."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from flowspan._model.exact import as_text

Need = tuple[str, float]
"""A resource and its amount."""

_QUOTED = r'"(?:[^"]|"")*"'
# A comma within a leading number, or within a lag, is a decimal mark.
_ITEM = re.compile(
    rf"\s*(?:[0-9]+,(?=[0-9]+[\sx]))?(?:{_QUOTED}|\+ ?[0-9]+,[0-9]|[^,;\n\uff0c\u3001])+"
)
_AMOUNT = re.compile(r"([0-9]*[.,]?[0-9]+)(?: ?[x\u00d7*] |\u00d7| +)\s*(.+)", re.DOTALL)
_LAG = re.compile(rf"({_QUOTED}|.+?)\s*\+\s*([0-9].*)", re.DOTALL)
_PAIR = re.compile(r"(.+): ?([0-9].*)", re.DOTALL)
_NOTHING = ("", "-", "\u2013", "0", "no", "none", "n/a")


def _items(text: str, is_known: Callable[[str], bool], pair: str) -> list[str]:
    """A program writes a list in brackets, and a dict in braces. `pair` spells a dict's item."""
    if is_known(text):
        return [text]
    is_bracketed = text[:1] + text[-1:] in ("[]", "{}") and not re.search(r"[]}]", text[:-1])
    items = [item.strip() for item in _ITEM.findall(text[1:-1] if is_bracketed else text)]
    if is_bracketed:
        found = ((item, _PAIR.fullmatch(item) if text[0] == "{" else None) for item in items)
        items = [pair.format(_bare(own[1]), own[2]) if own else _bare(item) for item, own in found]
    return [item for item in items if item.lower() not in _NOTHING or is_known(item)]


def _bare(item: str) -> str:
    return item[1:-1] if re.fullmatch("'.+'", item) else item


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, name) else name


def _quoted(name: str) -> str:
    is_plain = not re.search(r'[,;\n\uff0c\u3001"+]|^[\[{]', name) and not _AMOUNT.fullmatch(name)
    return (
        name if is_plain and name.lower() not in _NOTHING else '"' + name.replace('"', '""') + '"'
    )


def needs_in(text: str, is_known: Callable[[str], bool] = lambda _: False) -> list[Need]:
    needs = []
    for item in _items(text, is_known, "{1} {0}"):
        match = None if is_known(item) else _AMOUNT.fullmatch(item)
        amount = float(match[1].replace(",", ".")) if match else 1
        needs.append((_unquoted(match[2] if match else item), amount))
    return needs


def needs_text(needs: Iterable[Need]) -> str:
    return ", ".join(
        f"{as_text(amount)} " * (amount != 1) + _quoted(name) for name, amount in needs
    )


def predecessors_in(text: str, is_known: Callable[[str], bool]) -> list[tuple[str, str]]:
    """Each with its lag as written, which may be blank."""
    items = _items(text, is_known, "{0} + {1}")
    matches = ((item, not is_known(item) and _LAG.fullmatch(item)) for item in items)
    return [(_unquoted(lag[1]), lag[2]) if lag else (_unquoted(item), "") for item, lag in matches]


def predecessors_text(jobs: Iterable[tuple[str, float]]) -> str:
    return ", ".join(_quoted(name) + f" + {as_text(lag)}" * (lag > 0) for name, lag in jobs)
