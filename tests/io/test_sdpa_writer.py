import numpy as np
import pytest
from sdplite import InputError, build_sdp, read_sdpa, write_sdpa
from sdplite.datasets import sdps


def assert_round_trip(path, sdp):
    write_sdpa(path, sdp)
    assert read_sdpa(path).digest() == sdp.plain().digest()


@pytest.mark.parametrize(
    "sdp",
    [sdps.max_k_cut(20, 6), sdps.bisection(20), sdps.sensor_network(20), sdps.completion(2000)],
    ids=lambda sdp: sdp.name,
)
def test_families_come_back_exactly(tmp_path, sdp):
    assert_round_trip(tmp_path / "sdp.dat-s", sdp)


@pytest.mark.parametrize("count", [5, 20_000])  # NumPy reads the short file, and pandas the long one
def test_every_double_comes_back_exactly(tmp_path, count):
    values = np.random.default_rng(0).integers(-(2**63), 2**63, count).view(np.float64)
    values = np.r_[values[np.isfinite(values)], 5e-324, np.finfo(float).max, 0.1, 1e22, 2.0**63]
    rows = np.arange(len(values))
    assert_round_trip(tmp_path / "sdp.dat-s", build_sdp(len(rows), np.c_[rows + 1, 0 * rows, rows, values], values))


def test_empty_matrices_and_several_blocks(tmp_path):
    entries = [(2, 0, 1, 2.0), (2, 3, 3, -1.0), (2, 6, 5, 4.0)]
    assert_round_trip(tmp_path / "sdp.dat-s", build_sdp([2, -3, 2], entries, [0, 1, 0]))


def test_refusals_leave_the_old_file(tmp_path):
    sdp, path = sdps.bisection(8, 2), tmp_path / "old.dat-s"
    path.write_text("precious")
    with pytest.raises(InputError, match="expected a path, and then an SDP"):
        write_sdpa(sdp, path)
    with pytest.raises(InputError, match="cannot write the SDP: No such file"):
        write_sdpa(tmp_path / "absent" / "new.dat-s", sdp)
    sdp.rhs[0] = np.nan
    with pytest.raises(InputError, match="NaN"):
        write_sdpa(path, sdp)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
