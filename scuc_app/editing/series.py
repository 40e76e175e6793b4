"""The table of what a study states hour by hour, apart from the weather."""

from __future__ import annotations

from collections.abc import Sequence

from scuc_app.editing.table import Column, Row, Table
from scuc_core.errors import InputError
from scuc_core.study import Study
from scuc_core.study.hourly import renewable_range

_RESERVES = {"spinning_reserve_mw": "Spinning reserve (MW)", "operating_reserve_mw": "Operating reserve (MW)"}


class Series(Table):
    """Load profiles, reserves and renewables' output. A series left untouched stays as the study has it."""

    def columns(self) -> list[Column]:
        follows = "It follows the weather until you type here."
        return [
            Column("hour", "Hour", None),
            *(Column(f"profile_{n}", f"Profile: {name}") for n, name in enumerate(self.study.profiles)),
            *(Column(field, name) for field, name in _RESERVES.items()),
            *(
                Column(
                    f"plant_{n}", f"{plant.name}: available (MW)", help="" if plant.available_mw else follows
                )
                for n, plant in enumerate(self.study.renewables)
            ),
        ]

    def rows(self) -> list[Row]:
        series = self._series()
        return [
            {"hour": hour + 1, **{field: values[hour] for field, values in series.items()}}
            for hour in range(self.study.hours)
        ]

    def write(self, rows: list[Row]) -> Study:
        study = self.study
        edited = {
            field: new
            for field, old in self._series().items()
            if (new := [row[field] for row in rows]) != list(old)
        }
        return study.replace(
            profiles={
                name: edited.get(f"profile_{n}", old) for n, (name, old) in enumerate(study.profiles.items())
            },
            renewables=[
                dict(plant) | {"available_mw": edited.get(f"plant_{n}", plant.available_mw)}
                for n, plant in enumerate(study.renewables)
            ],
            **{field: edited[field] for field in _RESERVES if field in edited},
        )

    def _series(self) -> dict[str, Sequence[float]]:
        study, zeros = self.study, [0.0] * self.study.hours
        try:
            weather_mw = renewable_range(study.model_copy(update={"outages": ()}))[1].round(3).tolist()
        except InputError:  # A plant follows weather that the study lacks; typing its output mends that.
            weather_mw = [zeros] * len(study.renewables)
        return {
            **{f"profile_{n}": values for n, values in enumerate(study.profiles.values())},
            **{field: getattr(study, field) or zeros for field in _RESERVES},
            **{f"plant_{n}": plant.available_mw or weather_mw[n] for n, plant in enumerate(study.renewables)},
        }
