"""Stand-ins for the other projects' software that some benchmark scripts compare with.

Each has the interface that its script documents, and decodes by hard decision at best. The
libraries' functions are called through C's calling convention, as the real ones are.
"""

import ctypes
import sys
from ctypes import CFUNCTYPE, c_int, c_void_p
from types import SimpleNamespace

import numpy as np

import sionna_girth12 as g12


def array_at(address, dtype, *shape):
    pointer = ctypes.cast(address, ctypes.POINTER(np.ctypeslib.as_ctypes_type(dtype)))
    return np.ctypeslib.as_array(pointer, shape)


def aff3ct():
    info_positions = {}

    @CFUNCTYPE(c_void_p, *[c_int] * 5, *[c_void_p] * 3)
    def make(kind, k, n, m, ones, rows, columns, info):
        assert array_at(rows, np.int32, ones).max() == m - 1
        assert array_at(columns, np.int32, ones).max() == n - 1
        decoder = 2**40 + len(info_positions)  # Like an address, it does not fit an int.
        info_positions[decoder] = array_at(info, np.uint32, k).copy()
        return decoder

    @CFUNCTYPE(None, c_int, c_void_p, *[c_int] * 3, *[c_void_p] * 2)
    def run(kind, decoder, frames, k, n, llrs, messages):
        llr_type, bit_type = (np.int16, np.int16) if kind == 2 else (np.float32, np.int32)
        decisions = array_at(llrs, llr_type, frames, n) < 0
        array_at(messages, bit_type, frames, k)[:] = decisions[:, info_positions[decoder]]

    return SimpleNamespace(make=make, run=run)


def srsran():
    @CFUNCTYPE(None, *[c_int] * 6, *[c_void_p] * 2)
    def decode(vector_bits, base_graph, lifting_size, iterations, frames, n, llrs, packed):
        assert vector_bits in (256, 512)
        k, punctured = {1: 22, 2: 10}[base_graph] * lifting_size, 2 * lifting_size
        decisions = array_at(llrs, np.int8, frames, n)[:, : k - punctured] < 0
        messages = np.pad(decisions, [(0, 0), (punctured, 0)])
        array_at(packed, np.uint8, frames, k // 8)[:] = np.packbits(messages, axis=1)

    return SimpleNamespace(decode=decode)


LIBRARIES = {"aff3ct-stand-in.so": aff3ct, "srsran-stand-in.so": srsran}


class Py3gpp:
    """The first steps pass the message on, and the last encodes it with our own encoder."""

    def nrDLSCHInfo(self, tb_size, rate):
        self.rate = rate
        return {"CRC": None, "BGN": None}

    def nrCRCEncode(self, bits, crc):
        return bits[:, None]

    def nrCodeBlockSegmentLDPC(self, bits, base_graph):
        return bits

    def nrLDPCEncode(self, bits, base_graph):
        return bits

    def nrRateMatchLDPC(self, bits, length, rv, modulation, layers):
        from framework import array, tensor

        order = {"QPSK": 2, "16QAM": 4, "64QAM": 6}[modulation]
        encoder = g12.nr.TBEncoder(len(bits), length, self.rate, order, layers, use_scrambler=False)
        return array(encoder(tensor(bits[None].astype(np.float32)), rv=rv))[0]


#: Lab-STICC's decoder. It checks its matrix file, and spends CPU time in proportion to its frames.
LAB_STICC = f"""#!{sys.executable}
import sys
from pathlib import Path

frames, iterations, matrix, ebno_db, list_size, _, offset, operations = sys.argv[1:]
sizes, column_degrees, row_degrees, *rows = Path(matrix).read_text().splitlines()
assert sizes.split() == [str(len(column_degrees.split())), str(len(rows)), "64"]
assert [str(len(row.split()) // 2) for row in rows] == row_degrees.split()
assert Path("data").is_dir()
sum(range(100_000 * int(frames)))
print(f"FER= 0 / {{frames}}")
"""


def install(monkeypatch):
    """Let `ctypes.CDLL` load the names in `LIBRARIES`, and let `py3gpp` be imported."""

    class Library(ctypes.CDLL):
        def __new__(cls, name, *arguments, **options):
            return LIBRARIES[name]() if name in LIBRARIES else super().__new__(cls)

    monkeypatch.setattr(ctypes, "CDLL", Library)
    monkeypatch.setitem(sys.modules, "py3gpp", Py3gpp())
