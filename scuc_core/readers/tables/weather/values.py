"""A weather table's columns in our units, with missing values as NaN."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from scuc_core.readers.tables.headers import Measure, Quantity, squash
from scuc_core.readers.tables.options import Unsettled, hint
from scuc_core.readers.tables.table import Table
from scuc_core.readers.tables.weather.formats import Format
from scuc_core.readers.tables.weather.quantities import AIR, DIRECTION, FIELDS, SUN, WIND

# Pyranometers read a little below zero at night.
_RANGES = {AIR: (-90, 70), WIND: (0, 75), DIRECTION: (0, 360), SUN: (-30, 1600)}
_USUAL_HEIGHTS_M = {AIR: 2.0, WIND: 10.0, DIRECTION: 10.0, SUN: 0.0}
_NINES = (99, 99.9, 99.99, 990, 999, 999.9, 999.99, 9900, 9999, 9999.9, 99999, 999999)
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {point: index * 22.5 for index, point in enumerate(_POINTS.split())}
_SUSPECT = re.compile(r"-?[\d.,]+s")


class Values(NamedTuple):
    column: int
    values: np.ndarray


def read_values(table: Table, found: Format, step_hours: float) -> dict[Quantity, Values]:
    """Each quantity that the table has."""
    columns = {}
    for quantity in FIELDS:
        column = table.find(quantity, _USUAL_HEIGHTS_M[quantity])
        if column is None and not table.left_out(quantity):
            column = found.columns.get(quantity)
        if column is not None:
            columns[quantity] = column
            table.use(column, quantity.key)
    table.load(columns.values())
    return {
        quantity: Values(column, _converted(table, found, quantity, column, step_hours))
        for quantity, column in columns.items()
    }


def _converted(table: Table, found: Format, quantity: Quantity, column: int, step_hours: float) -> np.ndarray:
    def word(cell: str) -> float | None:
        if found.name == "NOAA LCD" and _SUSPECT.fullmatch(cell):
            table.note("Values that NOAA marks as suspect were taken as missing.")
            return np.nan
        if not cell[0].isalpha():
            return None
        return (
            _direction(cell)
            if quantity == DIRECTION
            else 0.0
            if quantity == WIND and squash(cell) == "calm"
            else None
        )

    written, in_cells = table.numbers(column, word=word)
    coded = np.isin(np.abs(written), _NINES)
    usual = "" if quantity.key in table.options.units else found.units.get(quantity, "")
    if found.columns.get(quantity) == column and usual:
        in_cells = usual  # The brackets of PVGIS's G(i) hold no unit.
    measure = table.measure(column, quantity, in_cells, usual)
    measure = measure or _evident_measure(table, quantity, column, written[~coded])
    table.use(column, quantity.key, measure.label)
    values, (low, high) = measure.convert(written, step_hours), _RANGES[quantity]
    outside = (values < low) | (values > high + 1e-3)
    coded &= outside | (written < 0)
    if coded.any():
        codes = ", ".join(f"{code:g}" for code in np.unique(written[coded]))
        table.note(f"In '{table.headers[column]}', {codes} was taken for a missing value.")
    for row in np.flatnonzero(outside & ~coded)[:1]:
        cause = f"as {measure.label} is no possible {quantity.label}"
        wrong_unit = outside.mean() > 0.2
        raise Unsettled(
            str(table.bad_cell(int(row), column, cause)),
            *(
                (f"units.{quantity.key}", "UNIT")
                if wrong_unit
                else ("missing", table.cells(column)[row][:40])
            ),
        )
    return np.where(coded, np.nan, np.clip(values, low if quantity == AIR else 0, high))


def _direction(cell: str) -> float | None:
    word = squash(cell)
    if word in ("calm", "vrb", "var", "variable"):
        return np.nan
    return _COMPASS.get(re.sub("orth|outh|ast|est", "", word))


def _evident_measure(table: Table, quantity: Quantity, column: int, written: np.ndarray) -> Measure:
    """The unit of a column that names none, where only one can be meant."""
    known, header = written[~np.isnan(written)], table.headers[column]
    if quantity == DIRECTION or not len(known) or (quantity != AIR and not known.any()):
        return quantity.measures[0]
    if quantity == AIR and known.min() > 180:
        measure, other = quantity.measures[2], "C"
    elif quantity == SUN and known.max() > 20:
        measure, other = quantity.measures[0], "kJ/m2"
    else:
        raise table.no_unit(column, quantity)
    table.note(
        f"'{header}' names no unit; its values suit {measure.label}. {hint(f'units.{quantity.key}', other)}"
    )
    return measure
