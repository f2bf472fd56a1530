"""Writers of one recording in binary formats, from their specifications."""

import io
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat
from text_layouts import layout


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def hdf5(fill, matlab=False):
    content = io.BytesIO()
    with h5py.File(content, "w", userblock_size=512 if matlab else 0) as file:
        fill(file)
    head = b"MATLAB 7.3 MAT-file" if matlab else b""
    content.seek(0)
    content.write(head)
    return content.getvalue()


def cell(items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def matlab_73(variables):
    """Dictionaries become structs, lists cells, and texts rows of letters."""

    def put(file, group, name, value):
        if isinstance(value, dict):
            struct = group.create_group(name)
            for field, content in value.items():
                put(file, struct, field, content)
        elif isinstance(value, list):
            store = file.require_group("#refs#")
            links = [[put(file, store, f"e{len(store)}", item).ref] for item in value]
            group.create_dataset(name, data=links, dtype=h5py.ref_dtype)
        elif isinstance(value, str):
            group[name] = np.frombuffer(value.encode("utf-16-le"), "u2")[:, None]
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
        return group[name]

    return hdf5(lambda file: [put(file, file, *item) for item in variables.items()], matlab=True)


def encoded(texts):
    return np.array([text.encode() for text in texts])


def edf(signals, names, seconds, wide=False):
    """`signals` are [record, sample] each, in steps of 0.01."""
    count, most = len(signals), 2 ** (23 if wide else 15)

    def fields(width, *values):
        return b"".join(str(value).encode().ljust(width) for value in values)

    head = b"\xffBIOSEMI" if wide else fields(8, 0)
    head += fields(80, "X", "X") + fields(8, "01.03.24", "10.00.00", 256 * (count + 1))
    head += fields(44, "24BIT" if wide else "") + fields(8, len(signals[0]), f"{seconds:g}")
    head += fields(4, count) + fields(16, *names) + fields(80, *[""] * count)
    for value in ("uV", -300, 300, -30000, 30000):
        head += fields(8, *[value] * count)
    head += fields(80, *[""] * count) + fields(8, *[x.shape[1] for x in signals])
    digital = (np.hstack(signals) * 100).round().clip(-most, most - 1).astype("<i4")
    return (
        head + fields(32, *[""] * count) + digital[..., None].view("u1")[..., : 2 + wide].tobytes()
    )


def edf_signals(r):
    return [channel.reshape(-1, 20) for channel in r.series.T]


@layout(".edf", interval=True)
def european_data_format(r):
    return edf(edf_signals(r), r.names, 20 * r.interval)


@layout(".bdf", interval=True)
def biosemi(r):
    signals = edf_signals(r)
    return edf([*signals, 0 * signals[0]], [*r.names, "Status"], 20 * r.interval, wide=True)


@layout(".npz", interval=True)
def npz_with_nodes_in_rows(r):
    arrays = {"x": r.series.T[:, ::-1], "t": r.times[::-1], "labels": r.names}
    return saved(np.savez_compressed, **arrays, truth=np.eye(len(r.names)), meta=cell([{}]))


@layout(".npz", interval=True)
def npz_of_channels(r):
    return saved(np.savez, **dict(zip(r.names, r.series.T)), fs=1 / r.interval)


@layout(".npz", trials=True, named=False)
def npz_with_trial_numbers(r):
    numbers = np.repeat(np.arange(len(r.trials)), len(r.times))
    return saved(np.savez, np.vstack(r.trials), trial=numbers)


@layout(".npy", trials=True, named=False)
def npy_of_trials(r):
    return saved(np.save, r.trials)


@layout(".npy", interval=True)
def records_of_mixed_types(r):
    times = np.datetime64("2024-03-01") + (r.times * 1000).round().astype("m8[ms]")
    columns = [x.astype(r.random.choice(["<f8", ">f8"])) for x in r.series.T]
    return saved(np.save, np.rec.fromarrays([times, *columns], names=["stamp", *r.names]))


def long_records(r, text):
    rows = [(r.times[t], r.names[node], x) for (t, node), x in np.ndenumerate(r.series)]
    return np.array(rows, [("time", "f8"), ("node", text), ("value", "f8")])


@layout(".npy", interval=True)
def records_of_a_long_table(r):
    return saved(np.save, long_records(r, "U12"))


@layout(".h5", interval=True)
def hdf5_records_of_a_long_table(r):
    return hdf5(lambda file: file.update(log=long_records(r, h5py.string_dtype())))


@layout(".h5", interval=True)
def hdf5_with_attributes(r):
    def fill(file):
        file.create_dataset("a/x", data=r.series, compression="lzf", shuffle=True)
        file["a/x"].attrs.update(channel_names=r.names, units=["mV"] * len(r.names))
        file["a"].attrs["sampling_rate"] = 1 / r.interval

    return hdf5(fill)


@layout(".h5", interval=True)
def hdf5_of_channels(r):
    def fill(file):
        for name, values in zip(r.names, r.series.T):
            file.create_dataset(f"rig/{name}", data=values, compression="gzip")
        file.update({"rig/time": r.times, "rig/gains": [1, 2, 3], "places": np.ones((5, 2))})

    return hdf5(fill)


@layout(".h5", interval=True)
def hdf5_with_a_group_for_each_channel(r):
    def fill(file):
        for name, values in zip(r.names, r.series.T):
            file[f"{name}/data"] = values
            file[name].attrs["dt"] = r.interval

    return hdf5(fill)


@layout(".nc", interval=True)
def netcdf_packed(r):
    def fill(file):
        packed = np.vstack([((r.series - 3) * 100).round(), [-32767] * len(r.names)])
        file["v"] = packed.astype("i2")
        file["v"].attrs.update(_FillValue=[-32767], scale_factor=[0.01], add_offset=[3.0])
        file["time"] = np.arange(len(packed)) * r.interval
        file["station"] = encoded(r.names).astype("S9")[:, None].view("S1")
        file.create_dataset("letter", (9,), "f4")

    return hdf5(fill)


@layout(".h5", interval=True)
def pandas_blocks(r):
    def fill(file):
        frame = file.create_group("df")
        frame.attrs.update(pandas_type=np.bytes_("frame"), nblocks=2)
        frame["axis0"], frame["axis1"] = encoded(r.names), (r.times * 1e9).round().astype("i8")
        frame["axis1"].attrs.update(kind=np.bytes_("datetime64"), name=np.bytes_("N."))
        for block in range(2):
            frame[f"block{block}_items"] = encoded(r.names[block::2])
            frame[f"block{block}_values"] = r.series[:, block::2]

    return hdf5(fill)


def fieldtrip(r, as_cell):
    trials = [trial.T for trial in r.trials]
    fields = {"trial": as_cell(trials), "time": as_cell([r.times] * len(trials))}
    fields.update(label=as_cell(r.names), sampleinfo=np.ones((len(trials), 2)))
    return {"data": {**fields, "hdr": {"Fs": 7.0}, "fsample": 1 / r.interval}}


@layout(".mat", trials=True, interval=True)
def fieldtrip_cells(r):
    return saved(savemat, fieldtrip(r, cell), do_compression=r.random.random() < 0.5)


@layout(".mat", trials=True, interval=True)
def fieldtrip_73(r):
    return matlab_73(fieldtrip(r, list))


def eeglab(r, data):
    trials, points, nodes = r.trials.shape
    fields = {"data": data, "srate": 1 / r.interval, "times": 1000 * r.times}
    return {**fields, "nbchan": nodes, "pnts": points, "trials": trials, "icaact": r.series.T}


def with_places(r, fields):
    places = np.array([(name, 1.0) for name in r.names], [("labels", object), ("X", object)])
    return {**fields, "chanlocs": places}


@layout(".set", trials=True, interval=True)
def eeglab_struct(r):
    return saved(savemat, {"EEG": with_places(r, eeglab(r, r.trials.T))}, do_compression=True)


@layout(".set", trials=True, interval=True, tolerance=1e-5)
def eeglab_with_samples_apart(r):
    Path("samples.fdt").write_bytes(r.trials.astype("f4").tobytes())
    return saved(savemat, with_places(r, eeglab(r, "samples.fdt")))


@layout(".set", trials=True, interval=True)
def eeglab_73(r):
    return matlab_73({"EEG": {**eeglab(r, r.trials.T), "chanlocs": {"labels": r.names}}})


@layout(".mat", interval=True)
def matlab_with_a_matrix_of_letters(r):
    return saved(savemat, {"x": r.series, "names": np.array(r.names), "Fs": 1 / r.interval})
