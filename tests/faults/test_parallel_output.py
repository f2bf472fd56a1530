"""What HDF5 and MPI-IO are told when the ranks write one file together."""

import os

import h5py
import pytest

# So small that some of five ranks have nothing to write.
TINY = "--network small-world --nodes 6 --mean-degree 2 --samples 24"
WRITERS = [f"run {TINY} -o out.h5", f"simulate {TINY} -o out.h5", f"run {TINY} --checkpoint out.h5"]


@pytest.mark.parametrize("line", WRITERS)
def test_all_ranks_open_the_same_datasets(noise2net, line):
    noise2net(line, ranks=5, wrapper=noise2net.preloading())
    counts = {len(noise2net.traced("dataset", rank)) for rank in range(5)}
    assert len(counts) == 1 and counts != {0}


@pytest.mark.parametrize("line", WRITERS)
def test_hints_reach_the_making_of_the_file(noise2net, line):
    hints = "--io-hints striping_factor=7,romio_ds_write=disable"
    noise2net(f"{line} {hints}", ranks=2, wrapper=noise2net.preloading())
    assert noise2net.traced("striping") == [7]
    with h5py.File("out.h5") as file:
        assert file.attrs["nodes"] == 6


@pytest.mark.parametrize("hints", ["striping_factor", "a=1,=2", "a=", f"{'k' * 300}=1"])
def test_bad_hints_are_refused_at_once(noise2net, hints):
    done = noise2net(f"run --samples 1e11 -o out.h5 --io-hints {hints}", status=2)
    assert "KEY=VALUE" in done.stderr and os.listdir() == []
