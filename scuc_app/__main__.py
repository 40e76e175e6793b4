"""`python -m scuc_app` is `scuc`."""

from scuc_app.cli import main

if __name__ == "__main__":
    main()
