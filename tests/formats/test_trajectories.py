"""A seed means the same trajectory, to the bit, in every release and on every processor and stack.

The digests are of /series as release 0.1.0 wrote it on x86-64. Never rewrite them.
"""

import hashlib

import h5py
import pytest

DIGESTS = {
    "--dynamics consensus": "70273f7379c8a203",
    "--dynamics consensus --directed --weighted --noise-max 5": "53d6aa217df97cad",
    "--dynamics rossler --network small-world --replicas 11": "df3826758fac60f4",
    "--dynamics rossler-nonidentical --scheme heun --replicas 3": "c3a7fb0107d2acaa",
    "--dynamics kuramoto --network scale-free --measurement-noise 0.01": "d5bae5cd9e7687d6",
    "--dynamics kuramoto --directed --weighted --seed 9876543210": "9b0e9f2679cece88",
}


@pytest.mark.parametrize("options", DIGESTS)
def test_a_trajectory_has_the_released_bits(noise2net, options):
    noise2net(f"simulate --nodes 30 --mean-degree 6 --samples 2000 {options} -o series.h5")
    with h5py.File("series.h5") as file:
        assert hashlib.sha256(file["series"][()].tobytes()).hexdigest()[:16] == DIGESTS[options]


def test_the_links_are_found_from_it(noise2net):
    summary = noise2net("run --nodes 30 --mean-degree 6 --samples 20000").stdout
    assert "1.000000  1.000000" in summary
