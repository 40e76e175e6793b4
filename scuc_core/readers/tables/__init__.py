"""Weather, breaker histories, hourly profiles and unit data, from CSV and Excel tables.

Every reader takes the reading options of `options.Options` as keywords. Bad input raises
`InputError`; where an option would settle the matter, that is an `Unsettled`.
"""

from scuc_core.readers.tables.applied import Applied
from scuc_core.readers.tables.apply import apply_files
from scuc_core.readers.tables.breakers import BreakerHistory, add_operations, read_breakers
from scuc_core.readers.tables.horizon import with_hours
from scuc_core.readers.tables.options import Unsettled, parse_options
from scuc_core.readers.tables.profiles import Profiles, read_profiles
from scuc_core.readers.tables.templates import TEMPLATES, template
from scuc_core.readers.tables.units import UnitTable, read_units
from scuc_core.readers.tables.weather.record import WeatherRecord, read_weather

__all__ = [
    "TEMPLATES",
    "Applied",
    "BreakerHistory",
    "Profiles",
    "UnitTable",
    "Unsettled",
    "WeatherRecord",
    "add_operations",
    "apply_files",
    "parse_options",
    "read_breakers",
    "read_profiles",
    "read_units",
    "read_weather",
    "template",
    "with_hours",
]
