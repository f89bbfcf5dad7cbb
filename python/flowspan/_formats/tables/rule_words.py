"""Headers that mean something only in their own table.

Anywhere else "size" or "transfer" may be a machine, a family, or a column that is left out.
"""

from __future__ import annotations

import re

RULE_SPELLINGS = {
    "size": "size jobsize lotsize 크기",
    "capacity": "capacity ovencapacity loadcapacity 용량",
    "transfer": "transfer transfertime transport transporttime 이송시간 이동시간",
    "max_wait": "longestwait maxwait maximumwait maxwaittime 최대대기 최대대기시간",
    "blocking": "blocking 블로킹",
    "unattended": "unattended 무인 무인운전",
    "unbroken": "unbroken 중단불가",
    "days": "days day weekdays weekday date dayordate tage 요일",
    "every": "every repeat repeats repeatevery 주기",
}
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
