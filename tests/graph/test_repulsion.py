"""Repulsive links are simulated and found, in generated networks and in files."""

import csv

import h5py
import numpy as np

SMALL = "--nodes 60 --samples 60000 --solver cholesky"


def weights_in(path):
    with h5py.File(path) as file:
        np.testing.assert_array_equal(file["edges"], file["true_edges"])
        return file["edge_weights"][()], file["true_weights"][()]


def test_they_are_found_from_the_option_or_from_a_files_weights(noise2net):
    done = noise2net(f"run {SMALL} --network regular --repulsive 0.2 -o drawn.h5", ranks=2)
    found, true = weights_in("drawn.h5")
    assert "warning" not in done.stderr and sorted(true) == [-0.5] * 72 + [1] * 288
    np.testing.assert_allclose(found, true, atol=0.25)
    noise2net("run --samples 60000 --network drawn.h5 --weighted -o read.h5")
    np.testing.assert_allclose(weights_in("read.h5"), [found, true], atol=1e-6)
    # The estimator is not told a file's signs, so where it cannot look for them it must say so.
    done = noise2net("run --samples 20000 --network drawn.h5 --weighted --measurement-noise 1e-4")
    assert "the true network has repulsive links" in done.stderr


def test_those_that_cannot_be_found_get_a_warning(noise2net):
    done = noise2net(f"run {SMALL} --repulsive 0.2 --repulsive-strength 0.01")
    assert "no repulsive link stands out" in done.stderr
    done = noise2net("run --nodes 30 --samples 2000 --repulsive 0.2 --estimator fit --dimension 3")
    assert "--estimator fit cannot find repulsive links" in done.stderr
    assert "no effect without --network lattice or --network geometric" in done.stderr


def test_a_sweep_varies_them_on_a_file(noise2net):
    np.savetxt("ring.txt", sum(np.roll(np.eye(24), step, axis=0) for step in (1, 2, 5, 7, 10)))
    noise2net("sweep --network ring.txt --repulsive 0,0.2 --samples 40000 --table table.csv")
    with open("table.csv") as table:
        plain, signed = csv.DictReader(table)
    assert (plain["repulsive"], signed["repulsive"], signed["f1"]) == ("0", "0.2", "1")
    assert signed["gap_missed_links"] == "24"  # that rule finds only the attractive links
