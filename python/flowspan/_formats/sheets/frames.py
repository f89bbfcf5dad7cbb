"""pandas and polars frames. Neither is imported unless the user asks for one."""

from __future__ import annotations

from typing import Any

from flowspan._formats.sheets.sheet import MAX_CELLS, Sheet, too_many_cells
from flowspan._model.errors import InputError


def frame_sheet(frame: Any) -> Sheet:
    library = type(frame).__module__.partition(".")[0]
    if not hasattr(frame, "columns") or not hasattr(frame, "shape"):
        raise InputError(f"cannot read a {type(frame).__name__}; pass a file name or a data frame")
    if frame.shape[0] * frame.shape[1] > MAX_CELLS:
        raise too_many_cells()
    if library == "polars":
        header, rows = list(frame.columns), [list(row) for row in frame.rows()]
    else:
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.rename_axis(
                index=[name or "job" for name in frame.index.names]
            ).reset_index()
        header = [
            "/".join(str(part) for part in name if part != "") if isinstance(name, tuple) else name
            for name in frame.columns
        ]
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    # In a frame NaN is how a cell is left blank. Rows count from 0, as the frame shows them.
    rows = [[None if cell != cell else cell for cell in row] for row in rows]
    return Sheet("", [header, *rows], first_row=-1)
