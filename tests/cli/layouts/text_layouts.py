"""Writers of one recording as text. Each takes a `Recording` and returns the file's content."""

import csv
import gzip
import io
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np


@dataclass
class Recording:
    trials: np.ndarray  # [trial, time, node], with at most two decimals
    names: list
    interval: float
    random: np.random.Generator

    @property
    def series(self):
        return self.trials[0]

    @cached_property
    def times(self):
        return (np.arange(self.trials.shape[1]) * self.interval).round(6)

    def dates(self, form, step=None, days_later=0):
        start = datetime(2023, 12, 31, 23, 59, 50) + timedelta(days_later)
        step = step or timedelta(seconds=self.interval)
        return [(start + time * step).strftime(form) for time in range(len(self.times))]


@dataclass
class Layout:
    write: object
    suffix: str
    trials: bool = False  # all of them, and not only the first
    named: bool = True
    interval: object = None  # True for the recording's own
    options: str = ""
    tolerance: float = 1e-9


LAYOUTS = {}


def layout(suffix=".csv", **facts):
    def register(write):
        LAYOUTS[write.__name__] = Layout(write, suffix, **facts)
        return write

    return register


def save(path, content):
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())


def lines(*rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def beside(*columns):
    """Rows from lists of cells and arrays of several columns."""
    spread = [np.atleast_2d(np.array(column, object).T).T for column in columns]
    return np.hstack(spread).tolist()


def long_rows(r):
    return [
        (trial, r.times[time], r.names[node], value)
        for (trial, time, node), value in np.ndenumerate(r.trials)
    ]


def panel_rows(r, label, times):
    return [
        [label(trial), when, *sample]
        for trial, samples in enumerate(r.trials)
        for when, sample in zip(times, samples)
    ]


@layout()
def plain(r):
    return lines(r.names, *r.series)


@layout(".csv.gz")
def gzip_in_two_members(r):
    text = plain(r).encode("utf-16")
    return gzip.compress(text[:999]) + gzip.compress(text[999:])


@layout(interval=True)
def newest_first(r):
    return lines(["time", *r.names], *beside(r.times, r.series)[::-1])


@layout(interval=True, named=False)
def newest_first_without_header(r):
    return lines(*beside(r.times, r.series)[::-1])


@layout(interval=86400)
def newest_first_by_dates(r):
    forms = ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%b %d, %Y", "%d-%b-%Y", "%a %Y/%m/%d"]
    dates = r.dates(r.random.choice(forms), timedelta(1))[::-1]
    return lines(["", "Day", *r.names], *beside(range(len(dates)), dates, r.series[::-1]))


@layout(interval=3600)
def newest_first_by_calendar(r):
    parts = [row.split() for row in r.dates("%Y %m %d %H", timedelta(hours=1))]
    return lines(["year", "month", "day", "hour", *r.names], *beside(parts, r.series)[::-1])


@layout(interval=60)
def date_and_time_apart(r):
    parts = [row.split("|") for row in r.dates("%m/%d/%Y|%I:%M:%S %p", timedelta(minutes=1))]
    return lines(["Date", "Time", *r.names], *beside(parts, r.series)[::-1])


@layout(interval=True)
def shuffled(r):
    rows = beside(r.dates("%Y-%m-%dT%H:%M:%S.%f+01:00"), r.series)
    r.random.shuffle(rows)
    return lines(["", "when", *r.names], *beside(range(len(rows)), rows))


@layout(interval=4)
def newest_first_by_unix_time(r):
    times = 1_700_000_000_000 + 4 * np.arange(len(r.times))
    return lines([*r.names, "utc"], *beside(r.series, times)[::-1])


@layout(interval=True, options="--time-column shot")
def shuffled_with_an_odd_name(r):
    rows = beside(r.series, r.times)
    r.random.shuffle(rows)
    return lines([*r.names, "shot"], *rows)


@layout(interval=True)
def header_of_three_levels(r):
    nodes = len(r.names)
    levels = [["kind", *["eeg"] * nodes], ["channel", *r.names], ["unit", *["uV"] * nodes]]
    r.random.shuffle(levels)
    return lines(*levels, ["time", *[""] * nodes], *beside(r.times, r.series))


@layout(".arff")
def arff(r):
    attributes = "".join(f"@attribute '{name}' real\n" for name in r.names)
    head = f"% made up\n@relation r\n{attributes}@attribute class {{0,1}}\n\n@data\n"
    return head + lines(*beside(r.series, r.random.integers(2, size=len(r.times))))


@layout(".lvm", interval=True)
def labview(r):
    def for_each(title, cell):
        return [title, *[cell] * len(r.names), ""]

    head = [["LabVIEW Measurement", ""], ["Separator", "Tab"], ["***End_of_Header***", ""], [""]]
    head += [for_each("Samples", len(r.times)), for_each("Date", "2024/03/01")]
    head += [["Time", *[f"10:00:00.{node}" for node in range(len(r.names))], ""]]
    head += [for_each("Delta_X", r.interval), for_each("***End_of_Header***", "")]
    rows = beside(r.times, r.series)
    rows[40].append("lamp on")
    return lines(*head, ["X_Value", *r.names, "Comment"], *rows, separator="\t")


@layout(".lvm", interval=True)
def labview_with_no_times_or_many(r):
    many = r.random.random() < 0.5
    titles = [title for name in r.names for title in ["X_Value", name]]
    columns = [column for x in r.series.T for column in (r.times, x)]
    if not many:
        titles, columns = ["X_Value", *r.names], [[""] * len(r.times), r.series]
    head = [["Y_Unit_Label", *"VAKNJWTFHCSG"[: len(titles) - 1]], ["Delta_X", r.interval]]
    text = lines(*head, [*titles, "Comment"], *beside(*columns), separator="\t")
    return text.replace(".", ",")


@layout(interval=True)
def long_preamble(r):
    head = [[f"Setting {number}", "auto"] for number in range(150)]
    head += [["Sample Interval", r.interval], ["Offset", *r.random.normal(size=len(r.names))]]
    return lines(*head, ["Point", *r.names], *beside(range(len(r.times)), r.series))


@layout(interval=True)
def start_and_increment(r):
    head = [["X", *r.names, "Start", "Increment", ""]]
    head += [["Sequence", *["Volt"] * len(r.names), -1.5e-3, r.interval]]
    return lines(*head, *beside(range(len(r.times)), r.series, [""] * len(r.times)))


@layout(".txt", named=False, interval=True)
def extra_fields(r):
    rows = beside(range(len(r.times)), r.series)
    first, step = r.random.integers(10), r.random.choice([3, 10, 70])
    for row in rows[first::step]:
        row += [0.004, 0.91, 0.4]
    return f"%Sample Rate = {1 / r.interval} Hz\n" + lines(*rows)


@layout(trials=True, interval=True)
def long_in_any_order(r):
    rows = long_rows(r)
    r.random.shuffle(rows)
    return lines(["trial", "time", "sensor", "reading"], *rows)


@layout(interval=True)
def long_by_node_with_units(r):
    rows = [
        row[1:] + ("V" if row[2] == r.names[0] else "A",) for row in long_rows(r) if row[0] == 0
    ]
    rows.sort(key=lambda row: r.names.index(row[1]))
    return lines(["", "t", "where", "x", "unit"], *beside(range(len(rows)), rows))


@layout(interval=True, options="--columns x")
def long_with_two_values(r):
    rows = [(*row[1:], r.random.normal()) for row in long_rows(r) if row[0] == 0]
    return lines(["time", "node", "x", "rate"], *rows)


@layout(named=False, interval=True)
def long_of_numbers_alone(r):
    rows = [(time, r.names.index(name), x) for trial, time, name, x in long_rows(r) if trial == 0]
    by = r.random.integers(2)
    return lines(*sorted(rows, key=lambda row: row[by]))


@layout()
def stacked_by_pandas(r):
    return lines(["", "", 0], *[(t, r.names[n], x) for (t, n), x in np.ndenumerate(r.series)])


@layout()
def long_without_time(r):
    rows = [row[2:] for row in long_rows(r) if row[0] == 0]
    return lines(["", "variable", "value"], *beside(range(len(rows)), rows))


@layout(trials=True)
def trials_by_a_column(r):
    title, label = [
        ("id", lambda trial: 17 * trial),
        ("year", lambda trial: 1990 + trial),
        ("country", lambda trial: f"land {trial}"),
        ("mouse", lambda trial: trial + 1),
        ("SubjectID", lambda trial: f"s{trial}"),
    ][r.random.integers(5)]
    return lines([title, *r.names], *[[row[0], *row[2:]] for row in panel_rows(r, label, r.times)])


@layout(trials=True, interval=1)
def years_beside_a_time_that_runs_on(r):
    years = np.arange(len(r.trials)).repeat(len(r.times)) + 2001
    return lines(["t", *r.names, "year"], *beside(range(len(years)), np.vstack(r.trials), years))


@layout(trials=True)
def countries_and_years(r):
    rows = panel_rows(r, lambda trial: f"C{trial}", range(1800, 2100))
    by = r.random.integers(2)
    rows.sort(key=lambda row: row[by])
    return lines(["country", "year", *r.names], *rows)


@layout(trials=True, interval=True)
def interleaved(r):
    title = r.random.choice(["subject", "id", "mouse"])
    rows = sorted(panel_rows(r, lambda trial: trial + 1, r.times), key=lambda row: row[1])
    return lines([title, "time", *r.names], *rows)


@layout(trials=True)
def interleaved_newest_first(r):
    rows = sorted(
        panel_rows(r, lambda trial: f"C{trial}", range(1800, 2100)), key=lambda row: -row[1]
    )
    return lines(["country", "year", *r.names], *rows)


@layout(trials=True, options="--segment-by dose")
def trials_by_an_odd_column(r):
    rows = [[*row[2:], row[0]] for row in panel_rows(r, lambda trial: trial / 7, r.times)]
    return lines([*r.names, "dose"], *rows)


@layout(trials=True, interval=True)
def sessions_with_pauses(r):
    times = [when for day in range(len(r.trials)) for when in r.dates("%F %T.%f", None, day)]
    return lines(["time", *r.names], *beside(times, np.vstack(r.trials)))


@layout(trials=True)
def joined_with_cat(r):
    units = ["mV"] * len(r.names)
    return "".join(lines(["Run", n], r.names, units, *trial) for n, trial in enumerate(r.trials))
