"""Notes and warnings are data, each with its kind."""

import pickle

import networkx as nx
import noise2net as n2n
import numpy as np
import pytest


def kinds_in(caught):
    return [warning.message.kind for warning in caught]


def test_notes_have_kinds_in_the_call_and_in_the_file(frame):
    with pytest.warns(n2n.Noise2NetWarning) as caught:
        result = n2n.infer(frame.assign(day="Monday", idle=0.0), estimator="pinv", two_lags=True)
    notes = result.notes
    assert list(notes) == ["kind", "text", "is_warning"] and notes.text.is_unique
    assert kinds_in(caught) == ["unused-option", "unusable-channels"]
    assert list(notes.kind[notes.is_warning]) == kinds_in(caught)
    assert result.warnings == [str(warning.message) for warning in caught]
    assert list(notes.kind[~notes.is_warning]) == ["file-layout", "columns-set-aside"]
    assert pickle.loads(pickle.dumps(result)).notes.equals(notes)
    assert pickle.loads(pickle.dumps(caught[0].message)).kind == "unused-option"
    result.save("result.h5")
    saved = n2n.load("result.h5").notes
    assert list(saved.kind) == ["file-layout", "columns-set-aside", "unusable-channels"]


def test_the_packages_own_warnings_have_kinds(ring):
    with pytest.warns(n2n.Noise2NetWarning) as caught:
        result = n2n.infer(np.column_stack([np.arange(3000), ring.series]), output="result.h5")
    assert kinds_in(caught) == ["columns-set-aside"] and len(result.warnings) == 1
    with pytest.warns(n2n.Noise2NetWarning) as caught:
        n2n.simulate(network=nx.cycle_graph(5, nx.DiGraph), samples=100)
    assert set(kinds_in(caught)) == {"network"}


def test_a_series_has_the_notes_of_its_call():
    with pytest.warns(n2n.Noise2NetWarning):
        series = n2n.simulate(nodes=10, mean_degree=4, samples=800, rossler_a=0.1)
    assert list(series.notes.kind[series.notes.is_warning]) == ["unused-option"]
    series.save("series.h5")
    loaded = n2n.load("series.h5")
    assert loaded.notes.empty and loaded.notes.is_warning.dtype == bool and loaded.warnings == []


def test_files_of_the_first_release_have_unknown_kinds(root):
    result = n2n.load(root / "tests" / "formats" / "version-1" / "uncleaned.h5")
    assert set(result.notes.kind) == {"unknown"} and list(result.notes.text) == result.warnings
