"""Whatever the bytes, a reader gives a result or a message."""

import json
import os
import re
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scuc_core import InputError, Study
from scuc_core.readers.files import File
from scuc_core.readers.tables import apply_files, template
from scuc_core.readers.tables.glance import likely_kind
from scuc_core.results.spreadsheet import to_csv
from tests.readers.tables.making import HEADER, file, rows
from tests.readers.tables.test_profiles import AWKWARD
from tests.readers.tables.test_table import workbook
from tests.readers.tables.test_weather import DAYS, SERVICES

EXAMPLES = int(os.environ.get("SCUC_EXAMPLES", 100))
seeded = settings(max_examples=EXAMPLES, deadline=None, derandomize=True, database=None)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def text(*lines):
    return file(*lines).data.decode()


def templates(*kinds):
    return [to_csv(template(kind, AWKWARD)) for kind in kinds]


SEEDS = {
    "weather": [
        *templates("weather"),
        text(HEADER, rows("14/07/2024")),
        text(
            "LOCATION,A,-,-,-,1,52,4,1,0",
            "DATA PERIODS,1",
            [f"1985,7,14,{h},60,x,9{',1' * 28}" for h in range(1, 25)],
        ),
        text("STATIONS_ID;MESS_DATUM;TT_TU;F;D", [f"4;20220718{h:02};9;1;90" for h in range(24)]),
        text(
            "NASA/POWER in LST Latitude 3 Longitude 4",
            "T2M x (C)",
            "WS2M x (m/s)",
            "YEAR,MO,DY,HR,T2M,WS2M",
            [f"2025,7,1,{h},9,1" for h in range(24)],
        ),
        *(source.data.decode() for source, *_ in DAYS.values()),
        *map(json.dumps, SERVICES.values()),
    ],
    "load": [
        *templates("load", "loads", "renewables"),
        text(
            "date,period,bus,load (kWh),q (MVAr)",
            [f"2024-03-31,{h},{bus},9,1" for h in range(1, 49) for bus in (1, 3)],
        ),
    ],
    "breakers": [
        *templates("breakers", "breaker-log"),
        text("from,to,date,status,rated", "2,4,1/2/24,0,30", "2,4,13/2/24,1,"),
    ],
    "units": templates("units"),
}
WORDS = st.sampled_from(
    [
        *(
            "",
            " ",
            "0",
            "-0",
            "-1",
            "25",
            "100",
            "1e99",
            "1e-99",
            "9" * 30,
            "-999",
            "1,234",
            "1.234",
            "nan",
            "5 %",
            "\u0663",
            "\u00b2",
        ),
        *(
            ",",
            ";",
            "\t",
            "\n",
            "\n\n",
            '"',
            "#",
            "(",
            "{",
            "[]",
            "null",
            "'=",
            "\0",
            "x" * 250,
            "calm",
            "NE",
            "open",
            "true",
            "total",
        ),
        *(
            "0001-01-01",
            "9999-12-31 23:59",
            "2024-02-30",
            "2200-12-31 24:00+14:00",
            "1850-01-01",
            "1/2",
            "24:00",
            "12 pm",
            "Feb 29",
            "45487.5",
        ),
        *(
            "time",
            "date",
            "hour",
            "day",
            "month",
            "year",
            "minute",
            "doy",
            "station",
            "lat",
            "lon",
            "bus",
            "name",
            "L3",
            "W1 (MVAr)",
            "wind",
            "load (pu)",
        ),
    ]
)


def answer(part, data):
    with suppress(InputError):
        likely_kind(File("any", data), AWKWARD)
    try:
        study = apply_files(AWKWARD, **{part: File("any", data)}).study
    except InputError as error:
        assert str(error).startswith("any"), error
    else:
        assert Study.parse(json.loads(study.to_json())) == study


@pytest.mark.parametrize("part", SEEDS)
@settings(seeded, max_examples=EXAMPLES // 2)
@given(
    st.binary(max_size=200)
    | st.lists(st.lists(WORDS, max_size=4).map(",".join), max_size=5).map(
        lambda lines: "\n".join(lines).encode()
    )
)
def test_any_bytes(part, data):
    answer(part, data)


@pytest.mark.parametrize("part", SEEDS)
@seeded
@given(st.integers().map(Random), st.lists(st.tuples(WORDS, st.booleans()), min_size=1, max_size=3))
def test_any_damage_to_a_good_file(part, random, edits):
    pieces = re.split(r"([,;\n]|: )", random.choice(SEEDS[part]))
    for word, everywhere in edits:
        place = random.randrange(min(len(pieces), random.choice([14, 40, len(pieces)])))
        old = pieces[place]
        pieces = [
            word if at == place or (everywhere and piece == old) else piece for at, piece in enumerate(pieces)
        ]
    answer(part, "".join(pieces[: random.choice([None, None, None, random.randrange(len(pieces))])]).encode())


WORKBOOK = workbook()


@settings(seeded, max_examples=EXAMPLES // 2)
@given(st.integers(0, len(WORKBOOK)), st.binary(min_size=1, max_size=4))
def test_any_damage_to_a_workbook(place, data):
    answer("weather", WORKBOOK[:place] + data + WORKBOOK[place + len(data) :])
