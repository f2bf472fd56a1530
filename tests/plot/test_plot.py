import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

sys.path.append(str(Path(__file__).resolve().parents[2] / "src" / "python"))
from noise2net.plot import picture, run, style, sweep  # noqa: E402


@pytest.fixture
def plot(noise2net):
    def call(line, status=0):
        done = subprocess.run(
            [f"{noise2net.path}-plot", *line.split()], capture_output=True, text=True
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done.stderr

    return call


def test_each_kind_of_file_and_format(noise2net, plot):
    Path("a$_$.txt").write_text("$\\bad{$ b\nb c\n")
    for command, extension, magic in (
        ("run", "png", b"\x89PNG"),
        ("sweep", "pdf", b"%PDF"),
        ("simulate", "svg", b"<?xml"),
    ):
        noise2net(f"{command} --network a$_$.txt --samples 4000 -o {command}.h5")
        plot(f"{command}.h5 -o picture.{extension}")
        assert Path(f"picture.{extension}").read_bytes().startswith(magic)
    assert "also make the curves" in plot("sweep.h5 --x noise --curves noise -o x.png", 2)
    assert "no file" in plot("none.h5 -o x.png", 2)
    assert "not a whole HDF5" in plot("picture.png -o x.png", 2)
    assert "must end in" in plot("run.h5 -o run.h5", 2)
    assert "only the panels" in plot("run.h5 --panel curves -o x.png", 2)


def test_the_network_and_the_roc_curve_show_what_was_scored(noise2net):
    noise2net("run --nodes 60 --samples 1000 -o run.h5")
    with h5py.File("run.h5") as file:
        axes, roc = run.draw_runs([file], ["network", "roc"], None).axes
        curve, found = (line.get_xydata() for line in roc.lines[:2])
        area = np.diff(curve[:, 0]) @ (curve[1:, 1] + curve[:-1, 1]) / 2
        assert area == pytest.approx(file.attrs["auroc"], abs=1e-3)
        assert found.tolist() == [[1 - file.attrs["srnl"], file.attrs["srel"]]]
        wrong = [file["rules"][name][0] for name in ("false_links", "missed_links")]
    assert [len(lines.get_segments()) for lines in axes.collections[1:3]] == wrong and min(
        wrong
    ) > 0


def test_the_heat_map_holds_the_means_of_good_runs(noise2net):
    noise2net(
        "sweep --nodes 30 --samples 1000 --dynamics rossler --noise 1e7,1 --mean-degree 4,8 "
        "--realizations 3 -o sweep.h5"
    )
    with h5py.File("sweep.h5") as file:
        image = sweep.draw_sweep(file, ["heat-map"], "srel", None).axes[0].images[0].get_array()
        means = file["sweep/srel"][()].reshape(2, 2, 3).mean(axis=2)[:, ::-1]
    np.testing.assert_allclose(image.filled(np.nan), means)
    assert np.isnan(means[:, 1]).all() and np.isfinite(means[:, 0]).all()


def test_a_record_length_that_is_only_a_lower_bound_is_marked(noise2net):
    line = "sweep --nodes 20 --mean-degree 4 --measurement-noise 0,5 -o sweep.h5 --force"
    for samples, marked in (("auto --max-samples 50000", [1]), ("2000", [])):
        noise2net(f"{line} --samples {samples}")
        with h5py.File("sweep.h5") as file:
            heat_map, curves = sweep.draw_sweep(file, ["heat-map", "curves"], "samples", 2).axes[:2]
        assert [text.get_position()[0] for text in heat_map.texts] == marked
        assert len(curves.texts) == len(marked) and curves.get_yscale() == "log"


def test_the_check_shows_the_tests_that_failed(noise2net):
    np.save("skewed.npy", np.exp(np.random.default_rng(0).standard_normal((3000, 12))))
    noise2net("infer skewed.npy -o result.h5")
    noise2net("run --nodes 20 --mean-degree 4 --samples 1000 -o run.h5")
    with h5py.File("run.h5", "r+") as file:
        del file["check"]  # as an earlier release wrote it
    with h5py.File("result.h5") as file, h5py.File("run.h5") as unchecked:
        assert "check" in run.panels_of([file]) and "check" not in run.panels_of([file, unchecked])
        axes = run.draw_runs([file], ["check"], None).axes[0]
        fails = (file["check/score"][()] > 1).tolist()
        assert "does not fit the model" in run.describe(file)
    assert [bar.get_width() > 1 for bar in axes.patches] == fails and any(fails)
    assert "failed" in axes.get_xlabel()


def test_a_large_matrix_keeps_links_of_either_sign():
    matrix = np.eye(1200)
    matrix[0, 2:4], matrix[0, 4:6] = (-1, 0.1), (-0.1, 1)
    assert run.shrunk(matrix)[0, :4].tolist() == [0, -1, 1, 0]


def test_a_large_result_without_matrices_shows_its_links_and_a_part(noise2net, plot):
    line = "run --network small-world --nodes 1600 --mean-degree 4 --samples 600 --burn-in 5"
    noise2net(f"{line} --estimator screened -o large.h5")
    noise2net(f"{line} --estimator screened --no-matrices -o bare.h5")
    with h5py.File("large.h5") as file, h5py.File("bare.h5") as bare:
        assert run.panels_of([file]) == ["histogram", "matrix", "network", "degree"]
        assert run.panels_of([file, bare]) == ["histogram", "matrix", "network"]
        counts = run.link_counts(bare)
        assert counts.sum() == 2 * len(bare["edges"]) < 2 * counts.trace()
        axes = run.draw_runs([bare], ["network"], None).axes[0]
        _, false, missed, nodes = axes.collections
        assert len(nodes.get_offsets()) == 200
        assert len(false.get_segments()) + len(missed.get_segments()) > 0
        assert false.get_label() == f"{bare['rules/false_links'][0]} false"
    plot("large.h5 -o large.png")


@pytest.fixture
def gappy_sweep(tmp_path):
    """Two realizations of each point, of which the last is missing and the first run has failed."""
    a, degree, _ = np.array(list(np.ndindex(3, 2, 2)))[:-2].T
    columns = {
        "set_a": 0.5 + a,
        "mean_degree": 4 + 4 * degree,
        "true_links": np.r_[np.nan, 40 + 40 * degree[1:]],
        "auroc": np.r_[np.nan, 1 - np.arange(9) / 100],
        "weight_error": np.r_[np.nan, 1, np.nan, np.arange(7)],
        "status": ["failed", *["ok"] * 9],
    }
    with h5py.File(tmp_path / "sweep.h5", "w") as file:
        file["axes"] = ["mean_degree", "set_a"]
        for name, values in columns.items():
            file[f"sweep/{name}"] = values
        yield file


def test_a_sweep_is_drawn_over_the_columns_that_are_named(gappy_sweep):
    def drawn(panel, measure="", **roles):
        (axes,) = picture.picture([gappy_sweep], [panel], measure, None, None, **roles).axes
        lines = [bars.lines[0].get_xydata() for bars in axes.containers]
        return axes.get_xlabel(), lines[0][:, 0].tolist(), np.array(lines)[:, :, 1]

    means = np.array([[1, 0.965, 0.925], [0.985, 0.945, np.nan]])
    for roles in {"x": "set_a"}, {"x": "a"}, {"curves": "mean-degree"}:
        label, xs, ys = drawn("roc", **roles)
        assert (label, xs) == ("a", [0.5, 1.5, 2.5])
        np.testing.assert_allclose(ys, means)
    for x, expected in ("mean_degree", [4, 8]), ("true-links", [40, 80]):
        _, xs, ys = drawn("curves", "auroc", x=x)
        assert xs == expected
        np.testing.assert_allclose(ys, means.T)
    assert drawn("curves", "weight-error")[2][0].tolist() == [1, 0]


def test_patterns_keep_their_labels_and_a_panel_without_values_says_so(gappy_sweep):
    patterns = ["few/*.txt", "many/*.txt"]
    gappy_sweep["sweep/network_pattern"] = [patterns[run // 2 % 2] for run in range(10)]
    gappy_sweep["axes"][0] = "network_pattern"
    gappy_sweep["sweep/auroc"][8:] = np.nan
    figure = picture.picture([gappy_sweep], ["roc"], "", None, None, x="network", curves="status")
    first, _, last = figure.axes
    assert [label.get_text() for label in first.get_xticklabels()] == patterns
    assert (last.get_title("left"), last.texts[0].get_text()) == ("(c) a 2.5", "no run has a value")


def test_a_wrong_name_gets_the_choices(gappy_sweep, root):
    def refusal(file, panels, measure="auroc", **roles):
        with pytest.raises(style.PlotError) as error:
            picture.picture([file], panels, measure, None, None, **roles)
        return str(error.value)

    assert "choose from mean_degree, set_a" in refusal(gappy_sweep, [], x="noise")
    assert "did you mean mean_degree" in refusal(gappy_sweep, [], curves="mean-degre")
    assert "try auroc, weight_error" in refusal(gappy_sweep, [], "status")
    folder = root / "tests" / "formats" / "version-1"
    for name, panels, roles, cause in (
        ("sweep.h5", ["roc"], {}, "no numbers called auroc"),
        ("result.h5", ["roc"], {}, "an earlier release"),
        ("cleaned.h5", ["roc"], {}, "true network is not known"),
        ("result.h5", [], {"x": "noise"}, "is no sweep"),
    ):
        with h5py.File(folder / name) as file:
            assert cause in refusal(file, panels, **roles)
