"""Seeded properties of the parser."""

import warnings
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rsfusp.io.segy.formats import IBM, decode, encode
from rsfusp.io.segy.words import to_headers, to_rows
from segy.tapes import TYPES, command, counts, export, ibm_word, load, segy, text, traces
from support import attempt, read

ORDERS = st.sampled_from("<>")


@st.composite
def tapes(draw):
    count, order = draw(st.integers(1, 12)), draw(ORDERS)
    truth = counts(count, draw(st.integers(1, 300)), draw(st.integers(0, 9))) * draw(
        st.sampled_from([1, 1, 0])
    )
    column = st.lists(st.integers(-3, 3), min_size=count, max_size=count)
    words = {"cdp": np.add(draw(column), 9), "offset": draw(column)}
    if draw(st.booleans()):
        return traces(truth, order=order, **words), truth
    extended = text("MORE") * draw(st.integers(0, 2))
    return segy(truth, draw(st.sampled_from([1, 7, *TYPES])), order, extended=extended, **words), truth


@settings(max_examples=80)
@given(tapes())
def test_any_tape_reads_right_and_survives_binning(tape):
    raw, truth = tape
    assert np.array_equal(load(raw)[0], truth.squeeze())
    load(raw, "key=cdp")
    assert export() == raw


# Most edits fall on the words that steer the parser.
PLACES = st.integers(0, 9000) | st.sampled_from(
    [*range(108, 118), *range(3216, 3226), *range(3268, 3280), *range(3500, 3532), *range(3708, 3718)]
)
EDITS = st.lists(st.tuples(PLACES, st.sampled_from([0, 1, 2, 128, 255]) | st.integers(0, 255)), max_size=8)


@settings(max_examples=150)
@given(tapes(), EDITS, st.just(0) | st.integers(0, 4000), st.sampled_from(["", "key=cdp", "key=offset,cdp"]))
def test_a_damaged_tape_gives_finite_samples_or_one_line(tape, edits, lost, option):
    raw = bytearray(tape[0])
    for place, value in edits:
        raw[place % len(raw)] = value
    Path("out.rsf").unlink(missing_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        status, stderr = attempt(command(bytes(raw[: max(0, len(raw) - lost)]), option))
        assert "internal error" not in stderr
        if status == 0:
            assert np.isfinite(read("out.rsf")).all()
            assert attempt("sftosegy tape=out.tape", "out.rsf") == (0, "")
        else:
            errors = [line for line in stderr.splitlines() if ": warning: " not in line]
            assert len(errors) == 1 and not Path("out.rsf").exists()


@given(st.binary(min_size=240, max_size=240), ORDERS)
def test_a_table_row_holds_every_bit_of_its_header(raw, order):
    assert to_headers(to_rows(np.frombuffer(raw, np.uint8)[None], order), order).tobytes() == raw


@given(st.floats(width=32, allow_nan=False, allow_infinity=False).filter(bool))
def test_ibm_floats_are_the_nearest(value):
    raw = encode(np.float32([[value]]), IBM, ">")
    assert int.from_bytes(raw.tobytes()) == ibm_word(value)
    assert abs(float(decode(raw, IBM, ">")[0, 0]) - value) <= abs(value) * 2**-21


def test_ibm_words_of_every_exponent_follow_the_definition():
    words = np.random.default_rng(0).integers(0, 2**32, (1, 100_000))
    words[:, ::3] &= 0xFF0000FF
    exact = (1 - 2 * (words >> 31)) * (words & 0xFFFFFF) / 2**24 * 16.0 ** ((words >> 24 & 127) - 64)
    with np.errstate(over="ignore"):
        assert np.array_equal(decode(words.astype(">u4").view(np.uint8), IBM, ">"), exact.astype(np.float32))
