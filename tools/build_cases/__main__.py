"""Write the built cases to cases/: `python -m tools.build_cases [NAME ...]`."""

import sys

from scuc_core.readers.load import CASES
from tools.build_cases import demo, five_bus, ieee_118, rts_24

BUILDERS = {
    "demo": demo.build,
    "five-bus": five_bus.build,
    "rts-24": rts_24.build,
    "ieee-118": ieee_118.build,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or BUILDERS:
        BUILDERS[name]().save(CASES / f"{name}.json")
        print(f"Wrote cases/{name}.json")
