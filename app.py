"""Start the dashboard: `python app.py` is `scuc serve`, with the same flags."""

import sys

from scuc_app.cli import main

if __name__ == "__main__":
    main(["serve", *sys.argv[1:]])
