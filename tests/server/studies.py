"""Studies for tests of the server and the commands."""

from scuc_core import Study, load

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


def endless():
    """A schedule comes at once, but the proof takes far longer than any test waits."""
    return load("six-bus").with_settings("all", network="ac", switching="counted", operation_cost=1, gap=0)
