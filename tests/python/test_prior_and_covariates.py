"""What an experimenter knows beforehand: of the links, and of signals from outside."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import noise2net as n2

pytestmark = pytest.mark.filterwarnings("ignore::noise2net.Noise2NetWarning")


def pairs_in(table):
    return set(zip(table.source, table.target))


def test_the_prior_is_obeyed_and_contradicted(chorded, any_estimator):
    real, unreal = chorded.links[0], chorded.others[0]
    allowed = nx.Graph([*chorded.links[1:], *chorded.others[:20]])
    result = n2.infer(
        chorded.record(20000), estimator=any_estimator, allowed=allowed, known=nx.Graph([unreal])
    )
    for each in (result, result.rethreshold("links:5"), result.rethreshold("gap")):
        found = each.edges.set_index(["source", "target"])
        assert found.probability[unreal] == 1 and all(
            allowed.has_edge(*link) for link in found.index
        )
        assert {tuple(sorted(pair)) for pair in pairs_in(each.contradictions)} == {real, unreal}
        assert list(each.notes.kind).count("contradicted-prior") == 2
    assert len(result.rethreshold("links:5").edges) == 5
    assert set(chorded.links[1:]) <= pairs_in(result.edges)
    assert result.pairs.set_index(["source", "target"]).probability[real] == 0


def test_the_fit_gives_forbidden_pairs_no_weight_and_gains_from_it(chorded):
    allowed = [*chorded.links, *chorded.others[::5]]
    is_forbidden = nx.to_numpy_array(nx.Graph(allowed), range(16)) + np.eye(16) == 0
    wrong = np.zeros(2)
    for _ in range(10):
        series = chorded.record(200)
        free, limited = (
            n2.infer(series, estimator="fit", allowed=each) for each in (None, allowed)
        )
        assert free.laplacian[is_forbidden].any() and not limited.laplacian[is_forbidden].any()
        assert limited.contradictions.empty
        wrong += [
            len(pairs_in(each.edges) & set(allowed) ^ set(chorded.links))
            for each in (free, limited)
        ]
    assert wrong[1] < 0.9 * wrong[0]


def test_a_prior_that_leaves_nothing_open(chorded):
    series = chorded.record(300)
    result = n2.infer(series, allowed=chorded.links, known=chorded.links)
    assert (
        pairs_in(result.edges) == set(chorded.links) and result.attrs["expected_missed_links"] == 0
    )
    assert len(n2.infer(series, known=[]).edges) == len(n2.infer(series).edges)
    with pytest.raises(n2.DataError, match="`allowed` lacks"):
        n2.infer(series, allowed=chorded.links, known=chorded.others[:1])
    with pytest.raises(n2.DataError, match="allowed.* has the node 'x'"):
        n2.infer(series, allowed=[("x", 1)])


def test_a_run_takes_a_prior():
    ring = nx.cycle_graph("abcdefgh")
    result = n2.run(network=ring, samples=8000, allowed=nx.path_graph("abcdefgh"))
    assert len(result.edges) == 7 and pairs_in(result.contradictions) == {("a", "h")}


@pytest.mark.parametrize("way", ["added late", "driving", "driving a free mean"])
def test_a_covariate_leaves_the_record_as_without_its_stimulus(chorded, way):
    stimulus = 20 + (np.arange(8000) // 37 % 2) + 0.3 * chorded.random.standard_normal(8000)
    effect = np.outer(stimulus - stimulus.mean(), chorded.random.standard_normal(16))
    leak, state = 0 if "free" in way else 0.5, chorded.random.bit_generator.state
    clean = chorded.record(8000, leak=leak)
    chorded.random.bit_generator.state = state
    if way == "added late":
        series = clean + 2 * np.vstack([effect[[0, 0, 0]], effect[:-3]])
    else:
        series = chorded.record(8000, leak=leak, drive=effect)
    expected = n2.infer(clean)
    assert n2.infer(series, estimator="pinv").model_check == "failed"
    result = n2.infer(np.column_stack([stimulus, series]), covariates=0)
    assert result.nodes == list(range(16)) and result.model_check == "passed"
    assert pairs_in(result.edges) == pairs_in(expected.edges) == set(chorded.links)
    assert abs(result.edges.weight - expected.edges.weight).max() < 0.05


@pytest.mark.parametrize("form", ["flags", "words", "ramp", "long"])
def test_no_rule_takes_a_covariate_for_a_key_or_a_clock(chorded, form):
    is_on = np.arange(4000) >= 2000
    values = np.arange(4000.0) / 2000 if form == "ramp" else 1.0 * is_on
    table = pd.DataFrame(chorded.record(4000) + np.outer(values, np.arange(16))).add_prefix("n")
    table.insert(
        0, "trial", {"flags": is_on, "words": np.where(is_on, "on", "off")}.get(form, values)
    )
    if form == "long":
        table = table.assign(time=0.15 * np.arange(4000)).melt("time", var_name="node")
    result = n2.infer(table, covariates="trial")
    assert (len(result.nodes), result.attrs["segments"], len(result.edges)) == (16, 1, 32)
    assert result.model_check == "passed"


def test_trials_that_begin_at_rest(chorded):
    stimulus = 1.0 * (np.arange(40000) % 200 // 30 == 1)
    series = chorded.record(
        40000, leak=0, drive=np.outer(stimulus, chorded.random.standard_normal(16))
    )
    result = n2.infer(
        np.column_stack([series, stimulus]).reshape(200, 200, 17)[:, :100], covariates=16
    )
    assert result.model_check == "passed" and pairs_in(result.edges) == set(chorded.links)


def test_each_subject_has_its_own_effect(chorded):
    def subject(gain):
        stimulus = chorded.random.standard_normal(3000)
        series = chorded.record(3000) + np.outer(gain * stimulus, np.arange(16) / 8)
        return pd.DataFrame(series).assign(stimulus=stimulus)

    result = n2.infer(
        [subject(1), subject(3)[:2], subject(-2)], covariates="stimulus", each="subject"
    )
    assert [each.model_check for each in (result, *result.parts)] == ["passed"] * 3


def test_covariates_that_cannot_be_used(chorded):
    table = pd.DataFrame(chorded.record(600)).add_prefix("n")
    gappy = np.where(np.arange(600) % 100 == 50, np.nan, np.arange(600) % 7)
    result = n2.infer(table.assign(flat=1, gappy=gappy), covariates=["flat", "gappy"])
    assert result.attrs["samples"] == 594 and any(
        "flat is constant" in each for each in result.warnings
    )
    for columns, keywords, message in (
        ({}, {"covariates": "heat"}, "no column 'heat'"),
        ({}, {"covariates": gappy}, "names of columns"),
        ({"kind": list("abc") * 200}, {"covariates": "kind"}, "3 different words"),
        ({"none": np.nan}, {"covariates": "none"}, "has no value"),
        ({"heat": gappy}, {"covariates": "heat", "phases": True}, "does not go with"),
    ):
        with pytest.raises(ValueError, match=message):
            n2.infer(table.assign(**columns), **keywords)
