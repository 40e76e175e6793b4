"""The one table reader: a file as people save it gives what a clean one gives, or a clear question."""

import datetime as dt
import io
import re
import zipfile

import pandas as pd
import pytest
from openpyxl import Workbook

from scuc_core import InputError
from scuc_core.readers import files
from scuc_core.readers.files import File
from scuc_core.readers.tables import Unsettled, parse_options, read_breakers, read_weather
from scuc_core.readers.tables.numbers import parse_number
from tests.readers.tables.making import HEADER, day_of, file, rows

CLEAN = file(HEADER.replace("(C)", "(°C)"), rows()).data.decode()


def dated(form):
    return re.sub(
        r"2024-07-14 (\d\d):00", lambda found: f'"{dt.datetime(2024, 7, 14, int(found[1])):{form}}"', CLEAN
    )


def zipped(**parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name.replace("_dot_", "."), text)
    return buffer.getvalue()


def workbook():
    book = Workbook()
    book.active.append(["Notes on the mast"])
    sheet = book.create_sheet("July")
    for row in (["Mast 7"], [], ["Date", "Time", *HEADER.split(",")[1:]]):
        sheet.append(row)
    for h in range(24):
        sheet.append([dt.date(2024, 7, 14), dt.time(h), h + 0.5, h / 4, 10 * h, 50 * h])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "gbk", "mac_roman")
    },
    "mojibake": CLEAN.encode().decode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | ").replace("\n", "\n---|---\n", 1),
    "capitals": CLEAN.upper(),
    "title": "Mast 7, July\nExported 2024-08-01\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "footer": CLEAN + "Average,12,3,,500\nSource: the mast\n",
    "units row": CLEAN.replace(CLEAN.split("\n")[0], "Time,Temp,Wind,Dir,GHI\n,degC,m/s,deg,W/m2"),
    "units in cells": re.sub(r"(:00,[\d.]+)", r"\1 °C", CLEAN).replace(" (°C)", ""),
    "wide brackets": CLEAN.replace("(", "\uff08").replace(")", "\uff09"),
    "newest first": file(HEADER, rows()[::-1]).data,
    "repeated rows": file(HEADER, rows(), HEADER, rows()).data,
    "unix": re.sub(r"2024-07-14 (\d\d):00", lambda found: str(1720915200 + 3600 * int(found[1])), CLEAN),
    "excel serial": re.sub(r"2024-07-14 (\d\d):00", lambda found: f"{45487 + int(found[1]) / 24:.8f}", CLEAN),
    **{
        form: dated(form)
        for form in (
            *(
                "%d/%m/%Y %H:%M",
                "%m/%d/%Y %I:%M %p",
                "%d.%m.%y %H:%M:%S",
                "%d-%b-%Y %H:%M",
                "%A, %B %d, %Y %H:%M",
            ),
            *("%Y%m%d%H", "%Y%m%d%H.0", "%Y/%m/%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%Y-%m-%dT%H:%M-05:00"),
        )
    },
    "workbook": workbook(),
    "zip": zipped(data_dot_csv=CLEAN, readme_dot_html="about"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_like_the_clean_one(form):
    data = SAVED[form]
    table = day_of(File("saved", data if isinstance(data, bytes) else data.encode()), "2024-07-14")[0]
    hours = pd.Series(range(24))
    expected = [hours + 1, hours + 0.5, hours / 4, 10 * hours, 50 * hours]
    assert table.to_numpy().T.tolist() == [list(series) for series in expected]


@pytest.mark.parametrize(
    ("cell", "point", "comma"),
    [
        *(
            ("1,234.5", 1234.5, None),
            ("1.234,5", None, 1234.5),
            ("1 234", 1234, 1234),
            ("1,234", 1234, 1.234),
        ),
        *(("(12)", -12, -12), ("\u22123", -3, -3), ("$1,000.00", 1000, None), ("1.5E+3", 1500, None)),
    ],
)
def test_numbers(cell, point, comma):
    assert parse_number(cell)[:2] == (point, comma)


def test_day_or_month_first_is_asked_or_stated():
    one = file(HEADER, rows("03/04/2024"))
    with pytest.raises(Unsettled, match=r"line 2.*3 April.*4 March.*--read date_order=dmy") as asked:
        read_weather(one)
    assert asked.value.option == "date_order"
    assert read_weather(one, date_order="mdy").days == (dt.date(2024, 3, 4),)
    two = file(HEADER, rows("03/04/2024"), rows("04/04/2024"))
    assert read_weather(two).days[0] == dt.date(2024, 4, 3)
    assert "day first, because that makes the days consecutive" in day_of(two)[1]


def test_a_doubtful_decimal_mark_is_asked():
    table = file("branch;operations;repair cost", "2-4;3;1.250")
    with pytest.raises(Unsettled, match=r"line 2.*'1\.250' could be 1\.25 or 1250"):
        read_breakers(table)
    assert read_breakers(table, decimal="comma").table.repair_cost[0] == 1250


def test_two_columns_for_one_quantity_are_asked():
    both = file("temp (C),temp (C),wind (m/s)", ["1,2,3"] * 24)
    with pytest.raises(Unsettled, match=r"column 1.*or column 2"):
        read_weather(both)
    assert day_of(both, columns={"air_temperature": "#2"})[0].air_temperature_c[0] == 2


def test_unix_times_that_look_like_dates():
    start = 1900010400 // 86400 * 86400
    table = file(HEADER, [f"{start + 3600 * h},{h},1,0,0" for h in range(48)])
    assert day_of(table, "2030-03-17")[0].air_temperature_c.tolist() == list(range(24))


def test_a_stray_byte_spoils_no_other_letter():
    data = "branch,operations\nZürich-Süd-Höngg,1\n".encode() + b"Gen\xe8ve,2\n"
    assert read_breakers(File("b.csv", data)).table.branch.tolist() == ["Zürich-Süd-Höngg", "Genève"]


def test_options_from_flags():
    assert day_of(file("a,b", ["50,36"] * 24), **parse_options(
        ["columns.air_temperature=a", "units.air_temperature=F",
        "columns.wind_speed=b", "units.wind_speed=km/h",]
    ))[0].iloc[0, 1:3].tolist() == [10, 10]  # fmt: skip
    with pytest.raises(InputError, match="Did you mean 'date_order'"):
        read_weather(file(HEADER, rows()), dateorder="dmy")
    assert "Did you mean 'wind_speed'" in day_of(file(HEADER, rows()), units={"windspeed": "mph"})[1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            CLEAN.replace(",3.5,", ",warm,").encode(),
            r"line 5, column 'air temperature \(°C\)': 'warm' is not a number",
        ),
        (CLEAN.replace(",3.5,", ",3,5,").encode(), "line 5: the row has 6 cells, but the header has 5"),
        (CLEAN.replace(",3.5,", ',"3.5,', 1).encode(), "line 5: a quotation mark is never closed"),
        (CLEAN.replace("14 03", "32 03").encode(), "line 5, column 'time'.* is not a date"),
        (b"\xd0\xcf\x11\xe0....", "Save it as .xlsx"),
        (b"\n" * (files.MAX_ROWS + 1), "limit of 1,100,000 rows"),
        (b"a," * (files.MAX_COLUMNS + 1), "limit of 16,384 columns"),
        (b"a" * 1_000_001, "limit of 1,000,000 characters"),
        (b'{"a":' * 100, "nests deeper"),
        (zipped(xl_workbook_dot_xml='<!DOCTYPE a [<!ENTITY b "c">]>'), "XML entities"),
        (zipped(a_dot_csv="a", b_dot_csv="b"), "no .xlsx workbook or single table"),
        (
            file(
                f"{HEADER},station",
                [f"{y}-01-01 0{h}:00,1,1,1,1,{y}" for y in range(1900, 2000) for h in (1, 2)],
            ).data,
            "limit of 5,000,000 hourly",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_the_place_and_the_cause(data, message):
    with pytest.raises(InputError, match=f"^given.*{message}"):
        read_weather(File("given", data))


def test_size_limits(monkeypatch, tmp_path):
    monkeypatch.setattr("scuc_core.readers.tables.workbook.MAX_CELLS", 100)
    with pytest.raises(InputError, match="a sheet is above the limit of 100 cells"):
        read_weather(File("large.xlsx", SAVED["workbook"]))
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
        read_weather(File("small.xlsx", zipped(a="0" * 2_000_001)))
    monkeypatch.setattr(files, "MAX_BYTES", 1_000_000)
    (tmp_path / "large.csv").write_bytes(b"0" * 1_000_001)
    with pytest.raises(InputError, match="above the limit of 1 MB"):
        read_weather(tmp_path / "large.csv")
