"""Studies for tests of the server and the commands."""

from scuc_core import Study, load
from scuc_core.readers.tables import with_hours

HOSTILE = (
    '=HYPERLINK("x") <img src=/nowhere id=planted>',
    "<script>document.title='planted'</script>",
    "**bold** [link](/planted) `code` | $x$",
    "../../up\\..\\C:/it's; DROP TABLE jobs; --",
    "@SUM(A1), %{y} &lt; \N{SNOWMAN}",
)


def tiny(load_mw=150.0, name="tiny"):
    """Two hours on two buses. At $10 and $30 a MWh, each hour costs 30 * load_mw - 2000."""
    return Study.parse(
        {
            "name": name,
            "hours": 2,
            "buses": [{"name": "A"}, {"name": "B"}],
            "branches": [{"name": "A-B", "from_bus": "A", "to_bus": "B", "x_pu": 0.1, "rating_mva": 100}],
            "loads": [{"name": "town", "bus": "B", "p_mw": load_mw}],
            "units": [
                {"name": "cheap", "bus": "A", "max_mw": 300, "cost_per_mwh": 10},
                {"name": "dear", "bus": "B", "max_mw": 300, "cost_per_mwh": 30},
            ],
        }
    )


def impossible():
    """A unit that must run, at more than the whole load."""
    study = tiny(50)
    return study.replace(units=[study.units[1].replace(min_mw=200, must_run=True)])


def endless(hours=6):
    """A schedule comes at once, the proof never: each hour is a subset sum over 40 fixed outputs."""
    study = with_hours(load("six-bus"), hours)
    sizes = [4 + (n * n * 2**0.5) % 9 for n in range(40)]
    blocks = [
        {"name": f"block {n}", "min_mw": mw, "max_mw": mw, "cost_per_mwh": 10} for n, mw in enumerate(sizes)
    ]
    units = [*blocks, {"name": "filler", "max_mw": 300, "cost_per_mwh": 10_000}]
    return study.replace(
        units=[{**unit, "bus": "4"} for unit in units], spinning_reserve_mw=None, operating_reserve_mw=None
    ).with_settings(switching="off", method="direct", gap=0, voll=100_000)
