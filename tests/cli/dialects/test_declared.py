"""What a format declares is believed. Its usual library writes each file, or reads it as well."""

import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from cf_layouts import CF_LAYOUTS
from readings import assert_read_as
from scipy.io import savemat

sys.path.append(str(Path(__file__).parents[1] / "layouts"))
from binary_layouts import cell, edf, matlab_73  # noqa: E402

NAMES = ["Fz", "Cz", "Pz", "Oz", "T7"]
SERIES = np.random.default_rng(2).normal(0, 20, (240, 5)).round(2)
PINV = "--estimator pinv"


def struct_array(**fields):
    return np.array(list(zip(*fields.values())), [(name, object) for name in fields])


@pytest.mark.parametrize("version", [5, 7.3])
def test_fieldtrip_is_not_misled_by_its_history(infer, version):
    as_cell = cell if version == 5 else list
    trials = [SERIES[:100], SERIES[100:]]
    data = {
        "cfg": {"channel": as_cell(sorted(NAMES)), "previous": {"fsample": 500.0}},
        "elec": {"label": as_cell(NAMES[::-1]), "chanpos": np.ones((5, 3))},
        "hdr": {"Fs": 1000.0, "label": as_cell(NAMES[1:] + NAMES[:1])},
        "label": as_cell(NAMES),
        "time": as_cell([np.arange(len(x)) / 250 - 0.1 for x in trials]),
        "trial": as_cell([x.T for x in trials]),
    }
    if version == 5:
        savemat("x.mat", {"data": data})
    else:
        Path("x.mat").write_bytes(matlab_73({"data": data}))
    result = infer("x.mat", PINV)
    assert result.names == NAMES and result.attrs["interval"] == pytest.approx(0.004)
    assert_read_as(result, *trials)


def test_a_pause_in_the_time_of_fieldtrip(infer):
    times = np.arange(240) / 250 + 100 * (np.arange(240) >= 90)
    savemat(
        "x.mat", {"d": {"label": cell(NAMES), "time": cell([times]), "trial": cell([SERIES.T])}}
    )
    result = infer("x.mat", PINV)
    assert result.attrs["interval"] == pytest.approx(0.004)
    assert_read_as(result, SERIES[:90], SERIES[90:])


@pytest.mark.parametrize("fields", [{"data": SERIES, "nbchan": 5}, {"trial": SERIES}])
def test_borrowed_field_names_do_not_turn_a_matrix(infer, fields):
    savemat("x.mat", {**fields, "label": cell(NAMES)})
    assert_read_as(infer("x.mat", PINV), SERIES)


def test_the_dimord_of_fieldtrip_decides_between_equal_axes(infer):
    trials = SERIES[:200].reshape(5, 40, 5)
    fields = {"label": cell(NAMES), "time": np.arange(40) / 8, "dimord": "rpt_chan_time"}
    savemat("x.mat", {"timelock": {**fields, "trial": trials.transpose(0, 2, 1)}})
    result = infer("x.mat", PINV)
    assert result.names == NAMES and result.attrs["interval"] == 0.125
    assert_read_as(result, *trials)


def eeglab_set(data, **more):
    fields = {"data": data, "nbchan": 5, "pnts": 240, "trials": 1, "srate": 128.0, "xmin": 0.0}
    fields |= {"times": np.arange(240) * 1000 / 128, "chanlocs": struct_array(labels=NAMES)}
    savemat("x.set", {"EEG": {**fields, "event": [], **more}}, appendmat=False)


def test_eeglab_agrees_with_mne(infer):
    mne = pytest.importorskip("mne")
    eeglab_set(
        SERIES.T,
        chaninfo={"removedchans": struct_array(labels=list("abcde"))},
        etc={"original": {"fs": 512.0}},
        event=struct_array(type=["go", "boundary", "boundary"], latency=[20.0, 80.5, 150.5]),
    )
    raw = mne.io.read_raw_eeglab("x.set", preload=True, verbose="error")
    onsets = raw.annotations.onset[raw.annotations.description == "boundary"]
    cuts = np.ceil(onsets * raw.info["sfreq"]).astype(int)
    result = infer("x.set", PINV, ranks=2)
    assert result.names == raw.ch_names and result.attrs["interval"] == 1 / raw.info["sfreq"]
    assert_read_as(result, *np.split(raw.get_data().T * 1e6, cuts))


