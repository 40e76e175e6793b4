"""The fields of a MATPOWER `.mat` file, in MATLAB's formats 5 to 7.

SciPy's reader trusts the sizes that a file states and unpacks without limit, so it is not used on uploads.
This one reads numbers, text, cells and structures, and passes over objects and function handles.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from scuc_core.errors import InputError
from scuc_core.readers.files import MAX_NESTING, MAX_UNPACKED_BYTES
from scuc_core.readers.networks.limits import check_size

_HEADER_BYTES = 128
_ORDERS = {b"IM": "<", b"MI": ">"}
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_TEXT_BYTES = {1: 1, 2: 1, 16: 1, 4: 2, 17: 2, 18: 4}
_CELL, _STRUCTURE, _CHARACTERS, _NUMBERS = 1, 2, 4, range(6, 16)


def is_matlab_binary(data: bytes) -> bool:
    return data.startswith(b"MATLAB ") and data[126:_HEADER_BYTES] in _ORDERS


def read_matlab_binary(data: bytes) -> dict[str, Any]:
    """Each field as a matrix, a text or a list, from the structure that has a `bus`, or bare variables."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not read; save the case with save(name, 'mpc', '-v7')")
    try:
        variables = dict(
            _Reader(_ORDERS[data[126:_HEADER_BYTES]]).variables(memoryview(data)[_HEADER_BYTES:])
        )
    except InputError:
        raise
    except (struct.error, zlib.error, ValueError, KeyError, IndexError):
        raise InputError("the MATLAB file is damaged or cut short") from None
    cases = {name: value for name, value in variables.items() if isinstance(value, dict) and "bus" in value}
    if len(cases) > 1 and "mpc" not in cases:
        raise InputError(f"it holds {len(cases)} cases; save one of them alone, or name it mpc")
    return cases.get("mpc") or next(iter(cases.values()), variables)


class _Reader:
    def __init__(self, order: str) -> None:
        self.order = order
        self.unpacked = self.elements = self.values = 0

    def variables(self, data: memoryview) -> Iterator[tuple[str, Any]]:
        for kind, content in self._elements(data):
            inner = self._elements(self._unpack(content)) if kind == _COMPRESSED else [(kind, content)]
            yield from (self._array(array, 1) for kind, array in inner if kind == _MATRIX)

    def _unpack(self, content: memoryview) -> memoryview:
        stream, unpacked = zlib.decompressobj(), bytearray()
        for start in range(0, len(content), 1 << 14):  # a piece unpacks to at most 17 MB
            unpacked += stream.decompress(content[start : start + (1 << 14)])
            if self.unpacked + len(unpacked) > MAX_UNPACKED_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
        if not stream.eof:
            raise ValueError
        self.unpacked += len(unpacked)
        return memoryview(unpacked)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self.elements += 1
            check_size(elements=self.elements // 5)  # five elements make an array
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # up to four bytes, held in the tag itself
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                size = 0
            elif at + 8 + size > len(data):
                raise ValueError
            else:
                yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, kind: int, content: memoryview) -> np.ndarray:
        numbers = np.frombuffer(content, self.order + _NUMBER_TYPES[kind])
        self.values += len(numbers)
        check_size(values=self.values)
        return numbers

    def _integers(self, content: memoryview) -> list[int]:
        return np.frombuffer(content[:128], f"{self.order}u4").tolist()

    def _array(self, data: memoryview, depth: int) -> tuple[str, Any]:
        if depth > MAX_NESTING:
            raise InputError(f"it nests deeper than the limit of {MAX_NESTING} levels")
        parts = list(self._elements(data))
        kind = self._integers(parts[0][1])[0] & 0xFF if parts else 0
        if kind not in (_CELL, _STRUCTURE, _CHARACTERS, *_NUMBERS):
            return "", None
        shape, name = self._integers(parts[1][1]), str(parts[2][1][:64], "latin-1")
        if kind == _CELL:
            return name, [self._array(content, depth + 1)[1] for _, content in parts[3:]]
        if len(shape) != 2 or not math.prod(shape):
            return name, None
        if kind == _CHARACTERS:
            width = _TEXT_BYTES[parts[3][0]]
            encoding = "utf-8" if width == 1 else f"utf-{8 * width}-{'le' if self.order == '<' else 'be'}"
            return name, str(parts[3][1][:1000], encoding, "replace")
        if kind == _STRUCTURE:
            return name, self._structure(parts[3:], depth) if shape == [1, 1] else None
        with np.errstate(all="ignore"):
            return name, self._numbers(*parts[3]).astype(float).reshape(shape, order="F")

    def _structure(self, parts: list[tuple[int, memoryview]], depth: int) -> dict[str, Any]:
        width, names = self._integers(parts[0][1])[0], parts[1][1]
        fields = {}
        for number, (_, content) in enumerate(parts[2:]):
            name = str(names[number * width :][: min(width, 64)], "latin-1").split("\0")[0]
            fields[name] = self._array(content, depth + 1)[1]
        return fields
