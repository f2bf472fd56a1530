"""Datasets of xarray that follow the CF conventions, for the program and for the package.

Each function takes xarray and a series of five nodes. It returns the dataset, the nodes' names, the
number of segments and the sampling interval.
"""

import numpy as np

NAMES = list("abcde")


def hours(count):
    return np.datetime64("2001-01-01", "ns") + np.arange(count) * np.timedelta64(1, "h")


def names_beside_numbers(xr, x):
    coordinates = {"time": hours(len(x)), "station": np.arange(5), "name": ("station", NAMES)}
    return xr.Dataset({"v": (("time", "station"), x)}, coordinates), NAMES, 1, 3600


def depths(xr, x):
    levels = [0.5, 2.5, 7.5, 20.5, 50.5]
    return xr.Dataset({"v": (("z", "time"), x.T)}, {"z": levels}), levels, 1, None


def years_of_countries(xr, x):
    coordinates = {"country": NAMES, "year": 1700 + np.arange(len(x))}
    return xr.Dataset({"v": (("country", "year"), x.T)}, coordinates), NAMES, 1, None


def forecasts(xr, x):
    steps = ("step", np.arange(len(x) // 4), {"units": "minutes"})
    values = ("time", "step", "station"), x.reshape(4, -1, 5)
    return (
        xr.Dataset({"v": values}, {"time": hours(4), "step": steps, "station": NAMES}),
        NAMES,
        4,
        60,
    )


def milliseconds(xr, x):
    times = ("time", 500.0 * np.arange(len(x)), {"units": "ms"})
    return xr.Dataset({"v": (("time", "node"), x)}, {"time": times, "node": NAMES}), NAMES, 1, 0.5


def stations_and_observations(xr, x):
    variables = {"v": (("station", "obs"), x.T), "time": ("obs", hours(len(x)))}
    variables["code"] = "station", NAMES, {"cf_role": "timeseries_id"}
    return xr.Dataset(variables), NAMES, 1, 3600


def track_with_flags(xr, x):
    variables = {name: ("time", values) for name, values in zip(NAMES, x.T)}
    variables["a_qc"] = "time", (x[:, 0] > 9).astype("i1"), {"flag_meanings": "good bad"}
    coordinates = {"time": hours(len(x)), "lat": ("time", np.sin(x[:, 1]))}
    return xr.Dataset(variables, coordinates), NAMES, 1, 3600


CF_LAYOUTS = {
    layout.__name__: layout
    for layout in (
        names_beside_numbers,
        depths,
        years_of_countries,
        forecasts,
        milliseconds,
        stations_and_observations,
        track_with_flags,
    )
}
