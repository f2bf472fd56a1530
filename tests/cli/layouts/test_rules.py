"""What the rules make of outages and unclear files, and how options override them."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from binary_layouts import edf, encoded
from text_layouts import beside, lines


@pytest.fixture(scope="module")
def system(linear):
    return linear(leak=0.3)


@pytest.mark.parametrize("ranks, teams", [(1, 1), (3, 1), (4, 2)])
def test_outages_are_missing_values(infer, system, ranks, teams):
    marked = system.series.astype("f4").reshape(2, 3000, 16) + 100
    missing = marked.copy()
    for place, value in [
        (np.s_[0, 100:400, 3], -999),
        (np.s_[0, 7::97, 3], -9999),
        (np.s_[1, 77, 15], -999),
        (np.s_[1, 5::300, 8], 0),
        (np.s_[0, 2900:, 9], 9.96921e36),
        (np.s_[0, 1000:1900, 5], marked[0, 1000, 5]),
        (np.s_[1, 2500:, 11], marked[1, 2500, 11]),
        (np.s_[1, :40], marked[1, 0]),
    ]:
        marked[place], missing[place] = value, np.nan
    result = infer(marked, f"--teams {teams}", ranks)
    assert result.links == system.links
    assert "-999 in 3, 15" in result.warnings and "outage: 0 (40), 1 (40)" in result.warnings
    np.testing.assert_allclose(result.correlation, infer(missing).correlation, atol=1e-12)
    assert infer(marked.clip(-1e4, 1e4), "--missing none").attrs["samples"] == 6000


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x.round(),
        lambda x: np.cumsum(x, axis=0).round(-1),
        lambda x: np.floor(np.exp(3 * x)),
        lambda x: np.maximum(x, 0).round(1),
        lambda x: np.repeat(x[::12], 12, axis=0),
        lambda x: x > 0,
    ],
    ids=["coarse", "slow", "counts", "rain", "upsampled", "binary"],
)
def test_signals_that_repeat_by_nature_have_no_outages(infer, system, change):
    assert infer(change(system.series)).attrs["samples"] == 6000


def test_named_markers(infer, noise2net, system):
    cells = system.series.round(3).astype(object)
    cells[50, 2], cells[60, 3], cells[70, 4] = 0.12345, "ERR", -0.7654
    Path("x.csv").write_text(lines(*cells))
    assert "--missing" in noise2net("infer x.csv", status=2).stderr
    assert infer("x.csv", "--missing=-0.7654,ERR,0.12345", ranks=2).attrs["samples"] == 5997
    single = system.series.astype("f4")
    single[9, 9] = -1.1
    assert infer(single, "--missing -1.1").attrs["samples"] == 5999


def test_a_channel_of_occasional_values_costs_no_samples(infer, system):
    sparse = np.where(np.arange(6000) % 10 == 0, system.series[::-1, 0], np.nan)
    result = infer(np.column_stack([system.series, sparse]))
    assert result.links == system.links and result.attrs["samples"] == 6000
    assert "lack most of their values get no links: 16" in result.warnings


def test_whole_numbers_above_whole_numbers(infer, noise2net, system):
    counts = (30 * system.series).round().astype(int)
    Path("x.csv").write_text(lines(range(2, 18), *counts))
    assert infer("x.csv").names == [str(number) for number in range(2, 18)]
    for names in (range(1, 33, 2), [1000 + 7 * number % 16 for number in range(16)]):
        Path("x.csv").write_text(lines(names, *counts))
        assert "--header 1 or --header none" in noise2net("infer x.csv", status=2).stderr
        assert infer("x.csv", "--header 1").names == [str(name) for name in names]
        assert infer("x.csv", "--header none").attrs["samples"] == 6001


def test_names_are_never_doubled(infer, system):
    series = system.series[:, :4]
    Path("x.csv").write_text(lines(["left", "", "right", ""], ["x", "y"] * 2, *series))
    assert infer("x.csv").names == ["left x", "left y", "right x", "right y"]
    Path("x.csv").write_text(lines(["eeg", "eeg", "eeg.1", "eeg"], *series))
    assert infer("x.csv").names == ["eeg", "eeg.2", "eeg.1", "eeg.3"]


def test_guesses_are_reported_and_can_be_turned_off(infer, system):
    times = np.arange(6000)[::-1] + np.repeat([5000, 0], 3000)
    Path("x.csv").write_text(lines(["time", *system.names], *beside(times, system.series)))
    result = infer("x.csv")
    assert "reversed the rows" in result.summary and "where the time leaps" in result.summary
    assert (result.attrs["segments"], result.attrs["interval"]) == (2, 1)
    result = infer("x.csv", "--segment-by none --interval 3 --estimator lagged")
    assert (result.attrs["segments"], result.attrs["interval"]) == (1, 3)
    result = infer("x.csv", "--time-column none")
    assert "reversed" not in result.summary and result.names == system.names


def test_labels_within_one_recording_divide_nothing(infer, system):
    states = np.random.default_rng(0).choice(["wake", "rem", "deep"], 200).repeat(30)
    weekdays = np.resize(["Mon", "Tue", "Wed", "Thu", "Fri"], 6000)
    days = np.busday_offset("2000-01-03", range(6000)).astype(str)
    rows = beside(days, weekdays, states, system.series)
    Path("x.csv").write_text(lines(["date", "weekday", "state", *system.names], *rows))
    result = infer("x.csv")
    assert result.attrs["segments"] == 1
    np.testing.assert_allclose(result.correlation, infer(system.series).correlation, atol=1e-12)


def test_a_counter_that_wraps_is_no_subject(infer, system):
    rows = beside(np.arange(6000) % 250, system.series, np.arange(6000) // 4)
    Path("x.csv").write_text(lines(["count", *system.names, "timestamp"], *rows))
    result = infer("x.csv")
    assert "gathered" not in result.summary and result.links == system.links


def test_a_frame_of_pandas_may_have_its_nodes_in_rows(infer, system):
    with h5py.File("x.h5", "w") as file:
        file.create_group("df").attrs.update(pandas_type=np.bytes_("frame"), nblocks=1)
        file["df/block0_values"], file["df/axis1"] = system.series.T, encoded(system.names)
    result = infer("x.h5", "--transpose")
    assert (result.names, result.links) == (system.names, system.links)


def test_a_covariance_of_whole_numbers_has_no_trials(infer):
    assert "taken as a covariance" in infer(np.eye(60) + 1).summary


def test_long_tables_that_are_unclear(infer, noise2net, system):
    rows = [(t, system.names[n], x, x * x) for (t, n), x in np.ndenumerate(system.series[:500])]
    Path("x.csv").write_text(lines(["time", "who", "a", "b"], *rows))
    assert "--columns a" in (message := noise2net("infer x.csv", status=2).stderr)
    assert "--segment-by who" in message
    assert infer("x.csv", "--segment-by who").names == ["a", "b"]
    assert infer("x.csv", "--columns a,n1,n2,n5").names == ["n1", "n2", "n5"]
    Path("x.csv").write_text(lines(["time", "who", "a"], *[(t % 250, n, x) for t, n, x, _ in rows]))
    assert "two values at the same time" in noise2net("infer x.csv", status=2).stderr
    late = [(t + number / 1e4, n, x) for number, (t, n, x, _) in enumerate(rows)]
    Path("x.csv").write_text(lines(["time", "who", "a"], *late))
    assert "not sampled at the same times" in noise2net("infer x.csv", status=2).stderr
    paired = infer("x.csv", "--time-column none").correlation
    np.testing.assert_allclose(paired, infer(system.series[:500]).correlation, atol=1e-12)


def test_a_split_cell_is_no_extra_field(noise2net, system):
    rows = lines(*system.series.round(3)).splitlines()
    for fault in (rows[700].replace(".", ",", 1), rows[700].replace(",", ",,", 1)):
        Path("x.csv").write_text("\n".join([*rows[:700], fault, *rows[701:]]))
        assert "line 701" in noise2net("infer x.csv", status=2).stderr


def test_channels_at_different_rates_need_a_choice(infer, noise2net, system):
    signals = [channel.reshape(-1, 100) for channel in system.series.T]
    Path("x.edf").write_bytes(edf([*signals, signals[0][:, :1]], [*system.names, "pulse"], 1))
    message = noise2net("infer x.edf", status=2).stderr
    assert "different rates" in message and "pulse" in message and "--columns" in message
    assert infer("x.edf", f"--columns {','.join(system.names)}").links == system.links
    with h5py.File("x.h5", "w") as file:
        file.update(a=system.series[:, 0], b=system.series[:, 1], c=system.series[1:, 2])
    assert "c with 5999" in noise2net("infer x.h5", status=2).stderr


def test_the_axes_of_an_array_show_in_its_values(infer, noise2net, system):
    trials = system.series.reshape(6, 1000, 16)
    result = infer(trials.T)
    assert result.links == system.links and "nodes x time x segments" in result.summary
    np.save("x.npy", trials.transpose(1, 2, 0))
    assert "--layout" in noise2net("infer x.npy", status=2).stderr


def test_a_removed_component_gets_advice_that_fits(infer, system):
    component = np.random.default_rng(0).normal(size=16)
    projection = np.eye(16) - np.outer(component, component) / (component @ component)
    warnings = infer((system.series @ projection).round(3)).warnings
    assert "ICA" in warnings and "data is needed" not in warnings and "--detrend" not in warnings
