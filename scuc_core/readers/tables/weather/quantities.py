"""The four things that a weather table gives, and the headers that name them."""

from __future__ import annotations

from scuc_core.readers.tables.headers import ANGLE, IRRADIANCE, SPEED, TEMPERATURE, Quantity
from scuc_core.readers.tables.times import is_time_header

_MEAN = "(?:mean|avg|average|hourly)?"
AIR = Quantity(
    "air_temperature",
    (
        f"{_MEAN}(?:(?:air|ambient|outdoor|outside|drybulb)temp(?:erature)?|tempair|drybulb|t(?:air|amb)){_MEAN}",
        f"{_MEAN}(?:temp(?:eratur[ea]?)?|lufttemperatur){_MEAN}|2mtemperature",
        "t|ta|tmp|air|ambient",
    ),
    TEMPERATURE,
)
WIND = Quantity(
    "wind_speed",
    (
        f"{_MEAN}(?:wind(?:speed|spd|velocity|geschwindigkeit)|wspd|vitesseduvent|velocidaddelviento){_MEAN}",
        f"{_MEAN}(?:wind|ws|speed|vw){_MEAN}|s(?=knt)",
    ),
    SPEED,
)
DIRECTION = Quantity(
    "wind_direction",
    (
        f"{_MEAN}(?:wind(?:direction|dir|richtung|bearing|from)|wdir|directionduvent){_MEAN}",
        "wd|dir|direction|drct",
    ),
    ANGLE,
)
SUN = Quantity(
    "irradiance",
    (
        f"{_MEAN}(?:ghi|gh|global(?:horizontal)?(?:irradiance|radiation)|globalstrahlung|allskysfcswdwn){_MEAN}",
        "shortwaveradiation(?:instant)?",
        f"{_MEAN}(?:solar|sun)?(?:irradiance|irradiation|radiation|rad|insolation){_MEAN}|solar|sun",
    ),
    IRRADIANCE,
)
STATION = Quantity("station", ("stations?(?:name|id)?|site(?:name|id)?|location(?:name|id)?",))
LATITUDE = Quantity("latitude", ("lat",), ANGLE[:1])
LONGITUDE = Quantity("longitude", ("lon|long|lng",), ANGLE[:1])

FIELDS = {
    AIR: "air_temperature_c",
    WIND: "wind_speed_m_s",
    DIRECTION: "wind_direction_deg",
    SUN: "irradiance_w_m2",
}
"""Each quantity's field of `Weather`."""


def is_weather_header(header: str) -> bool:
    return any(quantity.match(header) for quantity in (*FIELDS, STATION)) or is_time_header(header)
