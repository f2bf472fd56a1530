"""Recordings that others published."""

import numpy as np
import pytest
from scipy import io


@pytest.mark.parametrize(
    "line, nodes, samples, segments",
    [
        ("netsim_csv/timeseries4.csv", 50, 200, 1),
        ("dream4/insilico_size10_1_timeseries.tsv", 10, 105, 5),
        ("fmri_nitime/fmri_timeseries.csv", 31, 250, 1),
        ("fmri_mtlnet/res_tcourse_L.txt --transpose", 13, 420, 1),
        ("neurolib_fmri_dti/gw_NAP_001/BOLD_rsfMRI.mat --transpose", 94, 355, 1),
        ("eeg_muse/subjecta-relaxed-1.csv", 5, 15204, 1),
        ("stocks/stock_prices.csv", 20, 896, 1),
        ("npy/forex.npy", 7, 250, 1),
        ("npy/oscillator_glass.npy --phases", 23, 2001, 1),
    ],
)
def test_shapes(infer, public_data, line, nodes, samples, segments):
    attrs = infer(f"{public_data}/series/{line}").attrs
    assert (attrs["nodes"], attrs["samples"], attrs["segments"]) == (nodes, samples, segments)


@pytest.mark.parametrize("version", ["4", "6", "7", "7_3"])
def test_matlab_versions(noise2net, public_data, version):
    path = public_data / "series" / "mat_versions_tiny" / f"two_dim_v{version}.mat"
    assert (
        "2 samples in 1 segment are too few for 20 nodes"
        in noise2net(["infer", path], status=2).stderr
    )


@pytest.mark.parametrize("simulation", [2, 4])
def test_netsim_pooled(infer, public_data, simulation):
    path = public_data / "series" / "netsim_mat" / f"sim{simulation}.mat"
    arcs = io.loadmat(path)["net"][0] > 0
    true = set(map(tuple, np.argwhere(np.triu(arcs | arcs.T, k=1))))
    found = set(map(tuple, infer(path).links))
    assert 2 * len(found & true) / (len(found) + len(true)) >= 0.95


@pytest.mark.slow
def test_measured_sets_fail_the_check_and_still_give_much_of_their_wiring(infer, public_data):
    scores = []
    for name in ("danube", "temperature", "chickenpox", "traffic", "flu_japan", "brain_gw"):
        path = public_data / "wired" / f"{name}.npy"
        result = infer(path, "--layout segments,time,nodes" if name == "brain_gw" else "")
        assert result.attrs["model_check"] == "failed"
        links = np.loadtxt(path.with_suffix(".links.csv"), int, delimiter=",", skiprows=1)
        true, found = set(map(tuple, np.sort(links))), set(map(tuple, result.links))
        scores.append(2 * len(found & true) / (len(found) + len(true)))
    assert np.mean(scores) >= 0.48
