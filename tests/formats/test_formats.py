"""Files of every release, which all later releases must open.

Never rewrite them. Those in version-1 are from release 0.1.0, on one rank:

- series.h5 from `simulate` with the options in RUN;
- the results in FIRST_COMMANDS from the command beside each, with `-o` and its name;
- shard-I.h5 from the command of sweep.h5 with `--shard I/2`;
- the checkpoints in CHECKPOINTS from the command of their result, with `--checkpoint` and a
  `--time-limit` that stopped it part-way. The sweep left that of its unfinished run as well.

screened.h5 and screened.checkpoint, with the file of its first screen, are from the release that
brought that estimator, and the command in SCREENED.

The CSV files are inputs, from a noisy ring of the nodes a to h that NumPy simulated. recording.csv
has gaps in b, a trend in c, a spike in e and the constant channel `flat`.

Those in release-380cfaf are from that release, on one rank, and have the format version 1 too: the
results in LATER_COMMANDS, and the checkpoints of four of them. auto.checkpoint is from the second
stage of its run. The inputs are simulated networks that fail the check of the model: hum.npy has a
sine wave added, shared.npy a common input, repulsive.npy repulsive links, and unlocked.npy phases
that are not locked. tests/released/script_380cfaf.py opens the two files that Python wrote.
noisy.h5 and noisy.checkpoint are from the command in NOISY, whose default step has changed since.
"""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hdf5_contents import contents

RING = "--network small-world --nodes 8 --mean-degree 4 --replicas 2 --interval 0.1"
RUN = f"{RING} --samples 1200"
DIRECTED = "--nodes 8 --mean-degree 4 --directed --replicas 2 --samples 8000"
SCREENED = "run --nodes 30 --mean-degree 4 --samples 1200 --interval 0.05 --estimator screened"
NOISY = (
    "run --nodes 8 --mean-degree 4 --dynamics kuramoto --noise 100 --replicas 2 --samples 4000 "
    "--burn-in 0.1 --estimator pinv"
)
FIRST_COMMANDS = {
    "result.h5": f"run {RUN} --estimator pinv",
    "fit.h5": f"run {RUN} --estimator fit",
    "lagged.h5": f"run {DIRECTED} --estimator lagged",
    "cleaned.h5": "infer recording.csv --detrend --standardise --reject-outliers",
    "uncleaned.h5": "infer recording.csv",
    "phases.h5": "infer phases.csv --phases",
    "covariance.h5": "infer covariance.csv",
    "sweep.h5": f"sweep {RING} --samples 4000 --noise 1,2 --realizations 2",
}
SHORT = "run --replicas 2 --burn-in 1"
LATER_COMMANDS = {
    "spectral.h5": f"{SHORT} --nodes 12 --mean-degree 4 --interval 0.1 --samples 8000 "
    "--estimator spectral",
    "two-lags.h5": f"{SHORT} --nodes 8 --mean-degree 4 --directed --samples 8000 "
    "--estimator lagged --two-lags",
    "candidates.h5": f"{SHORT} --nodes 20 --mean-degree 4 --interval 0.05 --samples 1200 "
    "--estimator screened",
    "auto.h5": f"{SHORT} --nodes 24 --mean-degree 8 --samples auto --target-errors 0.001",
    "unlocked-run.h5": "run --nodes 10 --mean-degree 4 --dynamics kuramoto --coupling 0.3 "
    "--frequency-min 5 --frequency-max 15 --noise 1 --interval 0.1 --samples 8000",
    "coherence.h5": "infer hum.npy",
    "separation.h5": "infer shared.npy",
    "repulsion.h5": "infer repulsive.npy",
    "sines.h5": "infer unlocked.npy --phases",
    "directed-coherence.h5": "infer hum.npy --estimator lagged",
    "directed-sines.h5": "infer unlocked.npy --phases --estimator lagged",
}
COMMANDS = FIRST_COMMANDS | LATER_COMMANDS
CHECKPOINTS = {
    "run.checkpoint": "result.h5",
    "lagged.checkpoint": "lagged.h5",
    "sweep.checkpoint": "sweep.h5",
    "spectral.checkpoint": "spectral.h5",
    "two-lags.checkpoint": "two-lags.h5",
    "candidates.checkpoint": "candidates.h5",
    "auto.checkpoint": "auto.h5",
}
# These tell of the machine, the ranks and the release, as do the attributes time_*.
INCIDENTAL = "version ranks teams peak_memory edge_cut halo_bytes_per_step sweep/seconds".split()
ANSWER = ("edges", "edge_weights", "edge_probability", "node_names", "correlation", "laplacian")
# A result that is thresholded again keeps those of these that it has.
KEPT = {
    *ANSWER,
    *"true_edges node_noise units edges_directed estimator_used lagged_form target_reached".split(),
    *"model_check check/score remedy repeatability common_inputs has_repulsion".split(),
    *"candidates/edges candidates/weights candidates/others".split(),
}
# The number of these sentences is kept, but not their wording.
PROSE = ("warnings", "check/causes", "remedy")
# What the same command still gives, where the released result has been corrected.
UNCORRECTED = {
    "unlocked-run.h5": ["true_edges", "lagged_form"],  # its scheme distorted the lags
    "coherence.h5": ["correlation", "check/score", "remedy"],  # few nodes keep more faint links
    "directed-coherence.h5": ["correlation", "check/score", "lagged_form"],
    "sines.h5": ANSWER,  # the unclear weights of its halves are averaged
    "uncleaned.h5": ANSWER,  # it fails the general test, and so gets no advice to record longer
}


