"""Teams change who sums a sample, and nothing about the answer."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from hdf5_contents import contents

RUN = "run --nodes 40 --mean-degree 6 --samples 12000"


@pytest.mark.parametrize(
    "options, ranks, teams",
    [
        ("", 2, 2),
        ("--dynamics kuramoto --replicas 5 --measurement-noise 0.001", 4, 2),
        ("--dynamics rossler --replicas 3 --estimator fit", 3, 3),
        ("--directed --estimator lagged --two-lags --replicas 11", 5, 3),
    ],
)
def test_a_run_equals_that_of_one_rank(noise2net, assert_same_result, options, ranks, teams):
    noise2net(f"{RUN} {options} -o plain.h5")
    done = noise2net(f"{RUN} {options} --teams {teams} -o teams.h5", ranks)
    assert_same_result("teams.h5", "plain.h5")
    result = contents("teams.h5")
    assert f"on {ranks} ranks in {teams} teams" in done.stdout and result["teams"] == teams
    assert (result["halo_bytes_per_step"] == 0) == (teams == ranks)


@pytest.mark.parametrize("ranks, teams", [(2, 2), (5, 3)])
def test_trajectories_keep_their_bits(noise2net, ranks, teams):
    line = "simulate --nodes 20 --mean-degree 4 --samples 3000 --replicas 7 --dynamics kuramoto"
    line += " --measurement-noise 0.01"
    noise2net(f"{line} -o plain.h5")
    noise2net(f"{line} --teams {teams} -o teams.h5", ranks)
    assert contents("teams.h5")["series"].tobytes() == contents("plain.h5")["series"].tobytes()


def test_the_groups_of_a_sweep_form_teams(noise2net, assert_same_result):
    line = "sweep --nodes 24 --mean-degree 6 --samples 3000 --noise 1,2 --realizations 3"
    noise2net(f"{line} -o plain.h5")
    noise2net(f"{line} --ranks-per-run 2 --teams 2 -o teams.h5", ranks=5)
    assert_same_result("teams.h5", "plain.h5")


@pytest.mark.parametrize(
    "options, ranks, teams",
    [("", 2, 2), ("--detrend --reject-outliers", 3, 3), ("--estimator lagged --two-lags", 5, 2)],
)
def test_recordings_are_shared_out_by_time(infer, linear, options, ranks, teams):
    """No step or lag may be lost where one team's part ends, whatever gaps and ends lie near."""
    series = linear(samples=12000, leak=0.3, interval=0.05).series
    series[[2999, 3001, 4000, 5999, 8001], 3] = np.nan
    for name, part in zip("abc", np.split(series, [6001, 6005])):
        np.save(f"{name}.npy", part)
    plain = infer("a.npy b.npy c.npy", options)
    scatter = contents("result.h5")["scatter/memory"]
    shared = infer("a.npy b.npy c.npy", f"{options} --teams {teams}", ranks)
    assert shared.attrs["teams"] == teams and shared.links == plain.links != []
    assert (shared.attrs["samples"], shared.attrs["segments"]) == (plain.attrs["samples"], 3)
    np.testing.assert_allclose(shared.laplacian, plain.laplacian, atol=1e-9, rtol=0)
    np.testing.assert_allclose(contents("result.h5")["scatter/memory"], scatter, atol=1e-10, rtol=0)


def test_text_is_summed_by_one_team_with_a_warning(infer, linear):
    system = linear()
    np.savetxt("recording.csv", system.series, delimiter=",")
    result = infer("recording.csv", "--teams 2", ranks=2)
    assert "--teams has no effect" in result.warnings and result.attrs["teams"] == 1
    assert result.links == system.links


@pytest.mark.parametrize("options", ["--replicas 5", "--directed --estimator lagged"])
def test_a_checkpoint_resumes_with_any_teams(noise2net, assert_same_result, options):
    run = f"run --nodes 40 --mean-degree 6 --samples 200000 --burn-in 0 {options}"
    line = f"{run} --checkpoint saved -o result.h5"
    times = [0]
    for ranks, teams in ((2, 2), (3, 1), (5, 3)):
        noise2net(f"{line} --teams {teams} --time-limit 1e-6", ranks, status=75)
        times.append(contents("saved")["open_times"])
    assert times == sorted(set(times))
    noise2net(f"{line} --teams 2", ranks=4)
    noise2net(f"{run} -o unbroken.h5")
    assert_same_result("result.h5", "unbroken.h5")


def test_a_divergence_is_reported_once_for_all_teams(noise2net):
    line = "run --nodes 20 --mean-degree 4 --dynamics rossler --samples 40000 --noise 1e7"
    assert noise2net(f"{line} --teams 3", ranks=4, status=1).stderr.count("diverged") == 1


def test_damage_in_the_part_of_one_team_stops_all(noise2net, linear):
    with h5py.File("whole.h5", "w") as file:
        data = file.create_dataset("x", data=linear().series, chunks=(500, 16), fletcher32=True)
        place = data.id.get_chunk_info(10).byte_offset
    with open(shutil.copy("whole.h5", "damaged.h5"), "r+b") as file:
        file.seek(place)
        file.write(b"damage")
    messages = noise2net("infer damaged.h5 --teams 2 -o result.h5", ranks=2, status=2).stderr
    assert messages.count("damaged.h5") == 1 and not Path("result.h5").exists()


@pytest.mark.parametrize(
    "line, ranks, cause",
    [
        (f"{RUN} --teams 3", 2, "needs a rank for each team"),
        (f"{RUN} --teams 2 --replicas 1", 2, "try --replicas 16"),
        (f"{RUN} --teams many", 1, "may also be auto"),
        ("sweep --nodes 20,30 --teams 2", 2, "raise --ranks-per-run"),
    ],
)
def test_impossible_teams_are_refused(noise2net, line, ranks, cause):
    assert noise2net(line, ranks, status=2).stderr.count(cause) == 1


def test_teams_are_suggested_and_chosen_where_the_halo_is_large(noise2net):
    # Two teams then fill their vectors on any processor.
    line = "run --nodes 300 --samples 16000 --interval 0.2 --solver cholesky --replicas 16"
    assert "--teams 2 gives the same answer" in noise2net(line, ranks=2).stderr
    assert "--teams" not in noise2net(f"{line} --teams 1", ranks=2).stderr
    assert "--teams" not in noise2net(f"{line} --replicas 1 --interval 0.01", ranks=2).stderr
    assert "in 2 teams" in noise2net(f"{line} --teams auto", ranks=2).stdout


def test_the_forecast_suggests_ranks_that_the_teams_can_share(noise2net):
    assert " 4 suggested" in noise2net("run --nodes 100 --teams 4 --dry-run --ranks 8").stdout
    assert "for one team" in noise2net("run --teams auto --dry-run").stdout


def test_the_forecast_charges_each_team_its_own_sums(noise2net):
    def megabytes(teams):
        line = f"run --nodes 8000 --solver cholesky --dry-run --ranks 16 --teams {teams}"
        line += " --estimator pinv"
        amount, unit = noise2net(line).stdout.split("Memory")[1].split()[:2]
        return float(amount) * {"MB": 1, "GB": 1000}[unit]

    share_of_matrix = 8000**2 * 8e-6 / 16
    assert 4 < (megabytes(8) - megabytes(4)) / share_of_matrix < 8  # the panels grow too
