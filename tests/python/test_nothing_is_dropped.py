"""Masks, spellings, dates and axes of data in memory mean what they mean to their library."""

import noise2net as n2n
import numpy as np
import pandas as pd
import pytest
from cf_layouts import CF_LAYOUTS


def assert_same(data, clean, **options):
    result, expected = (n2n.infer(each, estimator="pinv", **options) for each in (data, clean))
    assert result.attrs["samples"] == expected.attrs["samples"]
    np.testing.assert_allclose(result["correlation"], expected["correlation"], atol=1e-9)
    return result


@pytest.mark.parametrize("pack", [list, tuple, lambda rows: [list(rows[:1000]), list(rows[1000:])]])
def test_masked_rows_keep_their_masks(ring, pack):
    masked = np.ma.masked_array(ring.series.copy())
    masked[[5, 700], [2, 3]] = 1e4
    masked[[5, 700], [2, 3]] = np.ma.masked
    assert assert_same(pack(masked), pack(masked.filled(np.nan))).attrs["samples"] == 2998


@pytest.mark.parametrize("spelling", ["{:,.3f}", "{:.3f}%", "${:,.3f}", "{:_.3f}"])
def test_numbers_as_text_are_a_channel(frame, spelling):
    frame = (frame + 5000).round(3)
    spelt = frame.assign(n3=frame["n3"].map(spelling.format).astype("string"))
    assert assert_same(spelt, frame)["node_names"].tolist() == list(frame)


@pytest.mark.parametrize("kind", [object, "category"])
@pytest.mark.parametrize("spelling", ["{:.3f} mV", "[{:.3f}]"])
def test_a_column_that_is_not_understood_is_named(frame, spelling, kind):
    with pytest.warns(UserWarning, match="left out n3"):
        n2n.infer(frame.assign(n3=frame["n3"].map(spelling.format).astype(kind)), estimator="pinv")


def test_dates_before_1677(frame):
    days = pd.period_range("1500-01-01", periods=len(frame), freq="D")
    assert assert_same(frame.set_axis(days), frame).attrs["interval"] == 86400


@pytest.mark.parametrize("kind", [bool, "boolean"])
def test_a_frame_of_truth_values(frame, kind):
    assert_same((frame > 0).astype(kind), (frame > 0).astype(float))


@pytest.mark.parametrize("time", ["time", "when"])
def test_named_axes_decide_before_the_shape(ring, time):
    xarray = pytest.importorskip("xarray")
    dates = pd.date_range("2001-01-01", periods=11, freq="2h")
    array = xarray.DataArray(ring.series[:11].T, {"site": ring.names, time: dates}, ("site", time))
    with pytest.warns(UserWarning):
        result = n2n.infer(array, estimator="fit")
    assert result["node_names"].tolist() == ring.names and result.attrs["interval"] == 7200


@pytest.mark.parametrize("name", CF_LAYOUTS)
def test_cf_layouts(ring, name):
    series = ring.series[:, :5]
    dataset, names, segments, interval = CF_LAYOUTS[name](pytest.importorskip("xarray"), series)
    result = assert_same(dataset, np.split(series, segments))
    assert list(result.nodes) == names and result.attrs.get("interval") == interval


def test_a_grid_is_no_set_of_trials(ring):
    xarray = pytest.importorskip("xarray")
    grid = xarray.DataArray(ring.series.reshape(-1, 3, 4), dims=("time", "lat", "lon"))
    with pytest.raises(n2n.DataError, match="stack them"):
        n2n.infer(grid.transpose("lat", "time", "lon"))
    assert_same(grid.stack(node=("lat", "lon")), ring.series)


def test_the_estimator_takes_named_axes(ring):
    xarray = pytest.importorskip("xarray")
    array = xarray.DataArray(ring.series.T, {"site": ring.names}, ("site", "time"))
    assert list(n2n.NetworkEstimator().fit(array).feature_names_in_) == ring.names


@pytest.mark.parametrize("margins", [False, True])
def test_a_cross_table_is_matched_by_its_labels(margins):
    links = pd.DataFrame([*map(list, ["ab", "bc", "ca", "dc", "ae"])])
    table = pd.crosstab(links[0], links[1], margins=margins)
    series = n2n.simulate(network=table, directed=True, samples=16)
    names = series["node_names"]
    assert sorted(names[series["true_edges"]].tolist()) == sorted(links.values.tolist())


@pytest.mark.filterwarnings("ignore:.*Feather")
def test_the_first_version_of_feather(frame):
    pytest.importorskip("pyarrow")
    frame.to_feather("x.feather", version=1)
    assert_same("x.feather", frame)
