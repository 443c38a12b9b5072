"""Reading RSF as Madagascar and people write it."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsfusp.errors import InputError
from rsfusp.io.header import Header, format_value
from rsfusp.io.reader import Input
from support import needs_madagascar, read, refusal, sh, write

VALUES = np.arange(12).reshape(3, 4)
TYPES = {"float": "f4", "int": "i4", "short": "i2", "long": "i8", "double": "f8", "char": "i1", "uchar": "u1"}
COPY = "sfpolymute poly=-9,-9,99,-9,99,99,-9,99 mute=outside"


def load(path="in.rsf", dtype=np.float32):
    with Input(path) as file:
        return file.read_all(dtype)


def stored(form, code):
    if form == "ascii":
        return " ".join(f"{v} {-v}i" if code == "c8" else str(v) for v in VALUES.ravel()).encode()
    return (VALUES * (1 - 1j if code == "c8" else 1)).astype((">" if form == "xdr" else "=") + code).tobytes()


@pytest.mark.parametrize("form", ["native", "xdr", "ascii"])
@pytest.mark.parametrize(("kind", "code"), [*TYPES.items(), ("complex", "c8")])
@pytest.mark.parametrize("packed", [False, True])
def test_every_format(form, kind, code, packed):
    text = f'n1=4 n2=3 esize=99 data_format="{form}_{kind}" in={"stdin" if packed else "bin"}\n'.encode()
    Path("in.rsf").write_bytes(text + (b"\f\f\x04" + stored(form, code)) * packed)
    Path("bin").write_bytes(b"" if packed else stored(form, code))
    assert np.array_equal(load(dtype=np.complex64), VALUES * (1 - 1j if kind == "complex" else 1))


def test_long_ascii_through_a_pipe():
    values = np.random.default_rng(0).standard_normal((90, 90)).astype(np.float32)
    Path("in.rsf").write_text(
        "n1=90 n2=90 esize=0 in=stdin\n\f\f\x04" + "\r\n".join(map(str, values.ravel()))
    )
    sh(f"cat in.rsf | {COPY} memsize=0.01 > out.rsf")
    assert np.array_equal(read("out.rsf"), values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n1=3 n1=4", {"n1": "4"}),
        ("# n1=3", {"n1": "3"}),
        ('title="a b=c"\tx=', {"title": "a b=c", "x": ""}),
        ("a='b c' =d", {"a": "'b"}),
        ('a="open\r\nb=2\r\n', {"a": "open", "b": "2"}),
        ("url=a=b=c words", {"url": "a=b=c"}),
    ],
)
def test_grammar(text, expected):
    assert dict(Header(text)) == expected


@given(st.text())
def test_no_value_can_break_a_header(value):
    header = Header("n1=5").extended({"label1": value, "n2": 7})
    assert set(header) == {"n1", "label1", "n2"} and (header["n1"], header["n2"]) == ("5", "7")
    assert format_value(header["label1"]) == format_value(value)


def test_long_values_are_cut_to_madagascars_line():
    assert len(format_value("\N{EURO SIGN}" * 5000).encode(errors="surrogateescape")) < 4050


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("latin-1"),
        lambda text: ('sfother a="unclosed n1=7\n' * 40000 + text).encode(),
    ],
)
def test_headers_as_editors_save_them(save):
    VALUES.astype("f4").tofile("the samples")
    text = 'n1=4\nn2=3 o2= label2="Déport x=1"\ndata_format=native_float\nin="the samples"\n'
    Path("in.rsf").write_bytes(save(text))
    sh(f"< in.rsf {COPY} > out.rsf")
    assert np.array_equal(read("out.rsf"), VALUES)
    assert b"port x=1" in Path("out.rsf").read_bytes()


@pytest.mark.parametrize("named", ["a.bin", "./a.bin", "sub/a.bin"])
def test_a_relative_binary_is_found_beside_its_header(named):
    Path("far").mkdir()
    Path("far/in.rsf").write_text(f"n1=4 n2=3 data_format=native_float in={named}")
    VALUES.astype("f4").tofile("far/a.bin")
    sh(f"< far/in.rsf {COPY} > out.rsf")
    assert np.array_equal(read("out.rsf"), VALUES)
    Path(named).parent.mkdir(exist_ok=True)
    (-VALUES).astype("f4").tofile(named)
    assert np.array_equal(load("far/in.rsf"), -VALUES)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"Dear reader, n=1\n", "not an RSF header"),
        (b"\xc3\x40" * 1600 + bytes(400), "binary, not an RSF header"),
        (b"n1=4 data_format=native_float in=gone", "gone, the binary of in.rsf: No such file"),
        (b"n1=4 n2=4 data_format=native_float in=bin", "12 samples of the 16"),
        (b"n1=4 data_format=native_float in=stdin\n", "ends before its samples"),
        (b"n1=4 data_format=native_float in=stdin\n\f\f\x04abcde", "1 samples of the 4"),
        (b"n2=4 data_format=native_float in=bin", "no n1="),
        (b"n1=0 data_format=native_float in=bin", "between 1 and 2^40"),
        (b"n1=4 n2=1e30 data_format=native_float in=bin", "between 1 and 2^40"),
        (b"n1=2.5 data_format=native_float in=bin", "whole number"),
        (b"n1=4 d1=0,004 data_format=native_float in=bin", "d1=0,004"),
        (b"n1=4 o1=nan data_format=native_float in=bin", "not a number"),
        (b"n1=4 d2=1e300 data_format=native_float in=bin", "usable size"),
        (b"n1=4 esize=4 in=bin", "no data_format"),
        (b"n1=4 data_format=native_half in=bin", "unknown data_format"),
        (b"n1=3 esize=0 in=stdin\n\f\f\x041 two 3", "bad ascii sample"),
        (b"n1=3 esize=0 in=stdin\n\f\f\x041 2", "truncated"),
        (b"n1=3 esize=0 in=stdin\n\f\f\x041 2 1e300", "NaN or infinity"),
    ],
)
def test_bad_files(content, cause):
    VALUES.astype("f4").tofile("bin")
    Path("in.rsf").write_bytes(content)
    assert cause in refusal(COPY)


FRAGMENTS = [
    b"n1=2",
    b"n2=",
    b"n3=",
    b"in=stdin",
    b"in=",
    b"data_format=",
    b"ascii_int",
    b"xdr_short",
    b"esize=0",
]
FRAGMENTS += [b" ", b"\n", b'"', b"\f\f\x04", b"2", b"-", b"1e9", b"\xff\xfe", b"."]


@given(st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=3), max_size=20), st.booleans())
def test_any_bytes_are_read_or_refused(fragments, valid_start):
    Path("in.rsf").write_bytes(b"n1=1 esize=0 in=stdin " * valid_start + b"".join(fragments))
    try:
        with Input("in.rsf") as file:
            assert file.read_samples(0, 1, np.complex64).shape == (1,)
    except InputError as error:
        assert "in.rsf" in str(error)


def test_samples_past_4_gb():
    traces = 2**22 + 3
    with open("big", "wb") as file:
        file.seek((traces - 1) * 1024)
        file.write(np.arange(256, dtype="f4").tobytes())
    Path("in.rsf").write_text(f"n1=256 n2={traces} data_format=native_float in=big")
    with Input("in.rsf") as file:
        assert np.array_equal(file.read(traces - 1, 1)[0], np.arange(256))


@needs_madagascar
@pytest.mark.parametrize("conversion", ["form=xdr", "form=ascii", "type=int", "type=short | sfdd form=xdr"])
def test_madagascar_writes_and_reads_around_us(conversion):
    write("in.rsf", VALUES.astype(float), label2="A label", d2=0.5)
    sh(f"< in.rsf sfdd {conversion} | {COPY} | sftransp > out.rsf")
    sh(f"< in.rsf sfdd {conversion} | {COPY} > a.rsf")
    assert np.array_equal(read("out.rsf"), VALUES.T)
    assert 'label2="A label"' in sh("sfin a.rsf").stdout
    sh("sfrm a.rsf")
    assert not list(Path().glob("a.rsf*"))
