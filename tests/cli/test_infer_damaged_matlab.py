"""A MATLAB file is refused if it claims more than it holds, and never for its other variables."""

import struct
import zlib
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from scipy import io, sparse

SERIES = np.random.default_rng(1).normal(size=(60, 5))
HEADER_BYTES = 128
FIRST_LENGTH = 32  # where a variable's shape starts


def saved(value):
    file = BytesIO()
    io.savemat(file, {"x": value})
    return file.getvalue()[:HEADER_BYTES], bytearray(file.getvalue()[HEADER_BYTES:])


def as_compressed(stream):
    return struct.pack("<II", 15, len(stream)) + stream


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("value", [SERIES, {"a": 1}, np.array(["a", 1], object), "text"])
def test_a_shape_that_is_too_large(noise2net, value, compress):
    header, variable = saved(value)
    struct.pack_into("<I", variable, FIRST_LENGTH, 5000)
    if compress:
        variable = as_compressed(zlib.compress(variable))
    Path("x.mat").write_bytes(header + variable + saved(SERIES)[1])
    assert "cut short or damaged" in noise2net("infer x.mat", status=2).stderr


def test_one_wrong_bit_in_compressed_numbers(noise2net):
    header, variable = saved(SERIES)
    stream = bytearray(zlib.compress(variable, level=0))
    stream[1000] ^= 1
    Path("x.mat").write_bytes(header + as_compressed(stream))
    assert "cut short or damaged" in noise2net("infer x.mat", status=2).stderr


@pytest.mark.parametrize("compress", [False, True])
def test_a_whole_workspace_is_not_damaged(noise2net, compress):
    workspace = {
        "cells": np.array(["é", {"a": [], "b": {}}, np.zeros((0, 9))], object),
        "structs": np.zeros((2, 3), [("a", float), ("long_name", int)]),
        "object": io.matlab.MatlabObject(np.zeros((1, 1), [("a", object)]), "mine"),
        "sparse": sparse.csc_matrix(([1.0], ([7], [3])), (10**6, 100)),
        "complex": 1j,
        "x": SERIES,
    }
    io.savemat("x.mat", workspace, do_compression=compress)
    assert "60 in 1 segment" in noise2net("infer x.mat --dataset x").stdout
