"""The program's files, judged by h5py and NumPy."""

import csv
import os
import socket
from pathlib import Path

import numpy as np
import pytest
from hdf5_contents import contents

DYNAMICS = ["consensus", "rossler", "rossler-nonidentical", "kuramoto"]
SMALL = "--nodes 40 --mean-degree 6 --samples 16000"


def test_result_is_numpys_pseudo_inverse_of_the_saved_series(noise2net):
    options = f"{SMALL} --measurement-noise 0.001 --replicas 5"
    noise2net(f"simulate {options} -o series.h5", ranks=2)
    summary = noise2net(f"run {options} -o result.h5 --edges links.csv", ranks=3).stdout
    series, result = contents("series.h5")["series"], contents("result.h5")
    assert series.shape == (5, 3200, 40)
    series -= series.mean(axis=2, keepdims=True)
    series -= series.mean(axis=1, keepdims=True)
    correlation = np.einsum("rti,rtj->ij", series, series) / 16000
    laplacian = 0.1 * np.linalg.pinv(correlation, rcond=1e-10)
    np.testing.assert_allclose(result["correlation"], correlation, atol=1e-13)
    np.testing.assert_allclose(result["laplacian"], laplacian, atol=1e-9)

    edges = np.argwhere(np.triu(laplacian <= result["threshold"], k=1))
    assert result["edges"].dtype == np.int64
    assert result["edges"].tolist() == edges.tolist() == result["true_edges"].tolist()
    np.testing.assert_allclose(result["edge_weights"], -laplacian[tuple(edges.T)], atol=1e-9)
    counts, _ = np.histogram(
        result["laplacian"][np.tril_indices(40, -1)], result["histogram/edges"]
    )
    assert counts.tolist() == result["histogram/counts"].tolist()
    assert np.corrcoef(result["degree_estimate"], np.bincount(edges.ravel()))[0, 1] > 0.97
    assert (result["format_version"], result["ranks"], result["srel"], result["srnl"]) == (
        1,
        3,
        1,
        1,
    )
    assert result["rules/name"].tolist() == [b"auto", b"analytic", b"gap"]
    assert result["mean_degree"] == 6 and 0 < result["dt"] <= result["interval"] == 0.01
    with open("links.csv") as file:
        assert [
            [int(r["source"]), int(r["target"])] for r in csv.DictReader(file)
        ] == edges.tolist()
    assert summary.count(f"{len(edges)} found by auto") == 1


@pytest.mark.parametrize("dynamics", ["rossler-nonidentical", "kuramoto"])
def test_rank_count_changes_nothing(noise2net, dynamics):
    options = f"--network scale-free --nodes 60 --samples 4000 --burn-in 1 --dynamics {dynamics}"
    for ranks in (1, 2, 3, 4, 6):
        noise2net(f"simulate {options} -o series{ranks}.h5", ranks)
        noise2net(f"run {options} -o result{ranks}.h5", ranks)
        series = contents(f"series{ranks}.h5")["series"]
        assert series.tobytes() == contents("series1.h5")["series"].tobytes()
        result, alone = contents(f"result{ranks}.h5"), contents("result1.h5")
        assert result["edges"].tolist() == alone["edges"].tolist()
        assert np.abs(result["laplacian"] - alone["laplacian"]).max() < 1e-9


@pytest.mark.parametrize("dynamics", DYNAMICS)
@pytest.mark.parametrize("network", ["karate.gml", "dolphins.gml", "s208_st.txt"])
def test_public_networks_have_no_wrong_link(noise2net, public_data, network, dynamics):
    noise2net(
        [
            "run",
            "--network",
            public_data / "networks" / network,
            "--dynamics",
            dynamics,
            "-o",
            "result.h5",
        ]
    )
    result = contents("result.h5")
    assert result["edges"].tolist() == result["true_edges"].tolist()


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_isolated_nodes_and_components_are_named_and_do_no_harm(noise2net, dynamics):
    ring = "".join(f"n{i} n{(i + step) % 20}\n" for i in range(20) for step in (1, 2))
    Path("parts.txt").write_text(ring + "a b\nb c\nalone alone\n")
    done = noise2net(f"run --network parts.txt --dynamics {dynamics} -o result.h5", ranks=2)
    assert done.stderr.count("1 isolated node (alone)") == done.stderr.count("2 components") == 1
    result = contents("result.h5")
    assert result["node_names"][-1] == b"alone"
    assert result["edges"].tolist() == result["true_edges"].tolist()


