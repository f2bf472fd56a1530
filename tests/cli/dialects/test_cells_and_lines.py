"""Text loses nothing in silence: no column in another spelling, and no line that is no row."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from readings import assert_read_as

NAMES = ["oak", "elm", "ash", "fir", "yew"]
SERIES = np.random.default_rng(3).normal(0, 20, (240, 5)).round(2)
PINV = "--estimator pinv"


def save(rows, **dialect):
    with open("x.csv", "w", newline="") as file:
        csv.writer(file, **dialect).writerows(rows)


@pytest.mark.parametrize(
    "spell",
    [
        "{:.2f} mV".format,
        "{:.2f}k".format,
        "EUR {:.2f}".format,
        lambda x: f"({-x:.2f})" if x < 0 else f"{x:.2f}",
        "{:.2f}(3)".format,
        "{:.2f}±0.1".format,
        "({:.2f}+1j)".format,
        "<{:.2f}".format,
        lambda x: float(x).hex(),
        lambda x: f"{round(x * 100)}/100",
        "[{:.2f}]".format,
        "np.float64({})".format,
        "tensor({})".format,
    ],
)
def test_a_column_that_is_not_understood_is_named(noise2net, spell):
    save([NAMES, *([*row[:2], spell(row[2]), *row[3:]] for row in SERIES)])
    messages = noise2net.start(f"infer x.csv {PINV}").communicate()[1].splitlines()
    assert any(re.search("warning: left out ash|error: .* column 3 ", line) for line in messages)


def test_a_mark_that_may_set_off_thousands_is_refused(noise2net):
    save([NAMES, *([f"{round(x + 5000):,}" for x in row] for row in SERIES)])
    assert "set off thousands" in noise2net("infer x.csv", status=2).stderr


@pytest.mark.parametrize("width, cause", [(6, "fixed-width"), (0, "complex")])
def test_numbers_that_cannot_be_read_say_why(noise2net, width, cause):
    if width:
        np.savetxt("x.txt", SERIES, f"%{width}.2f", delimiter="")
    else:
        np.savetxt("x.txt", SERIES * (1 + 1j))
    assert cause in noise2net("infer x.txt", status=2).stderr


def lines_of(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def timed(series):
    return [[t / 4, *row] for t, row in enumerate(series)]


HEADER = [["time", *NAMES]]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "separator, footer, count",
    [
        (" ", "Loop time of 1.5 on 4 procs for 240 steps\n\nPair | 0.2 | 0.3\nNlocal: 32 ave\n", 3),
        (",", "End of data,,,,,\nOperator:,A. N. Other,,,,\n", 2),
        ("\t", "(240 rows)\n", 1),
        (";", "Source: Office of Statistics; retrieved 2024-01-02\n© 2024\n", 2),
    ],
    ids=range(4),
)
def test_a_footer_is_counted(infer, ranks, separator, footer, count):
    Path("x.txt").write_text(lines_of(HEADER + timed(SERIES), separator) + footer)
    result = infer("x.txt", PINV, ranks)
    assert result.names == NAMES and f"left out {count} line" in result.summary
    assert_read_as(result, SERIES)


@pytest.mark.parametrize("title", ["Step Information: R={}K  (Run: 1/3)", "Trial {}", "[run {}]"])
def test_a_title_begins_a_segment(infer, title):
    parts = np.split(SERIES + np.repeat(np.eye(5)[:3] * 500, 80, axis=0), 3)
    runs = [title.format(i) + "\n" + lines_of(part, "\t") for i, part in enumerate(parts)]
    Path("x.txt").write_text(lines_of([NAMES], "\t") + "".join(runs))
    result = infer("x.txt", PINV, ranks=2)
    assert result.names == NAMES
    assert_read_as(result, *parts)


@pytest.mark.parametrize("event", [[*[""] * 5, "/blink"], ["lights off"], [*[""] * 5, "a\nb, c"]])
def test_an_event_is_no_sample(infer, event):
    rows = timed(SERIES)
    for at in (200, 90, 3):
        rows.insert(at, [rows[at][0] - 0.01, *event])
    save([["time", *NAMES, "event"][: max(6, 1 + len(event))], *rows])
    result = infer("x.csv", PINV, ranks=2)
    assert result.names == NAMES and "left out 3 lines" in result.summary
    assert_read_as(result, SERIES)


@pytest.mark.parametrize("place, ranks", [(1, 1), (3, 2), (6, 1), (6, 3)])
def test_a_column_that_is_blank_at_first_holds_remarks_or_else_numbers(
    noise2net, infer, place, ranks
):
    series = np.random.default_rng(0).normal(0, 20, (40_000, 5)).round(2)

    def save_with(cells):
        rows = enumerate(HEADER + timed(series), start=1)
        save([*row[:place], cells.get(line, ""), *row[place:]] for line, row in rows)

    save_with({1: "Bemerkung", 1500: "door open", 39_000: "10 min pause, then on"})
    result = infer("x.csv", PINV, ranks)
    assert result.names == NAMES and "Bemerkung" in result.summary
    assert_read_as(result, series)
    save_with({1: "probe", 38_000: "3.2 mV"})
    assert f"column {place + 1} as remarks" in noise2net(f"infer x.csv {PINV}", ranks).stderr
    for number in (1500, 39_000):
        save_with({1: "probe", 38_000: "off", number: 1.5})
        error = noise2net("infer x.csv", ranks, status=2).stderr
        assert f"line 38000: column {place + 1} (probe) should be a number" in error


def test_a_damaged_row_is_no_event(noise2net):
    rows = timed(SERIES)
    rows[100][3] = "1.2.3"
    save(HEADER + rows)
    assert "line 102" in noise2net("infer x.csv", status=2).stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_cells_of_several_lines_in_a_file_of_many_blocks(infer, ranks):
    series = np.random.default_rng(0).normal(size=(60000, 5)).round(4)
    remark = 'he said "stop",\n1,2,3,4,5\r\nand left'
    save([[*NAMES, "remark"], *([*row, remark * (t % 3 == 0)] for t, row in enumerate(series))])
    assert_read_as(infer("x.csv", f"{PINV} --segment-by none", ranks), series)


@pytest.mark.parametrize(
    "stamps",
    [
        lambda t, jitter: t + 0.9 * jitter**4,
        lambda t, jitter: t // 6 * 6 + t % 6 / 200,
        lambda t, jitter: t // 20 * 20 + 0 * jitter,
        lambda t, jitter: (t * 4).round(-1) / 4,
    ],
    ids="jitter packets equal rounded".split(),
)
def test_the_interval_is_the_span_over_the_steps(infer, stamps):
    random = np.random.default_rng(0)
    times = 1.7e9 + 0.004 * stamps(np.arange(6000.0), random.random(6000))
    save([["timestamp", *NAMES], *np.column_stack([times, random.normal(size=(6000, 5))])])
    result = infer("x.csv", PINV)
    assert result.attrs["segments"] == 1
    assert result.attrs["interval"] == pytest.approx(0.004, rel=0.005)


@pytest.mark.parametrize("first, second", [('"lid open', '2" disk'), ('"Once', 'the end."'), '""'])
def test_stray_quotes_swallow_no_rows(infer, first, second):
    rows = [[*row, {20: first, 21: "a", 90: second}.get(t, "")] for t, row in enumerate(SERIES)]
    Path("x.csv").write_text(lines_of([[*NAMES, "note"], *rows], ","))
    assert_read_as(infer("x.csv", PINV), SERIES)


@pytest.mark.parametrize(
    "mark, between, separator", [("", "  ", "\t"), ("# ", " ", ","), ("# ", ", ", " ")]
)
def test_a_header_with_another_separator(infer, mark, between, separator):
    Path("x.txt").write_text(mark + lines_of(HEADER, between) + lines_of(timed(SERIES), separator))
    result = infer("x.txt", PINV)
    assert result.names == NAMES and result.attrs["interval"] == 0.25


def test_a_change_of_separator_is_refused(noise2net):
    Path("x.txt").write_text(lines_of(SERIES[:40], "\t") + lines_of(SERIES[40:], ","))
    assert "line 41: the rows above have another" in noise2net("infer x.txt", status=2).stderr


def test_rows_with_only_a_name_are_refused(noise2net):
    Path("x.txt").write_text("k;\n a -- b;\n 0.04\n-2.33 -0.22 -c -- d;\n}\n")
    assert noise2net("infer x.txt --transpose", status=2).stderr.count("error") == 1


@pytest.mark.parametrize("period, segments", [(128, 1), (120, 2)])
def test_a_counter_of_a_few_bits_is_no_trial(infer, period, segments):
    save([["index", *HEADER[0]], *([t % period, *row] for t, row in enumerate(timed(SERIES)))])
    assert_read_as(infer("x.csv", PINV), *np.split(SERIES, segments))


def test_a_message_between_steps_that_go_on_cuts_nothing(infer):
    rows = [[10 * t, *row] for t, row in enumerate(SERIES)]
    rows.insert(100, ["WARNING: Bond extent > half of periodic box length (domain.cpp:936)"])
    Path("log.lammps").write_text(lines_of([["Step", *NAMES], *rows]))
    assert_read_as(infer("log.lammps", PINV), SERIES)


def test_a_carried_digit_is_no_packet(infer):
    months = [199001 + t // 12 * 100 + t % 12 for t in range(240)]
    save(HEADER + [[month, *row] for month, row in zip(months, SERIES)])
    assert infer("x.csv", PINV).attrs["interval"] == 1


def test_a_time_before_every_channel_is_no_channel(infer):
    times = np.cumsum(np.random.default_rng(0).uniform(1, 2, 240))
    np.savetxt("x.txt", np.column_stack([x for channel in SERIES.T for x in (times, channel)]))
    assert_read_as(infer("x.txt", PINV), SERIES)


def test_sensors_that_take_turns_are_pointed_out(infer):
    turn = np.arange(240) % 2
    series = SERIES + 300 * np.outer(turn, np.arange(5))
    save([["t", "mux", *NAMES], *([t, turn[t], *series[t]] for t in range(240))])
    assert "--segment-by mux" in infer("x.csv", PINV).warnings
    assert_read_as(infer("x.csv", f"{PINV} --segment-by mux"), series[::2], series[1::2])
