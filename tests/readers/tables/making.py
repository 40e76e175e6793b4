"""Small synthetic files."""

from scuc_core.readers.files import File
from scuc_core.readers.tables import read_weather

HEADER = "time,air temperature (C),wind speed (m/s),wind direction (deg),GHI (W/m2)"


def file(*lines, name="data.csv"):
    """Each argument is a line, or many."""
    flat = [line for each in lines for line in ([each] if isinstance(each, str) else each)]
    return File(name, "".join(f"{line}\n" for line in flat).encode())


def rows(day="2024-07-14", hours=range(24), zone=""):
    """The row of hh:00 has air of hh + 0.5, wind of hh / 4, direction 10 hh and sun 50 hh."""
    return [f"{day} {h:02}:00{zone},{h + 0.5},{h / 4},{10 * h},{50 * h}" for h in hours]


def day_of(source, date=None, **options):
    """The first station's table, and all notes as one text."""
    day = read_weather(source, **options).day(date)
    return next(iter(day.tables.values())), " ".join(day.notes)
