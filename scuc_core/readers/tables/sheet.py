"""A file as rows of text cells, whether it is delimited text or a workbook."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from scuc_core.errors import InputError
from scuc_core.readers import files
from scuc_core.readers.tables.options import Options, Unsettled, hint
from scuc_core.readers.tables.workbook import open_workbook, rows_of
from scuc_core.study.base import suggestion

Recogniser = Callable[[str], bool]
"""Whether a cell is a header that the reader knows."""
Row = tuple[int, list[str]]

HEADER_WITHIN_ROWS = 100
MAX_LINE_CHARACTERS = 1_000_000
JOINT = "\x1f"
_DELIMITERS = {"semicolon": ";", "tab": "\t", "comma": ",", "bar": "|", "space": " "}
_MOST_SHEETS_SEARCHED = 20
_BLANK = " \t\n\xa0\u200b\u200e\u200f\u202f\u3000\ufeff"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    b"%PDF": "a PDF, not a table. Use CSV or .xlsx",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
}


@dataclass
class Sheet:
    """The rows that hold anything. Each is kept as one string, so memory stays near the file's size."""

    name: str
    layout: str
    """How the cells were told apart, in words."""
    delimiter: str | None = None
    """One of the `delimiter` option's values; None in a workbook."""
    rows: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    """Each row's line in the file, counted from 1."""
    notes: list[str] = field(default_factory=list)
    sheet_names: tuple[str, ...] = ()

    def cells(self, index: int) -> list[str]:
        return self.rows[index].split(JOINT)

    def place(self, number: int) -> str:
        return f"{self.name}, {'line' if self.delimiter else 'row'} {number}"

    def fill(self, rows: Iterable[Row]) -> Sheet:
        for number, cells in rows:
            if len(cells) > files.MAX_COLUMNS:
                raise InputError(f"{self.place(number)}: above the limit of {files.MAX_COLUMNS:,} columns.")
            if row := JOINT.join([cell.strip(_BLANK) for cell in cells]).rstrip(JOINT):
                self.rows.append(row)
                self.numbers.append(number)
        if not self.rows:
            raise InputError(f"{self.name}: the file is empty.")
        return self