@pytest.fixture(autouse=True)
def released(noise2net):
    for folder in "version-1", "release-380cfaf":
        shutil.copytree(Path(__file__).parent / folder, ".", dirs_exist_ok=True)


def assert_agrees(path, released_path, names=None):
    """In `names`, or else in all that the released file has. Later releases may add to that."""
    new, old = contents(path), contents(released_path)
    assert old["format_version"] == 1
    if old["kind"] == "run" and old.get("model_check") == "unknown":  # runs were not checked
        del old["model_check"]
        names = names and [name for name in names if name != "model_check"]
    # Screens multiply in single precision, so their weights depend that much on the processor.
    least = 1e-5 if released_path == "candidates.h5" else 1e-9
    if len(old.get("check/name", [])) > 0:  # a later release may have more tests of the model
        rows = [new["check/name"].tolist().index(test) for test in old["check/name"]]
        new |= {column: new[column][rows] for column in ("check/name", "check/score")}
    for name in names or [n for n in old if n not in INCIDENTAL and not n.startswith("time_")]:
        value, expected = np.asarray(new[name]), np.asarray(old[name])
        assert (value.shape, value.dtype.kind) == (expected.shape, expected.dtype.kind), name
        if expected.dtype.kind == "f":
            np.testing.assert_allclose(value, expected, rtol=1e-7, atol=least, err_msg=name)
        elif name.endswith(PROSE):
            assert bool(value.tolist()) == bool(expected.tolist()), name
        else:
            assert value.tolist() == expected.tolist(), name


@pytest.mark.parametrize("name", COMMANDS)
def test_the_same_command_gives_the_same_result(noise2net, name):
    noise2net(f"{COMMANDS[name]} -o new.h5")
    assert_agrees("new.h5", name, UNCORRECTED.get(name))


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "sweep.h5"])
def test_a_result_is_thresholded_again(noise2net, name):
    noise2net(f"infer {name} -o again.h5", ranks=2)
    old, new = contents(name), contents("again.h5")
    assert_agrees("again.h5", name, KEPT & set(old))
    assert set(old["input_warnings"]) <= set(new["input_warnings"])


@pytest.mark.parametrize(
    "names",
    [
        "result.h5 fit.h5 lagged.h5",
        "cleaned.h5 covariance.h5",
        "sweep.h5",
        "series.h5",
        "candidates.h5 separation.h5 sines.h5",
    ],
)
def test_files_are_drawn(noise2net, names):
    subprocess.run([f"{noise2net.path}-plot", *names.split(), "-o", "figure.svg"], check=True)
    assert 'id="axes_1"' in Path("figure.svg").read_text()


