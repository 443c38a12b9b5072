"""Coordinates of 0,0: missing, or a real station."""

import numpy as np
import pytest

from support import messages, read, refusal, snr

SOURCE, RECEIVER, BOTH = slice(0, 2), slice(2, 4), slice(0, 4)


def fixed_spread(line):
    """40 shots into the same 24 receivers, of which the first is at 0,0."""
    channel = line.g - line.s
    return np.column_stack([10 + 15 * line.s, 20 + 0 * line.s, 50 * (channel % 6), 50 * (channel // 6)]) * 1.0


def assert_both_passes_refuse(line, xy, rows, columns):
    line.save(xy=xy)
    line.first()
    xy[rows, columns] = 0
    line.save(xy=xy)
    assert "missing" in refusal(f"sfpredecon3d {line.files} ol=60ms")
    assert "missing" in refusal(f"sfdecon3d {line.files}")


@pytest.mark.parametrize("corner", [(21000, 20500), (300, 200), (25, 0), (0, 0)])
@pytest.mark.parametrize("columns", [SOURCE, RECEIVER, BOTH])
@pytest.mark.parametrize("rows", [slice(0, None, 3), 900])
def test_missing_on_a_rolling_spread(line, corner, columns, rows):
    assert_both_passes_refuse(line, line.xy - [1000, 500, 1000, 500] + corner * 2, rows, columns)


@pytest.mark.parametrize(
    ("rows", "columns"), [(slice(0, None, 5), RECEIVER), (slice(1, 4), RECEIVER), (7, BOTH)]
)
def test_missing_on_a_fixed_spread_with_a_station_at_the_origin(line, rows, columns):
    assert_both_passes_refuse(line, fixed_spread(line), rows, columns)


def test_one_record_far_away_without_its_source(line):
    line.save(slice(0, 24), xy=(line.xy + 20000) * [0, 0, 1, 1])
    assert "all zero" in refusal(f"sfpredecon3d {line.files} ol=60ms")


@pytest.mark.parametrize("layout", ["rolling", "fixed", "end-on", "zero offset"])
def test_any_station_may_stand_at_the_origin(line, layout):
    along = {"end-on": (line.s, line.g), "zero offset": (line.g, line.g)}.get(layout, (line.s + 11.5, line.g))
    xy = np.column_stack([25.0 * along[0], 0 * line.s, 25.0 * along[1], 0 * line.s])
    xy = fixed_spread(line) if layout == "fixed" else xy
    line.save(xy=xy + 5000)
    expected = line.both()
    for station in (xy[0, :2], xy[0, 2:], xy[500, :2], xy[-1, 2:]):
        line.save(xy=xy - np.tile(station, 2))
        assert line.first() + messages(f"sfdecon3d {line.files}") == ""
        assert snr(expected, read("out.rsf")) > 90


def test_one_record_may_be_shot_at_the_origin(line):
    line.save(slice(0, 24), xy=line.xy - [1287.5, 500, 1287.5, 500])
    assert snr(line.truth[:24], line.both()) > 12


def test_a_shot_off_the_end_at_the_origin_is_taken_with_a_warning(line):
    xy = fixed_spread(line) + np.array([600, 0, 600, 0])
    xy[:24, :2] = 0
    line.save(xy=xy)
    assert "24 traces have a station at 0,0" in line.first()


def test_one_stray_trace_at_a_real_station_earns_a_warning(line):
    xy = fixed_spread(line)
    xy[1, 2:] = 0
    line.save(xy=xy)
    assert "repeat a source" in line.first()


def test_empty_traces_without_coordinates_do_not_count_against_a_real_station(line):
    xy = fixed_spread(line)
    line.data[::5], xy[::5, 2:] = 0, 0
    line.save(xy=xy)
    assert line.first() + messages(f"sfdecon3d {line.files}") == ""
