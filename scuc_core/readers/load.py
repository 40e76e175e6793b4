"""Open a study from a bundled name or a file."""

from __future__ import annotations

import json
from pathlib import Path

from scuc_core.study import Study

_PACKAGE = Path(__file__).resolve().parents[1]
CASES = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def load(source: str | Path) -> Study:
    """A bundled study by name, or a study file."""
    path = CASES / f"{source}.json"
    path = path if path.is_file() else Path(source)
    return Study.parse(json.loads(path.read_text(encoding="utf-8")), path.name)
