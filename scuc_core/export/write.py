"""Everything that a result is written as."""

from __future__ import annotations

import io
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import pandas as pd

from scuc_core.results.result import Result
from scuc_core.results.spreadsheet import to_csv, to_excel
from scuc_core.results.storage import pack, plain, state_arrays, to_record
from scuc_core.results.verdict import Margin, Message

_NETWORK = re.compile(r"hour-\d{2,}\.json")


def write_result(result: Result, folder: str | Path) -> None:
    """Write the result's files, in place of an earlier result's. Other files in the folder stay."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    # The summary goes first and comes back last, so a folder that was left half written never verifies.
    earlier = [path for path in folder.glob("networks/*") if _NETWORK.fullmatch(path.name)]
    for path in (folder / "summary.json", folder / "states.npz", *earlier):
        path.unlink(missing_ok=True)
    for name, content in _files(result):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)


def to_zip(result: Result) -> bytes:
    """The files of `write_result`, as an archive."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(result):
            archive.writestr(name, content)
    return buffer.getvalue()


def to_workbook(result: Result) -> bytes:
    """An Excel workbook: the summary, then a sheet per table, with temperatures every five minutes."""
    headline = result.verdict.headline if result.verdict else "Not checked."
    summary = pd.DataFrame([("verdict", headline), *result.summary.items()], columns=["figure", "value"])
    sheets = _tables(result)
    sheets["temperatures"] = sheets["temperatures"].iloc[::5]
    return to_excel({"summary": summary, **sheets})


def _files(result: Result) -> Iterator[tuple[str, bytes]]:
    yield "study.json", result.study.to_json().encode()
    for name, table in _tables(result).items():
        yield f"{name}.csv", to_csv(table).encode()
    if result.schedule:
        from scuc_core.export.networks import hourly_networks

        if result.schedule.states:
            yield "states.npz", pack(state_arrays(result.schedule.states))
        for hour, text in enumerate(hourly_networks(result, result.schedule), 1):
            yield f"networks/hour-{hour:02d}.json", text.encode()
    yield "result.json", _json(to_record(result))
    yield "summary.json", _json(result.summary)


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    margins, remarks = (result.verdict.margins, result.verdict.messages) if result.verdict else ((), ())
    checks = [asdict(margin) | {"passed": int(margin.passed)} for margin in margins]
    messages = [asdict(message) for message in (*remarks, *result.messages)]
    return {
        **{
            name: getattr(result, name)
            for name in ("units", "branches", "buses", "breakers", "contingencies")
        },
        "costs": pd.DataFrame(list(result.costs.items()), columns=["component", "cost"]),
        "temperatures": result.temperatures.round(2).reset_index(allow_duplicates=True),
        "heat": result.heat,
        "checks": _records(checks, [*(field.name for field in fields(Margin)), "passed"]),
        "messages": _records(messages, [field.name for field in fields(Message)]),
    }


def _records(rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns).astype({"hour": "Int64"})


def _json(data: Any) -> bytes:
    """Strict JSON, in which a number that is not finite is null."""
    finite = json.loads(json.dumps(data, default=plain), parse_constant=lambda _: None)
    return (json.dumps(finite, indent=2, ensure_ascii=False) + "\n").encode()