@pytest.mark.parametrize("file, stored", [("x.fdt", SERIES), ("x.dat", SERIES.T)])
def test_eeglab_keeps_samples_apart_in_two_orders(infer, file, stored):
    Path(file).write_bytes(stored.astype("<f4").tobytes())
    eeglab_set(file, event=struct_array(type=[1.0, -99.0, -99.0], latency=[9.0, 0.5, 100.5]))
    assert_read_as(infer("x.set", PINV), SERIES[:100], SERIES[100:], tolerance=1e-6)


def test_components_of_eeglab_are_not_called_like_electrodes(infer):
    eeglab_set(SERIES.T, icaact=SERIES.T[::-1])
    result = infer("x.set", f"{PINV} --dataset EEG.icaact")
    assert result.names == list("01234")
    assert_read_as(result, SERIES[:, ::-1])


def test_a_matrix_of_characters_is_decoded_first(infer):
    names = ["Zürich", "Genève", "Bern", "東京", "Łódź"]
    savemat("x.mat", {"x": SERIES, "names": np.array(names)})
    assert infer("x.mat", PINV).names == names


@pytest.mark.parametrize("time_axis", ["time", "valid_time", "when"])
def test_named_axes_decide_before_the_shape(noise2net, time_axis):
    xarray = pytest.importorskip("xarray")
    stations = [f"s{i}" for i in range(30)]
    dates = np.datetime64("2001-01-01", "ns") + np.arange(20) * np.timedelta64(6, "h")
    values = np.random.default_rng(0).normal(size=(30, 20))
    array = xarray.DataArray(values, {"site": stations, time_axis: dates}, ("site", time_axis))
    array.to_dataset(name="rain").to_netcdf("x.nc", engine="netcdf4")
    noise2net("infer x.nc --estimator fit -o result.h5")
    with h5py.File("result.h5") as file:
        assert list(file["node_names"].asstr()) == stations
        assert (file.attrs["samples"], file.attrs["interval"]) == (20, 6 * 3600)


@pytest.mark.parametrize("name", CF_LAYOUTS)
def test_cf_layouts(infer, name):
    dataset, names, segments, interval = CF_LAYOUTS[name](pytest.importorskip("xarray"), SERIES)
    dataset.to_netcdf("x.nc", engine="netcdf4")
    result = infer("x.nc", PINV)
    assert result.names == list(map(str, names)) and result.attrs.get("interval") == interval
    assert_read_as(result, *np.split(SERIES, segments))


def test_series_beside_a_spectrum_are_not_lost(infer):
    xarray = pytest.importorskip("xarray")
    variables = {name: ("time", x) for name, x in zip("abcde", SERIES.T)}
    xarray.Dataset({**variables, "spectrum": (("time", "bin"), SERIES**2)}).to_netcdf("x.nc")
    assert "left out a, b, c" in infer("x.nc", PINV).warnings
    assert_read_as(infer("x.nc", f"{PINV} --columns a,b,c,d,e"), SERIES)


def netcdf(values, kind="f8", units="s", fill_value=None, **attributes):
    netCDF4 = pytest.importorskip("netCDF4")
    with netCDF4.Dataset("x.nc", "w") as file:
        file.createDimension("time", None), file.createDimension("station", 5)
        time = file.createVariable("time", "f8", ("time",))
        time[:], time.units = 2 * np.arange(len(values)), units
        variable = file.createVariable("v", kind, ("time", "station"), fill_value=fill_value)
        variable.setncatts(attributes)
        variable[:] = values
    with netCDF4.Dataset("x.nc") as file:
        return np.ma.compress_rows(file["v"][:].astype(float))


MASKED = np.ma.masked_array(SERIES, np.arange(SERIES.size).reshape(SERIES.shape) == 77)


