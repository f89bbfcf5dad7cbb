"""The rules of a stage, and the headers that give one by job."""

from __future__ import annotations

import re

from flowspan._formats.words import meaning_of

STAGE_RULES = ("transfer", "max_wait", "blocking", "unattended", "unbroken")

_WORDS = {
    "family": "family|제품군",
    "transfer": "transfer(?:[ _]time)?|이송시간",
    "max_wait": "(?:longest|max|maximum)[ _]wait|최대대기시간",
}
_FORMS = [
    (key, re.compile(form.format(words), re.IGNORECASE))
    for form in ("(.+)[ _](?:{})", "(?:{}) at (.+)")
    for key, words in _WORDS.items()
]


def stage_readings(header: str) -> list[tuple[str, str]]:
    """Gives ("family", "Oven") for "Oven family" and for "family at Oven"."""
    return [(key, match[1]) for key, form in _FORMS if (match := form.fullmatch(header))]


def rule_named(header: str) -> str | None:
    """Over times, a header such as "Complete" is a stage like any other."""
    meaning = meaning_of("rule", header)
    return None if meaning in ("done", "capable", "unit", "status") else meaning
