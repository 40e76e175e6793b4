"""pandapower's tables as a study. The tables are plain data, so pandapower itself is not needed."""

from __future__ import annotations

import re

from scuc_core.errors import InputError
from scuc_core.readers.networks.draft import Draft, listed
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.pandapower_branches import BRANCH_TABLES, add_branches
from scuc_core.readers.networks.pandapower_buses import Buses
from scuc_core.readers.networks.pandapower_injections import INJECTION_TABLES, add_injections
from scuc_core.readers.networks.pandapower_tables import BUS_COLUMNS, Net
from scuc_core.study import Study

_READ = {
    *BRANCH_TABLES,
    *INJECTION_TABLES,
    *("bus", "bus_geodata", "switch", "poly_cost", "pwl_cost"),
    *("trafo_characteristic_table", "shunt_characteristic_table"),
}
_UNSUPPORTED = {
    *("dcline", "svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc"),
    *("bus_dc", "line_dc", "load_dc", "source_dc"),
}


def study_from_net(net: Net, name: str) -> Study:
    """A one-hour study of the network."""
    version = net.parameters.text("format_version") or net.parameters.text("version")
    if re.match(r"[01](\.|$)", version):
        raise InputError(
            f"it is from pandapower {version}, which counted in kW; open it in pandapower 2 or later and "
            "save it again"
        )
    check_size(buses=len(net.table("bus")))
    draft = Draft(net.parameters.positive("sn_mva", 1.0))
    _account_for_other_tables(net, draft)
    buses = Buses(net, draft)
    add_branches(net, buses, draft)
    add_injections(net, buses, draft)
    return draft.finish(net.parameters.text("name") or name, "pandapower")


def _account_for_other_tables(net: Net, draft: Draft) -> None:
    """Refuse equipment that the model lacks, and name everything else that is not read."""
    refused = []
    for table, rows in net.tables.items():
        if table in _READ or not rows:
            continue
        columns = next(iter(rows.values())).values
        if table in _UNSUPPORTED or ("in_service" in columns and any(c in columns for c in BUS_COLUMNS)):
            for row in rows.values():
                if row.flag("in_service", True):
                    refused.append(row.place)
                else:
                    draft.notes.add("Left out, being out of service", row.place)
        elif table == "controller":
            draft.notes.add("Controllers are not run; taps and set points stay as saved")
        else:
            draft.notes.add("Tables that hold no equipment are not used", table)
    if refused:
        raise InputError(
            f"{listed(refused)}: SCUC Explorer has no model of this equipment. Take it out of service, or "
            "put loads and generators in its place"
        )