@pytest.mark.parametrize(
    "values, kind, attributes",
    [
        (MASKED, "f4", {}),
        (MASKED, "i2", {"scale_factor": 0.01}),
        (MASKED + 100, "u2", {"scale_factor": 0.01}),
        (MASKED, "i4", {"scale_factor": 0.01, "add_offset": 3.0, "missing_value": np.int32(7)}),
        (SERIES, "f8", {"valid_range": [-55.0, 55.0]}),
        (SERIES, "f4", {"valid_min": np.float32(-52.5)}),
        (SERIES, "i2", {"scale_factor": 0.01, "valid_max": np.int16(5500)}),
        (SERIES + 330, "i2", {"scale_factor": 0.01, "_Unsigned": "true"}),
        (MASKED + 128, "i1", {"_Unsigned": "true", "fill_value": -1}),
    ],
    ids=range(9),
)
def test_netcdf_values_agree_with_its_library(infer, values, kind, attributes):
    complete = netcdf(values, kind, **attributes)
    result = infer("x.nc", PINV)
    assert result.attrs["samples"] == len(complete)
    assert_read_as(result, complete, tolerance=1e-6)


@pytest.mark.parametrize(
    "units, seconds",
    [
        ("day since 1990-1-1 0:0:0", 86400),
        ("hr since 2000-01-01", 3600),
        ("milliseconds", 1e-3),
        ("Minutes after 1970-01-01T00:00Z", 60),
        ("fortnights since 2000-01-01", None),
    ],
)
def test_units_of_time(infer, units, seconds):
    netcdf(SERIES, units=units)
    assert infer("x.nc", PINV).attrs.get("interval") == (seconds and pytest.approx(2 * seconds))


@pytest.mark.parametrize("unit, seconds", [("m8[4ms]", 0.004), ("M8[15m]", 900), ("m8[W]", 604800)])
def test_multiples_of_numpy_units(infer, unit, seconds):
    records = np.rec.fromarrays([np.arange(240).astype(unit), *SERIES.T], names=["t", *NAMES])
    assert infer(records, PINV).attrs["interval"] == pytest.approx(seconds)


def test_long_doubles(infer):
    assert_read_as(infer(SERIES.astype(np.longdouble), PINV), SERIES)


def test_members_of_records_may_be_arrays(infer):
    records = np.zeros(240, [("time", "f8"), ("probe", "f8", 3), ("a", "f8"), ("b", "f8")])
    records["time"], records["probe"] = np.arange(240) / 4, SERIES[:, :3]
    records["a"], records["b"] = SERIES[:, 3:].T
    with h5py.File("x.h5", "w") as file:
        file["table"] = records
    result = infer("x.h5", PINV, ranks=2)
    assert len(set(result.names)) == 5 and result.names[3:] == ["a", "b"]
    assert_read_as(result, SERIES)


def test_links_can_be_named(noise2net, infer):
    with h5py.File("other.h5", "w") as other, h5py.File("x.h5", "w") as file:
        other["deep/x"], file["raw/first"], file["raw/second"] = SERIES[:99], SERIES, SERIES[::2]
        file["soft"], file["far"] = h5py.SoftLink("/raw/first"), h5py.ExternalLink(
            "other.h5", "deep"
        )
        file["lost"] = h5py.ExternalLink("nowhere.h5", "x")
    assert_read_as(infer("x.h5", f"{PINV} --dataset soft"), SERIES)
    assert_read_as(infer("x.h5", f"{PINV} --dataset far/x"), SERIES[:99])
    assert "is missing" in noise2net("infer x.h5 --dataset lost", status=2).stderr


def patched(content, at, text):
    return content[:at] + text + content[at + len(text):]


def test_a_newer_layout_of_hdf5_is_named(noise2net):
    with h5py.File("x.h5", "w") as file:
        file["x"] = SERIES
    Path("x.h5").write_bytes(patched(Path("x.h5").read_bytes(), 8, b"\x09"))
    assert "libver='latest'" in noise2net("infer x.h5", status=2).stderr


SIGNALS = [channel.reshape(-1, 20) for channel in SERIES.T]
PLAIN_EDF = edf(SIGNALS, NAMES, 0.5)
UNITS_AT = 256 + 5 * 96


def with_annotations(onsets, kind):
    """EDF+ keeps the time of each record as text in a further signal."""
    content = bytearray(edf([*SIGNALS, 0 * SIGNALS[0]], [*NAMES, "EDF Annotations"], 0.5))
    for record, onset in enumerate(onsets):
        at, stamp = 7 * 256 + 2 * (120 * record + 100), f"+{onset:g}\x14\x14".encode()
        content[at:at + len(stamp)] = stamp
    return patched(bytes(content), 192, kind)


