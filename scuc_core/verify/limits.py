"""Power flows against the limits: balance, voltage, reactive power, current and temperature."""

from __future__ import annotations

import numpy as np

from scuc_core.results.schedule import Schedule
from scuc_core.verify import findings
from scuc_core.verify.findings import Findings, Rule, When
from scuc_core.verify.heat import Ratings
from scuc_core.verify.snapshots import Flows, Snapshots
from scuc_core.verify.system import column

_AFTER = " after a loss"
_MOST_LINES_NAMED = 5


def check_shedding(found: Findings, snapshots: Snapshots) -> None:
    """That no bus sheds more than its load, or less than nothing."""
    names, when = snapshots.system.buses, snapshots.when
    load = snapshots.system.load_mw[:, snapshots.hour].clip(min=0.0)
    rule = Rule(
        "shedding", "MW", "bus {element} sheds {value}, beyond the {limit} possible", findings.POWER_MW
    )
    found.at_most(rule, names, snapshots.shed_mw, load, where=snapshots.shed_mw > 0, when=when)
    found.at_least(rule, names, snapshots.shed_mw, 0.0, where=snapshots.shed_mw < 0, when=when)


def check_system_balance(found: Findings, snapshots: Snapshots) -> None:
    """For a study that ignores the network."""
    shunts = column(snapshots.system.study.buses, "shunt_mw").sum() * snapshots.on.any(axis=0)
    demand = snapshots.served_mva.real.sum(axis=0) + shunts
    rule = Rule(
        "balance", "MW", "the sources give {value}, but the load is {limit}", snapshots.balance_tolerance_mw
    )
    found.equal(rule, [None], snapshots.p_mw.sum(axis=0), demand, when=snapshots.when)


def check_flows(found: Findings, snapshots: Snapshots, flows: Flows, ratings: Ratings) -> None:
    """Every electrical limit, in normal operation and after each loss."""
    system, tolerance = snapshots.system, snapshots.balance_tolerance_mw
    load = snapshots.served_mva.real
    slack = snapshots.by_bus(1.0 * snapshots.slack) > 0
    current_limit = _current_limit(snapshots, ratings.limit_mva)
    for suffix, columns in (("", ~snapshots.after_loss), (_AFTER, snapshots.after_loss)):
        if not columns.any():
            continue

        def place(where: np.ndarray | np.bool_, columns: np.ndarray = columns) -> dict[str, object]:
            return {"where": where & columns, "when": snapshots.when}

        kind = "balance" + suffix
        rule = Rule(kind, "MW", "generation falls {value} short of load and losses", tolerance)
        found.at_most(rule, [None], flows.missing_mw.max(axis=0), 0.0, **place(slack.any(axis=0)))
        rule = Rule(kind, "MW", "generation exceeds load and losses by {value}", tolerance)
        found.at_most(rule, [None], -flows.missing_mw.min(axis=0), 0.0, **place(slack.any(axis=0)))
        rule = Rule(kind, "MW", "bus {element} keeps {value} of load with no source to feed it", tolerance)
        found.at_most(rule, system.buses, load, 0.0, **place(~snapshots.live))

        text = "{element} carries {value} (as current at nominal voltage), above its limit of {limit}"
        slack_mva = np.maximum(findings.CURRENT_SHARE * current_limit, findings.CURRENT_MVA)
        rule = Rule("current" + suffix, "MVA", text, slack_mva)
        found.at_most(rule, system.branches, flows.current_mva, current_limit, **place(snapshots.closed))
        if system.ac:
            least, most = _voltage_range(snapshots)
            text = "bus {element} is at {value}, beyond its limit of {limit}"
            rule = Rule("voltage" + suffix, "pu", text, findings.VOLTAGE_PU)
            found.at_least(rule, system.buses, flows.vm_pu, least, **place(snapshots.live))
            found.at_most(rule, system.buses, flows.vm_pu, most, **place(snapshots.live))
            least, most = snapshots.reactive_range
            text = "the sources at bus {element} must give {value}, beyond their limit of {limit}"
            rule = Rule("reactive power" + suffix, "MVAr", text, findings.REACTIVE_MVAR)
            fed = slack | (most > least) | (flows.source_mvar != most)
            fed &= snapshots.by_bus(np.ones(1)) > 0
            found.at_least(rule, system.buses, flows.source_mvar, least, **place(fed))
            found.at_most(rule, system.buses, flows.source_mvar, most, **place(fed))