@pytest.mark.parametrize(
    "options",
    ["--measurement-noise 10", "--dynamics kuramoto --noise 1e5 --interval 0.0005 --burn-in 0.01"],
)
def test_nodes_that_look_independent_are_not_all_linked(noise2net, options):
    assert "warning" in noise2net(f"run {SMALL} {options} -o result.h5").stderr
    assert contents("result.h5")["srnl"] > 0.98


def test_more_ranks_than_nodes(noise2net):
    Path("path.txt").write_text("a b\nb c\n")
    noise2net("run --network path.txt --samples 8000 -o result.h5", ranks=5)
    assert contents("result.h5")["edges"].tolist() == [[0, 1], [1, 2]]


def test_weights_and_directions_reach_the_simulation(noise2net):
    noise2net("run --nodes 40 --mean-degree 6 --weighted -o weighted.h5")
    result = contents("weighted.h5")
    np.testing.assert_allclose(result["edge_weights"], result["true_weights"], atol=0.15)
    noise2net("run --nodes 100 --directed --samples 40000 -o directed.h5")
    result = contents("directed.h5")
    assert (
        np.corrcoef(result["degree_estimate"], np.bincount(result["true_edges"][:, 1]))[0, 1] > 0.9
    )


@pytest.mark.parametrize(
    "line, notes",
    [
        ("run --network arrows.txt --directed", 1),
        ("run --nodes 8 --mean-degree 4 --directed --dry-run", 1),
        ("sweep --nodes 8,9 --mean-degree 4 --directed", 1),
        ("sweep --network arrows.txt --directed --estimator pinv,lagged", 0),
        ("run --network arrows.txt --directed --estimator lagged", 0),
        ("run --network lines.mtx --directed", 0),
    ],
)
def test_a_directed_network_suggests_the_estimator_for_directions(noise2net, line, notes):
    Path("arrows.txt").write_text("a b\nb c\nc a\n")
    Path("lines.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"
    )
    assert noise2net(f"{line} --samples 2000").stderr.count("--estimator lagged") == notes


def test_a_short_record_says_so_and_knows_its_errors(noise2net, root):
    done = noise2net(["run", "--config", root / "config" / "short-record.ini", "-o", "result.h5"])
    assert "peaks overlap" in done.stderr
    result = contents("result.h5")
    expected = result["expected_false_links"] + result["expected_missed_links"]
    assert 0.5 < expected / (result["rules/false_links"][0] + result["rules/missed_links"][0]) < 2


def test_fewer_samples_than_nodes_give_a_warning_and_no_nan(noise2net):
    line = "run --nodes 40 --samples 24 --estimator pinv -o result.h5"
    assert "rank 16, not 39" in noise2net(line).stderr
    for name, value in contents("result.h5").items():
        assert np.asarray(value).dtype.kind != "f" or np.isfinite(value).all(), name


def test_programs_without_a_launcher_share_no_folder_and_leave_none(noise2net, tmp_path):
    # A file in the place of Open MPI's shared folder stops whatever relies on that.
    shared = tmp_path / f"ompi.{socket.gethostname().split('.')[0]}.{os.getuid()}"
    shared.touch()
    alone = ["env", "-u", "OMPI_MCA_orte_tmpdir_base", f"TMPDIR={tmp_path}"]
    noise2net("run --nodes 20 --samples 2000 -o result.h5", wrapper=alone)
    assert {path.name for path in tmp_path.iterdir()} == {shared.name, "result.h5"}


def test_a_result_that_is_named_like_a_table_gets_a_warning(noise2net):
    line = "run --nodes 10 --mean-degree 4 --samples 9000"
    assert noise2net(f"{line} -o links.csv", ranks=2).stderr.count("--edges writes the links") == 1
    assert "HDF5" not in noise2net(f"{line} -o result.h5 --edges found.csv").stderr