def test_a_series_is_read(noise2net):
    noise2net("infer series.h5 --estimator pinv -o inferred.h5", ranks=2)
    assert_agrees("inferred.h5", "result.h5", [*ANSWER, "true_edges"])


def test_the_same_command_gives_the_same_series(noise2net):
    noise2net(f"simulate {RUN} -o new.h5")
    assert_agrees("new.h5", "series.h5")


def test_shards_are_merged(noise2net):
    noise2net("merge shard-0.h5 shard-1.h5 -o merged.h5")
    assert_agrees("merged.h5", "sweep.h5")


def test_a_shard_is_merged_with_a_new_one(noise2net):
    noise2net(f"{COMMANDS['sweep.h5']} --shard 1/2 -o new.h5")
    noise2net("merge shard-0.h5 new.h5 -o merged.h5")
    assert_agrees("merged.h5", "sweep.h5")


@pytest.mark.parametrize(
    "checkpoint, name, teams",
    [
        (checkpoint, name, teams)
        for checkpoint, name in CHECKPOINTS.items()
        for teams in ([1] if "screened" in COMMANDS[name] else [1, 2])  # it takes only one team
    ],
)
def test_a_checkpoint_goes_on_to_a_result_that_lacks_nothing(noise2net, checkpoint, name, teams):
    layout = f"--teams {teams}" + f" --ranks-per-run {teams}" * ("sweep" in name)
    done = noise2net(f"{COMMANDS[name]} {layout} --checkpoint {checkpoint} -o new.h5", ranks=3)
    assert f"going on from {checkpoint}" in done.stderr and "at 100" not in done.stderr
    assert_agrees("new.h5", name)
    # A checkpoint holds the lag, so there is no survey to time.
    assert set(contents(name)) - set(contents("new.h5")) <= {"time_survey"}


def test_a_checkpoint_keeps_its_step_and_scheme_where_the_defaults_have_changed(noise2net):
    line = f"{NOISY} --checkpoint noisy.checkpoint"
    noise2net(f"{line} --time-limit 1e-6", status=75)  # this release saves it once more
    noise2net(f"{line} -o resumed.h5", ranks=2)
    assert_agrees("resumed.h5", "noisy.h5", ["dt", "scheme", "burn_in", "correlation", "edges"])
    noise2net(f"{NOISY} -o new.h5")
    assert contents("new.h5")["dt"] < contents("noisy.h5")["dt"]


def test_a_sweep_keeps_the_runs_of_its_checkpoint_and_takes_up_the_unfinished_one(noise2net):
    saved = contents("sweep.checkpoint")
    (unfinished,) = Path().glob("sweep.checkpoint.run-*")
    noise2net(f"{COMMANDS['sweep.h5']} --checkpoint sweep.checkpoint -o new.h5")
    # A run that was done again would have taken another time.
    seconds = contents("new.h5")["sweep/seconds"][saved["sweep/run"]]
    assert seconds.tolist() == saved["sweep/seconds"].tolist() != []
    assert not unfinished.exists()


def test_a_screened_result_opens_and_its_checkpoint_resumes(noise2net):
    noise2net("infer screened.h5 -o again.h5", ranks=2)
    assert_agrees("again.h5", "screened.h5", ["edges", "edge_probability", "candidates/others"])
    resumed = noise2net(f"{SCREENED} --checkpoint screened.checkpoint -o resumed.h5", ranks=2)
    assert "going on after screen 1" in resumed.stderr
    assert_agrees("resumed.h5", "screened.h5", ["edges"])


def test_older_results_get_errors_and_are_compared_if_they_have_a_scale(noise2net):
    noise2net("infer fit.h5 -o again.h5")
    assert (contents("again.h5")["edge_standard_error"] > 0).all()
    assert "Changed   0 of" in noise2net("compare fit.h5 again.h5", ranks=2).stdout
    noise2net("infer cleaned.h5 -o relative.h5")
    for name in ("cleaned.h5", "relative.h5"):
        assert "its recording again" in noise2net(f"compare {name} {name}", status=2).stderr
