"""Files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import FileError


@contextmanager
def pending_file(path: Path, force: bool) -> Iterator[Path]:
    """Yields a temporary path to write to, and renames that file to `path` if all goes well."""
    if path.exists() and not path.is_file():
        raise FileError(f"cannot write {path}: not a regular file")
    if path.exists() and not force:
        raise FileError(f"{path} exists; pass `force=True` to replace it, or choose another name")
    target = path.resolve()
    temporary = target.with_name(f"{target.name}.partial-{os.urandom(4).hex()}")
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file)
        temporary.replace(target)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
