"""Options for large runs."""

import os

import h5py
import numpy as np
import pytest

RUN = "run --nodes 60 --samples 30000"


def line_of(summary, label):
    return next(line for line in summary.splitlines() if line.startswith(label))


def test_solvers_and_mixed_precision_find_the_same(noise2net):
    results = {}
    for options in ("--solver svd", "--solver eigen", "--solver cholesky", "--precision mixed"):
        noise2net(f"{RUN} {options} -o result.h5 --force", ranks=2)
        with h5py.File("result.h5") as file:
            results[options] = file["laplacian"][()], file["edges"][()].tolist()
    expected, links = results.pop("--solver svd")
    for options, (laplacian, found) in results.items():
        assert found == links
        assert 0 < np.abs(laplacian - expected).max() < (1e-4 if "mixed" in options else 1e-8)


def test_integer_sums_agree_with_numpy_and_do_not_depend_on_the_ranks(noise2net):
    noise2net("simulate --nodes 45 --samples 9000 --replicas 1 -o series.h5")
    with h5py.File("series.h5") as file:
        series = file["series"][()].reshape(-1, 45)
    np.save("series.npy", 1e-9 * series + 1e-3)
    expected = 1e-18 * np.cov((series - series.mean(axis=1, keepdims=True)).T, bias=True)
    found = []
    for ranks in (1, 3):
        done = noise2net(f"infer series.npy --precision integer -o {ranks}.h5", ranks=ranks)
        assert "ill-conditioned" not in done.stderr
        with h5py.File(f"{ranks}.h5") as file:
            found.append(file["correlation"][()] / expected.max())
    assert 1e-9 < np.abs(found[0] - expected / expected.max()).max() < 1e-4
    assert np.abs(found[0] - found[1]).max() < 1e-12


def test_integer_sums_give_way_where_the_rounding_would_show(noise2net):
    noise2net("simulate --nodes 30 --mean-degree 4 --samples 20000 --replicas 1 -o series.h5")
    with h5py.File("series.h5") as file:
        series = file["series"][()].reshape(-1, 30)
    series[:, :15] += 300 * np.random.default_rng(1).standard_normal((len(series), 1))
    np.save("series.npy", series)
    line = "infer series.npy --estimator pinv --precision"
    noise2net(f"{line} double -o double.h5")
    assert "second sum in double" in noise2net(f"{line} integer -o integer.h5", ranks=2).stderr
    with h5py.File("double.h5") as double, h5py.File("integer.h5") as integer:
        assert np.allclose(integer["laplacian"][()], double["laplacian"][()], atol=1e-5)


def test_integer_sums_go_on_from_a_checkpoint(noise2net):
    line = "run --nodes 40 --samples auto --precision integer --checkpoint"
    noise2net(f"{line} saved --max-samples 3008")
    assert "going on from" in noise2net(f"{line} saved -o resumed.h5", ranks=2).stderr
    with h5py.File("resumed.h5") as file, h5py.File("saved") as saved:
        assert np.array_equal(file["edges"][()], file["true_edges"][()])
        assert (saved["square_roundings"][()] > 0).all()


@pytest.mark.parametrize("network", ["--mean-degree 10", "--mean-degree 4 --directed"])
def test_three_stages_give_lagged_the_weights_within_two_percent(noise2net, network):
    line = f"run --nodes 24 {network} --samples 200000 --estimator lagged"
    noise2net(f"{line} --scheme three-stage -o result.h5")
    with h5py.File("result.h5") as file:
        assert file.attrs["model_check"] == "passed"
        assert file["rules/false_links"][0] == file["rules/missed_links"][0] == 0
        assert file["edge_weights"][()].mean() == pytest.approx(1, abs=0.02)


def test_three_stages_are_suggested_only_where_they_work(noise2net):
    line = "run --nodes 100 --estimator lagged --checkpoint saved --time-limit 1e-6"
    assert "--scheme three-stage" in noise2net(line, status=75).stderr
    os.remove("saved")
    assert "--scheme three-stage" not in noise2net(f"{line} --delay 0.001", status=75).stderr
    refusal = noise2net("run --scheme three-stage --delay 0.1", status=2).stderr
    assert "use --scheme heun" in refusal


def test_a_dry_run_of_any_size_writes_nothing(noise2net):
    summary = noise2net(
        "run --nodes 100000 --solver cholesky --dry-run --ranks 1024 -o x.h5"
    ).stdout
    assert "2e+15 flops" in summary and "160 GB" in line_of(summary, "File")
    assert "Refused" not in summary and os.listdir() == []
    assert "32-bit" in line_of(
        noise2net("run --nodes 100000 --dry-run --ranks 4").stdout, "Refused"
    )
    assert "--dry-run" in noise2net("run --ranks 4", status=2).stderr


def test_a_dry_run_foretells_a_refusal_and_the_file(noise2net):
    forecast = noise2net("run --nodes 900000 --dry-run").stdout.splitlines()
    foretold = next(line for line in forecast if "first estimate" in line).split()[:2]
    assert " ".join(foretold) in noise2net("run --nodes 900000", status=2).stderr
    for line in ("simulate --nodes 300 --samples 2000", "infer 0.h5 --estimator pinv"):
        size, unit = line_of(noise2net(f"{line} --dry-run").stdout, "File").split()[1:]
        path = f"{len(os.listdir())}.h5"
        noise2net(f"{line} -o {path}")
        assert unit == "MB" and os.path.getsize(path) == pytest.approx(1e6 * float(size), rel=0.15)


@pytest.mark.parametrize("nodes", [30000, 100000, 110000, 300000])
@pytest.mark.parametrize("options", ["", "--estimator lagged --checkpoint saved"])
def test_the_suggested_ranks_keep_to_2_gb_or_say_why_not(noise2net, nodes, options):
    line = f"run --nodes {nodes} --solver cholesky --dry-run {options}"
    advice = line_of(noise2net(line).stdout, "Ranks")
    memory = line_of(noise2net(f"{line} --ranks {advice.split()[1]}").stdout, "Memory")
    size, unit = memory.split()[1:3]
    assert (unit == "MB" or float(size) <= 2) == ("would not bring" not in advice)
    assert nodes > 100000 or "would not bring" not in advice


def test_without_the_matrices(noise2net):
    noise2net(f"{RUN} --no-matrices -o result.h5", ranks=3)
    with h5py.File("result.h5") as file:
        assert "laplacian" not in file and "correlation" not in file
        assert file["edges"][()].tolist() == file["true_edges"][()].tolist()
    assert "--no-matrices" in noise2net("infer result.h5", status=2).stderr


def test_a_large_run_says_what_cholesky_would_save(noise2net):
    line = "run --nodes 1500 --checkpoint saved --time-limit 1e-6"
    assert "--solver cholesky gives the same" in noise2net(line, status=75).stderr


@pytest.mark.parametrize("ranks", [1, 4])
def test_the_halo_of_a_ring_is_its_cut(noise2net, ranks):
    ring = "--network small-world --rewire 0 --mean-degree 2 --nodes 80"
    noise2net(f"run {ring} --samples 800 --burn-in 0 -o result.h5", ranks)
    with h5py.File("result.h5") as file:
        cut, sent = file.attrs["edge_cut"], file.attrs["halo_bytes_per_step"]
    assert cut == (ranks if ranks > 1 else 0) and sent == 2 * cut * 8 * 8
