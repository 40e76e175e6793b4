"""What a user states: network, units, profiles, weather, conductors, breakers and settings."""

from scuc_core.study.events import Contingency, Outage
from scuc_core.study.network import Branch, Breaker, Bus, Load
from scuc_core.study.settings import Settings
from scuc_core.study.sources import Renewable, StartTier, Storage, Unit, UnitPlan
from scuc_core.study.study import Study
from scuc_core.study.weather import Conductor, Weather

__all__ = [
    "Branch",
    "Breaker",
    "Bus",
    "Conductor",
    "Contingency",
    "Load",
    "Outage",
    "Renewable",
    "Settings",
    "StartTier",
    "Storage",
    "Study",
    "Unit",
    "UnitPlan",
    "Weather",
]