def read_sheet(
    file: files.File,
    options: Options,
    known: Recogniser,
    expected: Iterable[str] = (),
    from_json: Callable[[str, str], Iterable[list[str]]] | None = None,
) -> Sheet:
    """The file's cells. The separator or sheet is the one under which most headers are `known`."""
    for start, kind in _OTHER_FORMATS.items():
        if file.data.startswith(start):
            raise InputError(f"{file.name}: this is {kind}.")
    if files.is_archive(file):
        inner = _packed_table(file)
        if inner is None:
            return _workbook_sheet(file, options, known)
        file = inner
    decoded = files.decode(file, options.encoding, expected)
    text = decoded.text.replace(JOINT, " ")
    if from_json and text[:1000].lstrip().startswith("{"):
        return Sheet(file.name, "JSON").fill(enumerate(from_json(text, file.name), 1))
    if text.count("\n") > files.MAX_ROWS:
        raise InputError(f"{file.name}: the file is above the limit of {files.MAX_ROWS:,} rows.")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_CHARACTERS:
        raise InputError(f"{file.name}: a line is above the limit of {MAX_LINE_CHARACTERS:,} characters.")
    if re.fullmatch(r'"?sep=."?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = options.delimiter or _likeliest_delimiter(lines, known)
    sheet = Sheet(file.name, f"{delimiter}-separated text, {decoded.encoding}", delimiter)
    if decoded.guessed and re.search(r"[^\0-\x7f°²]", text):
        sheet.notes.append(
            f"The text is not Unicode and was read as {decoded.encoding}, so letters outside English may be "
            f"wrong. {hint('encoding', 'NAME')}"
        )
    return sheet.fill(_split(lines, delimiter, sheet))


def best_header(rows: Sequence[list[str]], known: Recogniser) -> tuple[int, int]:
    """The first row with the most known headers, and how many it has.

    With none, it is the first row that is as wide as most are.
    """
    scores = [len({cell for cell in cells[:500] if 0 < len(cell) < 300 and known(cell)}) for cells in rows]
    if max(scores, default=0):
        return max(range(len(rows)), key=lambda row: (scores[row], len(rows[row]) > 1)), max(scores)
    widths = [len(cells) for cells in rows] or [0]
    usual = Counter(widths).most_common(1)[0][0]
    return next(row for row, width in enumerate(widths) if width >= usual), 0


def _split(lines: Iterable[str], delimiter: str, sheet: Sheet | None = None) -> Iterator[Row]:
    """Rows by line number. Broken quoting is an error of `sheet`, or without one the end of the rows."""
    if delimiter == "space":
        lines = (line.replace("\t", " ").strip() for line in lines)
    quoted = [0]

    def ended() -> Iterator[str]:
        yield from (line + "\n" for line in lines)
        quoted[0] = 1

    reader = csv.reader(ended(), delimiter=_DELIMITERS[delimiter], skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if quoted[0]:  # The reader ran off the end of the file inside a cell.
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if sheet:
            raise InputError(
                f"{sheet.place(number)}: a quotation mark is never closed, or a cell is far too long."
            ) from None


def _likeliest_delimiter(lines: list[str], known: Recogniser) -> str:
    sample = [line[:20_000] for line in islice(filter(str.strip, lines), HEADER_WITHIN_ROWS + 20)]

    def merit(delimiter: str) -> tuple[float, ...]:
        if delimiter != "semicolon" and not any(_DELIMITERS[delimiter] in line for line in sample):
            return (-1,)
        rows = [[cell.strip(_BLANK) for cell in cells] for _, cells in _split(sample, delimiter)]
        if not rows:
            return (-1,)
        header, score = best_header(rows, known)
        width = len(rows[header])
        agreeing = sum(len(cells) == width for cells in rows[header:]) / len(rows[header:])
        if delimiter == "space":  # Words of a title or a header must not pass for columns.
            return (score - 0.5 if agreeing > 0.9 and len(rows) > header + 1 else -1,)
        return score, agreeing * (width > 1 or score > 0) * (len(rows) - header)

    return max(_DELIMITERS, key=merit)


def _packed_table(file: files.File) -> files.File | None:
    """The one table in a zip archive, as weather services hand them out; None for a workbook."""
    archive = files.open_archive(file)
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    if any(name.endswith("workbook.xml") for name in names):
        return None
    for pattern in (r"produkt_.*\.txt", r".*\.epw", r".*\.(csv|tsv|txt)"):
        if len(found := [name for name in names if re.fullmatch(pattern, name, re.IGNORECASE)]) == 1:
            if archive.getinfo(found[0]).file_size > files.MAX_BYTES:
                raise InputError(
                    f"{file.name}: the table is above the limit of {files.MAX_BYTES // 10**6} MB."
                )
            return files.File(file.name, archive.read(found[0]))
    raise InputError(
        f"{file.name}: this archive holds no .xlsx workbook or single table. Unpack it, or save as .xlsx."
    )


def _workbook_sheet(file: files.File, options: Options, known: Recogniser) -> Sheet:
    book = open_workbook(file)
    names = tuple(sheet.title for sheet in book.worksheets)
    if options.sheet is not None and options.sheet not in names:
        cause = f"{file.name}: there is no sheet '{options.sheet}'.{suggestion(options.sheet, names)}"
        raise Unsettled(cause, "sheet", names[0])

    def merit(name: str) -> tuple[bool, int, bool]:
        top = [cells for _, cells in islice(rows_of(book[name], file.name), HEADER_WITHIN_ROWS) if any(cells)]
        return book[name].sheet_state == "visible", best_header(top, known)[1], bool(top)

    chosen = options.sheet or (names[0] if len(names) == 1 else max(names[:_MOST_SHEETS_SEARCHED], key=merit))
    sheet = Sheet(file.name, f"Excel workbook, sheet '{chosen}'", sheet_names=names)
    if len(names) > 1 and not options.sheet:
        other = next(name for name in names if name != chosen)
        sheet.notes.append(f"Of {len(names)} sheets, '{chosen}' was read. {hint('sheet', other)}")
    return sheet.fill(rows_of(book[chosen], file.name))
