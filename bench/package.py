"""The Python package, beside the command line and beside scikit-learn."""

import re
import subprocess
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import noise2net
import numpy as np
import pandas as pd
from departures import Setup
from harness import Array, Program, medians, print_table, ratio, seconds_of
from peer_inference import standardised
from sklearn.covariance import GraphicalLassoCV
from sklearn.metrics import f1_score, precision_recall_curve


def resident_bytes(field: str) -> int:
    (kibibytes,) = re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(kibibytes)


def extra_bytes(data: Any) -> int:
    """Returns the peak memory during a call, less what the process had before."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the earlier peak
    before = resident_bytes("VmRSS")
    noise2net.infer(data, progress=False)
    return resident_bytes("VmHWM") - before


def in_memory(program: Program) -> None:
    """Data in memory, beside the command line

    `noise2net.infer` gets 50,000 samples of 1,000 nodes, which take 400 MB, on one core. The
    command line reads the same from a cached `.npy` file, and saves nothing. The ratios are of the
    medians of 11 rounds. The extra memory is the peak during a call, less what the process had
    before.
    """
    array = np.array(noise2net.simulate(nodes=1000, samples=50000, replicas=1).series[0])
    frame = pd.DataFrame(np.asfortranarray(array))
    forms = {
        "array": array,
        "DataFrame": frame,
        "DataFrame with separate columns": pd.DataFrame(
            {name: frame[name].to_numpy(copy=True) for name in frame}, copy=False
        ),
    }
    extra = {name: extra_bytes(data) for name, data in forms.items()}
    np.save(program.scratch / "series.npy", array)
    line = [program.build / "noise2net", "infer", program.scratch / "series.npy"]
    calls: dict[str, Any] = {
        name: partial(noise2net.infer, data, progress=False) for name, data in forms.items()
    }
    command = partial(subprocess.run, line, check=True, capture_output=True)
    seconds = medians(
        {name: partial(seconds_of, call) for name, call in {**calls, "line": command}.items()}, 11
    )
    print_table(
        ["Data", "Time over the command line's", "Extra memory over the data's size"],
        [[name, seconds[name] / seconds["line"], extra[name] / array.nbytes] for name in forms],
    )


def best_f1(truth: Array, scores: Array) -> float:
    precision, recall, _ = precision_recall_curve(truth, scores)
    return float(np.max(2 * precision * recall / np.maximum(precision + recall, 1e-12)))


def beside_scikit_learn(_: Program) -> None:
    """`NetworkEstimator`, beside scikit-learn

    `NetworkEstimator` and scikit-learn 1.2's `GraphicalLassoCV` have their default settings, on a
    random network of 200 nodes and mean degree 12. The nodes have a leak term and the lasso gets
    standardised data, as it otherwise gives up on long records. Its links are the entries that are
    not zero; its best F1 is for the threshold that the true network would choose.
    """
    nodes, rows = 200, []
    pairs = np.triu_indices(nodes, 1)
    links = nx.to_numpy_array(nx.gnm_random_graph(nodes, 6 * nodes, seed=0))
    truth = links[pairs] != 0
    for samples in (3000, 10000, 50000):
        series = Setup(links, samples, np.random.default_rng(0)).consensus(leak=1)
        ours, theirs = noise2net.NetworkEstimator(progress=False), GraphicalLassoCV()
        easier = standardised(series)
        fits = {"ours": partial(ours.fit, series), "theirs": partial(theirs.fit, easier)}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            seconds = medians({name: partial(seconds_of, fit) for name, fit in fits.items()})
        lasso = theirs.precision_[pairs]
        rows.append(
            [samples, seconds["ours"], seconds["theirs"], ratio(seconds["theirs"], seconds["ours"])]
            + [f1_score(truth, ours.adjacency_[pairs] != 0), f1_score(truth, lasso != 0)]
            + [best_f1(truth, -lasso)]
        )
    header = ["Samples", "Our seconds", "The lasso's", "Ratio", "Our F1", "The lasso's"]
    print_table([*header, "The lasso's best"], rows)
