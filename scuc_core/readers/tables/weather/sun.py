"""The sun to assume where a file has none. It errs towards more, which heats a conductor most."""

from __future__ import annotations

import numpy as np
import pandas as pd

from scuc_core.readers.tables.options import hint
from scuc_core.readers.tables.weather.formats import Site

FULL_SUN_W_M2 = 1000.0
_LATITUDES = np.arange(-55, 56, 5)


def assumed_sun(
    hours: np.ndarray, offsets: np.ndarray | None, site: Site | None, dated: bool
) -> tuple[np.ndarray, str]:
    """W/m2 for each of these clock hours since 1970, and the assumption in words."""
    settle = hint("latitude", "DEGREES", longitude="DEGREES")
    if site is None and offsets is not None and not offsets.any():
        words = f"full sun ({FULL_SUN_W_M2:,.0f} W/m²), since times are in UTC and the site is not known."
        return np.full(len(hours), FULL_SUN_W_M2), f"{words} {settle}"
    from pvlib import clearsky, solarposition

    days = pd.DatetimeIndex((hours // 24).astype("M8[D]")).dayofyear.to_numpy()
    declination = solarposition.declination_spencer71(days)
    # `noon` is when the sun is highest on the file's clock, give or take `doubt` hours.
    noon, doubt = np.full(len(hours), 12.5), 1.5
    if site and offsets is not None:
        noon = 12 + offsets / 3600 - site.longitude / 15 - solarposition.equation_of_time_spencer71(days) / 60
        doubt = 0.5 if site.note else 0.0
    latitudes = np.radians([site.latitude] if site else _LATITUDES)[:, None]
    if not dated:
        declination = np.radians(23.45) * np.where(latitudes < 0, -1, 1)
    from_noon = np.abs((hours % 24 + 0.5 - noon + 12) % 24 - 12)
    angle = np.radians(15 * np.maximum(from_noon - 0.5 - doubt, 0))
    cosine = np.sin(latitudes) * np.sin(declination) + np.cos(latitudes) * np.cos(declination) * np.cos(angle)
    zenith = np.degrees(np.arccos(np.clip(cosine.max(axis=0), -1, 1)))
    irradiance = clearsky.haurwitz(pd.Series(zenith))["ghi"].to_numpy().round()
    if site is None:
        return irradiance, f"the strongest clear sky at any latitude, since the site is not known. {settle}"
    place = site.note or f"at latitude {site.latitude:g}, longitude {site.longitude:g}"
    return irradiance, f"a clear sky {place}{'' if dated else ' in midsummer'}." + f" {settle}" * bool(
        site.note
    )
