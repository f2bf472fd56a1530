"""The places that hold the HDF5 content of a result: memory, a file on disk, or a group in one."""

import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from .. import _core
from ..errors import FileError
from ..inputs.tables import Array

MOST_BYTES_IN_MEMORY = 1 << 28  # a larger file stays on disk, and is read dataset by dataset


class InMemory:
    def __init__(self, image: bytes) -> None:
        self.image = image

    def open(self) -> h5py.File:
        return h5py.File(io.BytesIO(self.image), "r")

    def view(self, name: str) -> Array:
        """Returns a dataset; a contiguous one is a read-only view of the image."""
        with self.open() as file:
            data = file[name]
            if data.id.get_offset() is None:
                return np.asarray(data)
            return np.ndarray(data.shape, data.dtype, self.image, data.id.get_offset())

    def copy_to(self, path: Path) -> None:
        path.write_bytes(self.image)

    def add_to(self, inputs: _core.Inputs, name: str) -> str | Path:
        inputs.add_image(name, self.image)
        return name


class OnDisk:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._stamp = self._stamp_now()

    def _stamp_now(self) -> tuple[int, int] | None:
        status = self.path.stat() if self.path.is_file() else None
        return None if status is None else (status.st_size, status.st_mtime_ns)

    def _unchanged_path(self) -> Path:
        stamp = self._stamp_now()
        if stamp is None:
            raise FileError(f"there is no file {self.path}")
        self._stamp = self._stamp or stamp  # a shared disk may show a new file late
        if stamp != self._stamp:
            raise FileError(f"{self.path} has changed since it was opened; load it again")
        return self.path

    @contextmanager
    def open(self) -> Iterator[h5py.File]:
        with self._unchanged_path().open("rb") as raw, h5py.File(raw, "r") as file:
            yield file

    def view(self, name: str) -> Array:
        with self.open() as file:
            return np.asarray(file[name])

    def copy_to(self, path: Path) -> None:
        shutil.copyfile(self._unchanged_path(), path)

    def add_to(self, inputs: _core.Inputs, name: str) -> str | Path:
        return self._unchanged_path()

    def in_memory_if_small(self) -> "Source":
        """Copies a small file to memory, so that later changes to the file do not matter."""
        path = self._unchanged_path()
        return InMemory(path.read_bytes()) if path.stat().st_size <= MOST_BYTES_IN_MEMORY else self


class InGroup:
    """One part of a result, which is a group in that result's file."""

    def __init__(self, whole: "Source", name: str) -> None:
        self.whole, self.name = whole, name

    @contextmanager
    def open(self) -> Iterator[h5py.Group]:
        with self.whole.open() as file:
            yield file[self.name]

    def view(self, name: str) -> Array:
        return self.whole.view(f"{self.name}/{name}")

    def copy_to(self, path: Path) -> None:
        self._alone().copy_to(path)

    def add_to(self, inputs: _core.Inputs, name: str) -> str | Path:
        return self._alone().add_to(inputs, name)

    def __reduce__(self) -> tuple[type[InMemory], tuple[bytes]]:
        """A pickle of one part need not hold all the others."""
        return InMemory, (self._alone().image,)

    def _alone(self) -> InMemory:
        image = io.BytesIO()
        with self.open() as group, h5py.File(image, "w") as file:
            file.attrs.update(group.attrs)
            for name in group:
                group.copy(name, file)
        return InMemory(image.getvalue())


Source = InMemory | OnDisk | InGroup
