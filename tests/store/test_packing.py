import hashlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jointlab import StoreError
from jointlab.store import packing


@given(st.lists(st.floats(), max_size=50))
def test_arrays_come_back_bit_for_bit(numbers):
    values = np.array(numbers, dtype=float)
    assert packing.unpack_array(packing.pack_array(values)).tobytes() == values.tobytes()


@given(
    st.lists(st.integers(-(10**9), 10**9), max_size=200),
    st.integers(0, 8),
    st.floats(),
    st.sampled_from([1, 25.4, 1e3]),
)
def test_logged_decimals_come_back_bit_for_bit_with_a_stray_value(steps, decimals, stray, factor):
    values = np.array([float(f"{step}e-{decimals}") * factor for step in steps] + [-0.0, stray])
    assert packing.unpack_array(packing.pack_array(values, factor)).tobytes() == values.tobytes()


@pytest.mark.parametrize("edge", [2**7, 2**15, 2**31])
@pytest.mark.parametrize("beyond", [-1, 0, 1])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_change_at_the_edge_of_a_width_comes_back(edge, beyond, sign):
    values = np.array([0, 1, 1 + sign * (edge + beyond)], dtype=float)
    assert packing.unpack_array(packing.pack_array(values)).tolist() == values.tolist()


def test_a_logged_channel_takes_a_fraction_of_its_floats():
    load_kn = np.round(np.linspace(0, 40, 5000) + np.random.default_rng(1).normal(0, 0.02, 5000), 4)
    assert len(packing.pack_array(load_kn * 1000, 1000)) < 5000 * 2


def test_a_large_file_is_kept_in_parts(monkeypatch):
    monkeypatch.setattr(packing, "PART_BYTES", 1000)
    data = bytes(range(256)) * 10
    packed = packing.pack_file("log.csv", data)
    assert [size for size, _ in packed.parts] == [1000, 1000, 560]
    assert b"".join(packing.decompress(part, size) for size, part in packed.parts) == data
    assert packed.sha256 == hashlib.sha256(data).hexdigest()


def test_what_is_packed_is_plain_zstandard_and_so_is_what_is_read():
    data = b"0.13,0.0017,-0.0431\n" * 100
    ((size, part),) = packing.pack_file("log.csv", data).parts
    assert pa.decompress(part, size, "zstd", asbytes=True) == data
    assert packing.decompress(pa.compress(data, "zstd", asbytes=True), size) == data
    with pytest.raises(StoreError, match="damaged"):
        packing.decompress(part, size + 1)


def test_threads_can_pack_side_by_side():
    arrays = list(np.random.default_rng(1).normal(size=(40, 20_000)).round(3))
    with ThreadPoolExecutor(4) as threads:
        back = list(threads.map(lambda values: packing.unpack_array(packing.pack_array(values)), arrays))
    assert np.array_equal(back, arrays)


@pytest.mark.parametrize("kept", [0, 5, 30])
def test_a_cut_off_array_is_an_error(kept):
    with pytest.raises(StoreError, match="damaged"):
        packing.unpack_array(packing.pack_array(np.arange(100.0))[:kept])
