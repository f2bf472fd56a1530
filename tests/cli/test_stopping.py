"""Runs that stop when their answer is clear."""

import csv
from pathlib import Path

import numpy as np
import pytest
from hdf5_contents import contents

RUN = "run --nodes 60 --mean-degree 8"


def expected_errors(result):
    return result["expected_false_links"] + result["expected_missed_links"]


@pytest.mark.parametrize(
    "options, ranks",
    [("", 1), ("--dynamics kuramoto --teams 2", 3), ("--directed --estimator lagged", 2)],
)
def test_it_is_the_run_of_the_length_that_it_reports(noise2net, assert_same_result, options, ranks):
    done = noise2net(f"{RUN} {options} --samples auto -o auto.h5", ranks)
    result = contents("auto.h5")
    assert "expects fewer than 0.1 wrong links" in done.stdout
    assert result["target_reached"] == 1 and expected_errors(result) < 0.1
    assert result["edges"].tolist() == result["true_edges"].tolist()
    assert result["samples"] < result["max_samples"] / 5
    same = f"--samples {result['samples']} --interval {result['interval']}"
    noise2net(f"{RUN} {options} {same} --burn-in {result['burn_in']} -o fixed.h5", ranks)
    assert_same_result("auto.h5", "fixed.h5")
    assert "target_reached" not in contents("fixed.h5")


def test_a_stricter_target_takes_more_samples_on_any_ranks(noise2net):
    def samples(target, ranks):
        noise2net(f"{RUN} --samples auto --target-errors {target} -o auto.h5 --force", ranks)
        assert expected_errors(contents("auto.h5")) < target
        return contents("auto.h5")["samples"]

    assert samples(1, ranks=1) < samples(0.01, ranks=1) == samples(0.01, ranks=3)


def test_the_threshold_rule_does_not_move_the_stop(noise2net):
    noise2net(f"{RUN} --samples auto -o auto.h5")
    noise2net(f"{RUN} --samples auto --threshold links:5 -o five.h5")
    assert contents("five.h5")["samples"] == contents("auto.h5")["samples"]


def test_a_run_that_comes_to_the_limit_says_so(noise2net):
    done = noise2net(f"{RUN} --samples auto --max-samples 12000 --measurement-noise 1 -o short.h5")
    result = contents("short.h5")
    assert (result["samples"], result["target_reached"]) == (12000, 0)
    assert "short of the target" in done.stdout and "--max-samples 12000" in done.stderr
    assert any("--max-samples" in str(warning) for warning in result["warnings"])
    noise2net("infer short.h5 --threshold links:5 -o again.h5")
    assert contents("again.h5")["target_reached"] == 0


def test_unequal_noise_is_judged_by_the_estimator_that_allows_for_it(noise2net):
    noise2net("run --nodes 30 --mean-degree 4 --noise-max 40 --samples auto -o auto.h5", ranks=2)
    result = contents("auto.h5")
    assert result["edges"].tolist() == result["true_edges"].tolist()
    assert result["samples"] < 100_000


@pytest.mark.parametrize("weakest, warns", [(0.2, True), (0.5, False)])
def test_links_that_could_hide_in_a_short_record_get_a_warning(noise2net, weakest, warns):
    ring = [f"{node},{(node + 1) % 12},1\n" for node in range(12)]
    Path("ring.csv").write_text("".join(["source,target,weight\n", *ring, f"0,6,{weakest}\n"]))
    messages = noise2net("run --network ring.csv --weighted --samples auto").stderr
    assert ("may stop before such links stand out" in messages) == warns


def test_a_checkpoint_keeps_the_stage(noise2net, assert_same_result):
    line = f"{RUN} --samples auto --target-errors 0.01 --burn-in 0.5"
    stages = set()
    while len(stages) < 2:
        noise2net(f"{line} --checkpoint saved --time-limit 1e-6 --teams 2", ranks=2, status=75)
        stages.add(contents("saved")["stage_times"])
    noise2net(f"{line} --checkpoint saved -o result.h5", ranks=3)
    noise2net(f"{line} -o unbroken.h5")
    assert_same_result("result.h5", "unbroken.h5")
    assert contents("result.h5")["samples"] == contents("unbroken.h5")["samples"]


def test_a_sweep_tells_what_each_run_needed(noise2net):
    line = "sweep --nodes 40 --mean-degree 4,16 --measurement-noise 0,1 --samples auto"
    done = noise2net(f"{line} --max-samples 100000 --table study.csv", ranks=2)
    with open("study.csv") as file:
        rows = {(r["mean_degree"], r["measurement_noise"]): r for r in csv.DictReader(file)}
    assert int(rows["4", "0"]["samples"]) < int(rows["16", "0"]["samples"]) < 100000
    assert (rows["16", "0"]["target_reached"], rows["16", "1"]["target_reached"]) == ("1", "0")
    assert ">100000" in done.stdout and "target_reached is 0" in done.stderr


@pytest.mark.parametrize(
    "line, cause",
    [
        ("simulate --samples auto -o series.h5", "give a number"),
        ("sweep --samples auto,1000", "cannot be one of a list"),
        ("run --samples auto --directed", "add --estimator lagged"),
        ("run --samples auto --target-errors 0", "--target-errors"),
        ("run --samples auto --max-samples 8", "--max-samples 8 leaves"),
    ],
)
def test_what_cannot_stop_is_refused(noise2net, line, cause):
    assert cause in noise2net(line, status=2).stderr


def test_the_fast_configuration_finds_the_same_links(noise2net, root):
    noise2net(f"{RUN} -o default.h5")
    noise2net(f"{RUN} --config {root}/config/fast.ini -o fast.h5", ranks=2)
    fast, default = contents("fast.h5"), contents("default.h5")
    assert np.array_equal(fast["edges"], default["edges"]) and fast["samples"] < default["samples"]
    assert (fast["arithmetic"], fast["solver_used"]) == ("integer", "cholesky")


def test_a_checkpoint_goes_on_to_a_higher_limit_but_not_back(noise2net):
    line = f"{RUN} --samples auto --checkpoint saved -o result.h5 --force"
    noise2net(f"{line} --max-samples 2000")
    assert contents("result.h5")["target_reached"] == 0
    assert "at a record of 2000 samples" in noise2net(line, ranks=2).stderr
    assert contents("result.h5")["target_reached"] == 1
    assert "already holds more" in noise2net(f"{line} --max-samples 2000", status=2).stderr