@pytest.mark.parametrize(
    "content",
    [
        patched(PLAIN_EDF, UNITS_AT, b"\xb5V      " * 5),
        patched(PLAIN_EDF, UNITS_AT, b"mV"),
        patched(PLAIN_EDF, 236, b"-1      "),
        patched(PLAIN_EDF, 8, "Müller, Jörg".encode("latin-1")),
        PLAIN_EDF + b"\0" * 7,
        patched(with_annotations(np.arange(12) / 2, b"EDF+C"), 256 + 6 * 136 + 5 * 80, b"HP:0.1Hz"),
        with_annotations(np.arange(12) / 2, b""),
        edf([*SIGNALS[:4], np.arange(240.0).reshape(-1, 20) % 40], [*NAMES[:4], "index"], 0.5),
    ],
    ids="micro millivolts unclosed latin trailing prefilter annotations ramp".split(),
)
def test_edf_agrees_with_mne(infer, content):
    mne = pytest.importorskip("mne")
    Path("x.edf").write_bytes(content)
    raw = mne.io.read_raw_edf("x.edf", preload=True, verbose="error")
    result = infer("x.edf", PINV)
    assert result.names == raw.ch_names and result.attrs["interval"] == 1 / raw.info["sfreq"]
    assert_read_as(result, raw.get_data().T * 1e6)


def test_the_start_time_of_edf_may_have_colons(infer):
    Path("x.edf").write_bytes(patched(PLAIN_EDF, 176, b"10:00:00"))
    assert_read_as(infer("x.edf", PINV), SERIES)


def test_a_gap_in_discontinuous_edf_begins_a_segment(infer):
    Path("x.edf").write_bytes(with_annotations(np.r_[0:2.5:0.5, 60:63.5:0.5], b"EDF+D"))
    assert_read_as(infer("x.edf", PINV), SERIES[:100], SERIES[100:])


@pytest.mark.parametrize(
    "content, cause",
    [
        (PLAIN_EDF[:-1], "holds 11 whole records"),
        (patched(PLAIN_EDF, 256 + 5 * 104, b"low     "), "physical minimum of Fz"),
        (patched(PLAIN_EDF, 256 + 5 * 216, b"0 "), "number of samples of Fz"),
    ],
    ids=range(3),
)
def test_the_damaged_field_of_edf_is_named(noise2net, content, cause):
    Path("x.edf").write_bytes(content)
    assert cause in noise2net("infer x.edf", status=2).stderr


def test_grace_names_its_sets_in_any_order(infer):
    legends = [f'@ s{i} legend "{name} (nm)"' for i, name in enumerate(NAMES)][::-1]
    head = ["# gmx distance", '@    title "a b c d"', '@    xaxis  label "Time (ps)"', "@TYPE xy"]
    table = np.column_stack([np.arange(240) / 5, SERIES])
    np.savetxt("x.xvg", table, header="\n".join(head + legends), footer="&", comments="")
    result = infer("x.xvg", PINV)
    assert result.names == [f"{name} (nm)" for name in NAMES]
    assert_read_as(result, SERIES)


def test_joined_files_of_grace_need_the_same_legends(noise2net):
    with open("x.xvg", "w") as file:
        for names in NAMES, NAMES[::-1]:
            legends = "\n".join(f's{i} legend "{name}"' for i, name in enumerate(names))
            np.savetxt(file, np.c_[:240, SERIES], header=legends, comments="@ ")
    assert "line 246: a table with other columns" in noise2net("infer x.xvg", status=2).stderr


def test_plumed_repeats_its_header_at_a_restart(infer):
    head = f"#! FIELDS time {' '.join(NAMES)}\n#! SET min_Fz -pi\n#! SET max_Fz pi"
    with open("COLVAR", "w") as file:
        for part in SERIES[:140], SERIES[140:]:
            table = np.column_stack([np.arange(len(part)) / 2, part])
            np.savetxt(file, table, " %f", header=head, comments="")
    result = infer("COLVAR", PINV, ranks=2)
    assert result.names == NAMES and result.attrs["interval"] == 0.5
    assert_read_as(result, SERIES[:140], SERIES[140:])
