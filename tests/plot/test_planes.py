import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rsfusp.io.planes import read_box
from rsfusp.io.reader import Input
from support import write


@given(st.data(), st.sampled_from([(3, 4, 5, 6), (2, 3, 5, 9000)]))
def test_any_box_equals_numpys_slices(data, shape):
    samples = np.arange(np.prod(shape), dtype=np.float32).reshape(shape)
    write("in.rsf", samples)
    starts = [data.draw(st.integers(0, n - 1)) for n in shape]
    parts = [
        slice(at, data.draw(st.integers(at + 1, n)), data.draw(st.integers(1, 3)))
        for at, n in zip(starts, shape, strict=True)
    ]
    with Input("in.rsf") as file:
        box = read_box(file, [range(n)[part] for n, part in zip(shape, parts, strict=True)][::-1])
    assert np.array_equal(box, samples[tuple(parts)])


def test_a_section_across_a_huge_cube_reads_only_its_traces(monkeypatch):
    write("in.rsf", np.zeros(1), n1=1000, n2=2000, n3=1000)
    with open("in.rsf@", "wb") as binary:
        binary.truncate(8 * 10**9)
        binary.seek(4 * 1000 * (2000 * 999 + 5))
        binary.write(np.ones(1000, np.float32))
    counts, original = [], Input.read_samples
    monkeypatch.setattr(Input, "read_samples", lambda *given: counts.append(given[2]) or original(*given))
    with Input("in.rsf") as file:
        box = read_box(file, [range(1000), range(5, 6), range(1000)])
    assert sum(counts) == 10**6 and box[-1].all() and box.sum() == 1000
