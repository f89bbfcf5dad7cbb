"""The table of stages: transfers, longest waits, blocking, and unattended and unbroken work."""

from __future__ import annotations

from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_rules import step_length
from flowspan._formats.shop.side_tables import note_crews
from flowspan._formats.shop.ties import note_needs
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.contents import yes_or_no
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.rule_words import STAGE_RULES
from flowspan._formats.tables.table import Table
from flowspan._model.errors import shown
from flowspan._model.rules.steps import NO_RULE


def read_stage_rules(draft: Draft, cells: Cells, table: Table) -> None:
    table.claim(*STAGE_RULES)
    keys = [key for key in STAGE_RULES if key in table.roles]
    table.require("stage", *["transfer"] * (not keys and "needs" not in table.roles))
    for index, row in table.rows():
        place = table.sheet.place(index)
        stage = draft.stages.find(place, table.name(index, row, "stage"))
        for key in keys:
            column = table.roles[key]
            value = (
                step_length(cells, table, index, row, column, key)
                if key in NO_RULE
                else yes_or_no(table.place(index, column), row[column])
            )
            if value is not None:
                what = f"{shown(table.headers[column])} of stage {shown(draft.stages.names[stage])}"
                draft.of_stage[key].note(stage, value, place, what)
        if "crews" in table.roles:
            note_crews(draft, cells, table, index, row, stage)
    stages = [draft.stages.find("", name) for name in table.names(table.rows(), "stage")]
    note_needs(
        draft,
        table,
        table.rows(),
        lambda at: [(None, s, None) for s in draft.with_copies(stages[at])],
    )
    warn_of_unused(table)
