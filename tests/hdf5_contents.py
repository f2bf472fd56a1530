"""Shared by the tests that compare whole files."""

import h5py


def contents(path):
    """The attributes and datasets, by name."""
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        datasets = {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}
        return {**file.attrs, **datasets}