def check_reported(found: Findings, schedule: Schedule, snapshots: Snapshots, flows: Flows) -> None:
    """That the flows, voltages and reactive powers which the schedule shows are the power flow's."""
    system, when, hours = snapshots.system, snapshots.when, slice(snapshots.system.study.hours)
    text = "the schedule shows {value} %s {element}, but the power flow gives {limit}"
    allowed = snapshots.balance_tolerance_mw + findings.REACTIVE_MVAR * system.ac
    allowed = allowed + findings.CURRENT_SHARE * np.nan_to_num(flows.current_mva)
    live = snapshots.live[system.from_bus] | ~snapshots.closed
    rule = Rule("reported flows", "MVA", text % "on", allowed)
    found.equal(rule, system.branches, snapshots.current_mva, flows.current_mva, where=live, when=when)
    for unit, shown, true in (
        ("MW", schedule.flow_mw, flows.flow_mw),
        ("MVAr", schedule.flow_mvar, flows.flow_mvar),
    ):
        rule = Rule("reported flows", unit, text % "on", allowed[:, hours])
        found.equal(rule, system.branches, shown, true[:, hours], where=live[:, hours])
    rule = Rule("reported voltages", "pu", text % "at bus", findings.VOLTAGE_PU)
    found.equal(rule, system.buses, snapshots.vm_pu, flows.vm_pu, when=when)
    if system.ac:
        kind = "reported reactive power"
        rule = Rule(kind, "MVAr", text % "from the sources at bus", findings.REACTIVE_MVAR)
        found.equal(rule, system.buses, snapshots.by_bus(snapshots.q_mvar), flows.source_mvar, when=when)
        text = "{element} is shown at {value}, beyond its limit of {limit}"
        rule = Rule(kind, "MVAr", text, findings.REACTIVE_MVAR)
        nearest = snapshots.q_mvar.clip(system.min_mvar, system.max_mvar) * snapshots.on
        found.equal(rule, system.sources, snapshots.q_mvar, nearest, when=when)


def check_temperatures(
    found: Findings, snapshots: Snapshots, current_mva: np.ndarray, ratings: Ratings
) -> float | None:
    """Replay the day, and each hour's worst loss. Returns the day's highest temperature."""
    system, hours, lines = snapshots.system, snapshots.system.study.hours, ratings.conductors
    if not len(ratings.rows):
        return None
    names = [system.branches[row] for row in ratings.rows]
    amps = current_mva[ratings.rows] * ratings.amps_per_mva
    trace = lines.replay(amps[:, :hours], ratings.initial_c)
    peak = np.maximum(trace[:, :-1], trace[:, 1:])
    if system.settings.rating == "thermal" and system.settings.network != "none":

        def hold(
            suffix: str, start_c: np.ndarray, end_c: np.ndarray, minutes: float, **place: object
        ) -> None:
            """Where the weather alone passes the limit, a line may be as hot as with no current."""
            limit = ratings.max_c
            if (end_c > limit + findings.TEMPERATURE_C).any():
                limit = np.maximum(limit, lines.after(start_c, 0.0, minutes))
            text = "{element} reaches {value}" + f" in {minutes:g} minutes" * bool(suffix)
            rule = Rule(
                "temperature" + suffix, "C", text + ", above its limit of {limit}", findings.TEMPERATURE_C
            )
            found.at_most(rule, names, end_c, limit, **place)

        hold("", trace[:, :-1], trace[:, 1:], 60.0)
        if snapshots.after_loss.any():
            worst_amps, worst_state = _worst_states(snapshots, amps)
            minutes = system.settings.contingency_minutes
            has_state, when = (
                np.isin(np.arange(hours), snapshots.hour[hours:]),
                When(range(1, hours + 1), worst_state),
            )
            hold(_AFTER, peak, lines.after(peak, worst_amps, minutes), minutes, where=has_state, when=when)
        # What the weather alone overheats passes, but users must hear of it.
        peak = np.where(lines.after(trace[:, :-1], 0.0, 60.0) > ratings.max_c, peak, -np.inf)
    _warn_of_overheating(found, system.settings.rating, names, peak, ratings.max_c)
    return float(trace.max())


