"""Whatever a file holds, the answer is a study or one clear message, within the limits."""

import io
import json
import os
import re
import struct
import zipfile
import zlib
from functools import cache

import pandapower as pp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_core import InputError
from scuc_core.readers import files
from scuc_core.readers.load import SUFFIXES, load_bytes
from scuc_core.readers.networks import limits
from tests.readers.networks.samples import AWKWARD_M, FIXTURES, awkward_net, mat_file, matrices, refusal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXAMPLES = int(os.environ.get("SCUC_EXAMPLES", "100"))
seeded = settings(max_examples=EXAMPLES, deadline=None, derandomize=True, database=None)

ODD_NUMBERS = (
    0,
    -1,
    1,
    2,
    0.5,
    1e-14,
    1e-320,
    1e14,
    1e300,
    -1e300,
    float("inf"),
    float("-inf"),
    float("nan"),
)
ODD_VALUES = (*ODD_NUMBERS, 10**400, None, True, "", "x", "\ud800", "a\nb", [], [[]], [1, "x"], {}, {"a": 1})


@cache
def sample(name):
    if name == "awkward.mat":
        return mat_file({"mpc": matrices(FIXTURES / "awkward.m") | {"notes": {"a": "text"}}})
    if name == "awkward.json":
        net = json.loads(pp.to_json(awkward_net()))
        tables = {key: value for key, value in net["_object"].items() if '"data":[]' not in str(value)}
        tables.pop("std_types")
        for table in tables.values():
            if isinstance(table, dict) and table.pop("dtype", None):
                table["_object"] = json.loads(table["_object"])
        return json.dumps(net | {"_object": tables}).encode()
    return (FIXTURES / name).read_bytes()


def assert_answered(data, filename):
    try:
        study = load_bytes(data, filename)
    except InputError as error:
        message = str(error)
        assert message.startswith(filename) and message.isprintable() and len(message) < 2000
    else:
        assert load_bytes(study.to_json().encode(), "saved.json") == study


def archive(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at, source = random.randint(0, len(data)), random.randint(0, len(data))
        put = random.choice([b"", random.randbytes(1), random.randbytes(4), data[source : source + 12]])
        data[at : at + random.choice([0, len(put), len(put), 30, len(data)])] = put
    return bytes(data)


@seeded
@given(
    st.sampled_from(
        [b"", b"{", b"PK\x03\x04", b"mpc.bus = [", b"MATLAB 5.0".ljust(126) + b"IM", b"\xff\xfe"]
    ),
    st.binary(),
    st.sampled_from(["", *SUFFIXES]),
)
def test_any_bytes(start, rest, suffix):
    assert_answered(start + rest, f"upload{suffix}")


@pytest.mark.parametrize(
    "name", ["awkward.m", "awkward.mat", "awkward.json", "commitment.json", "study-1.json"]
)
@seeded
@given(st.randoms(use_true_random=True))
def test_damaged_files(name, random):
    assert_answered(damaged(sample(name), random), name)


@settings(seeded, max_examples=EXAMPLES // 4)
@given(st.randoms(use_true_random=True))
def test_damaged_workbooks(random):
    with zipfile.ZipFile(io.BytesIO(sample("awkward.xlsx"))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    name = random.choice(sorted(parts))
    assert_answered(archive(parts | {name: damaged(parts[name], random)}), "awkward.xlsx")
    assert_answered(damaged(sample("awkward.xlsx"), random), "awkward.xlsx")


@pytest.mark.parametrize("name", ["awkward.json", "commitment.json", "study-1.json"])
@settings(seeded, max_examples=2 * EXAMPLES)
@given(st.randoms(use_true_random=True))
def test_any_value_anywhere_in_json(name, random):
    data = json.loads(sample(name))
    places, pending = [], [data]
    while pending:
        holder = pending.pop()
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            pending += [holder[key]] if isinstance(holder[key], dict | list) else []
    for holder, key in random.sample(places, random.randint(1, 3)):
        holder[key] = random.choice(ODD_VALUES)
    assert_answered(json.dumps(data).encode(), name)


@settings(seeded, max_examples=2 * EXAMPLES)
@given(st.randoms(use_true_random=True))
def test_any_number_anywhere_in_a_case(random):
    cells = AWKWARD_M.split("\t")
    numeric = [index for index, cell in enumerate(cells) if cell.lstrip("-").replace(".", "").isdigit()]
    for index in random.sample(numeric, random.randint(1, 3)):
        cells[index] = str(random.choice(ODD_NUMBERS))
    assert_answered("\t".join(cells).encode(), "awkward.m")


def packed_zeros(megabytes):
    packer = zlib.compressobj(1)
    content = b"".join(packer.compress(bytes(10**6)) for _ in range(megabytes)) + packer.flush()
    return sample("awkward.mat")[:128] + struct.pack("<II", 15, len(content)) + content


def many_buses(count):
    return f"mpc.baseMVA = 1; mpc.bus = [{'1 1;' * count}];"


def nested_structure(depth):
    return {"inner": nested_structure(depth - 1)} if depth else 1.0


@pytest.mark.parametrize(
    ("filename", "make", "message"),
    [
        ("big.m", lambda: bytes(files.MAX_BYTES + 1), "limit of 100 MB"),
        ("deep.json", lambda: "[" * 100_000, "limit of 64 levels"),
        ("deep.mat", lambda: mat_file({"mpc": nested_structure(70)}), "limit of 64 levels"),
        ("packed.mat", lambda: packed_zeros(301), "unpacks to more than the limit of 300 MB"),
        ("parts.xlsx", lambda: archive(dict.fromkeys(map(str, range(2001)), "")), "limit of 2,000 parts"),
        ("buses.m", lambda: many_buses(limits.MAX_BUSES + 1), "limit of 100,000 buses"),
        ("rows.m", lambda: many_buses(5 * limits.MAX_ELEMENTS), "limit of 500,000 rows"),
        ("buses.json", lambda: json.dumps({"buses": [0] * (limits.MAX_BUSES + 1)}), "limit of 100,000 buses"),
        ("values.json", lambda: "[" + "{}," * limits.MAX_VALUES, "limit of 10,000,000 values"),
    ],
    ids=lambda value: value if "." in str(value)[-5:] else "",
)
def test_a_file_beyond_a_limit_is_refused(filename, make, message):
    assert message in refusal(make(), filename)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"profiles": {f"p{k}": [None] * 8784 for k in range(100)}},
            r"profiles, p0 entry 1: .* and 4\d{4} more",
        ),
        ({"profiles": {"p": [None] * 10**5}}, "profiles entry 1 has more than the limit of 50,000 values"),
        ({"loads": [{"name": "x", "bus": "a", "p_mw": 1}] * 30_000 + [{}]}, "loads entry 30001, name"),
        (dict.fromkeys(map(str, range(10**5))), "'0': there is no such field.$"),
    ],
    ids=range(4),
)
def test_mistakes_in_a_large_study_are_not_all_collected(fields, message):
    assert re.search(message, refusal(json.dumps({"buses": [{"name": "a"}], **fields}), "mistakes.json"))
