"""Reading and replacing whole files."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path

from flowspan._model.errors import InputError

MAX_FILE_BYTES = 400_000_000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How xlsx and ods files begin, and how xls files do."""


@contextlib.contextmanager
def naming(path: object) -> Iterator[None]:
    """Puts the file's name before any error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: too large for the memory available; split it") from None


def _cause(error: OSError | ValueError) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_cause(error)}; check the name and folder") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB; split the shop")
    if not data.strip():
        raise InputError("the file is empty; `flowspan template` writes one to start from")
    return data


@contextlib.contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """The real target behind any link, and a name beside it that is cleared up afterwards."""
    draft = None
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise InputError(f"cannot be written: there is no folder {path.parent}; create it")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError("cannot be written: it is read-only or not a file; use another name")
        draft = target.with_name(f".flowspan-{os.urandom(6).hex()}.tmp")
        yield target, draft
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot be written: {_cause(error)}; any earlier file is intact"
        ) from None
    finally:
        if draft is not None:
            with contextlib.suppress(OSError):
                draft.unlink()


def ensure_writable(path: Path) -> None:
    """Fails now as `replace_file` would fail later."""
    with naming(path), _draft_beside(path) as (target, draft):
        draft.write_bytes(b"\0")
        if target.exists():
            # On Windows this fails while a spreadsheet program has the file open.
            target.open("ab").close()


def replace_file(path: Path, data: bytes) -> None:
    with _draft_beside(path) as (target, draft):
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