def stress(snapshots: Snapshots, flows: Flows, ratings: Ratings) -> list[np.ndarray]:
    """For each kind of limit, a figure by snapshot that rises as the limit comes closer."""
    loading = flows.current_mva / np.maximum(
        _current_limit(snapshots, ratings.steady_mva), findings.CURRENT_MVA
    )
    measures = [loading, np.abs(flows.missing_mw)]
    if snapshots.system.ac:
        for value, (least, most) in (
            (flows.vm_pu, _voltage_range(snapshots)),
            (flows.source_mvar, snapshots.reactive_range),
        ):
            measures.append(np.where(most > least, np.maximum(least - value, value - most), np.nan))
    return [np.fmax.reduce(measure, axis=0, initial=-np.inf) for measure in measures]


def _current_limit(snapshots: Snapshots, limits: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    normal, after_loss = limits
    return np.where(snapshots.after_loss, after_loss[:, snapshots.hour], normal[:, snapshots.hour])


def _voltage_range(snapshots: Snapshots) -> tuple[np.ndarray, np.ndarray]:
    study = snapshots.system.study
    wider = study.settings.contingency_voltage_margin_pu * snapshots.after_loss
    return column(study.buses, "min_vm_pu") - wider, column(study.buses, "max_vm_pu") + wider


def _worst_states(snapshots: Snapshots, amps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each line's largest current after a loss in each hour, which heats it most, and that state's name."""
    shape = (len(amps), snapshots.system.study.hours)
    worst, state = np.zeros(shape), np.full(shape, None)
    for hour in np.unique(snapshots.hour[snapshots.after_loss]):
        columns = np.flatnonzero(snapshots.after_loss & (snapshots.hour == hour))
        worst[:, hour] = amps[:, columns].max(axis=1)
        state[:, hour] = snapshots.state[columns[amps[:, columns].argmax(axis=1)]]
    return worst, state


def _warn_of_overheating(
    found: Findings, rating: str, names: list[str], peak: np.ndarray, limit: np.ndarray
) -> None:
    excess = peak - limit
    hot = excess > findings.TEMPERATURE_C
    if not hot.any():
        return
    row, hour = np.unravel_index(np.argmax(excess), excess.shape)
    count = int(hot[row].sum())
    text = (
        f"Line {names[row]} overheats in the day's weather under {rating} rating: it reaches "
        f"{peak[row, hour]:.1f} C in hour {hour + 1}, against a limit of {limit[row, 0]:g} C, and is too hot "
        f"in {count} hour{'s' * (count > 1)}."
    )
    if others := [names[other] for other in np.flatnonzero(hot.any(axis=1)) if other != row]:
        more = len(others) - _MOST_LINES_NAMED
        text += f" Also too hot: {', '.join(others[:_MOST_LINES_NAMED])}{f' and {more} more' * (more > 0)}."
    found.note("warning", text, int(hour) + 1, names[row])
    found.caveat = f"line {names[row]} overheats, reaching {peak[row, hour]:.1f} C in hour {hour + 1}"
