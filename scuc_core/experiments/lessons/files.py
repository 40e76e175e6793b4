"""Lesson files: the bundled ones, and a lecturer's own."""

from __future__ import annotations

import tomllib
from pathlib import Path

from scuc_core.errors import InputError
from scuc_core.experiments.lessons.lesson import FORMAT_VERSION, Lesson
from scuc_core.readers.files import decode, open_file
from scuc_core.readers.load import CASES, load

BUNDLED = CASES / "lessons"
_MAX_BYTES = 200_000


def load_lesson(path: str | Path) -> Lesson:
    """Read and check a lesson. Its `study` is a file in the lesson's folder, or a bundled name."""
    file = open_file(path)
    if len(file.data) > _MAX_BYTES:
        raise InputError(f"{file.name}: a lesson file may hold at most {_MAX_BYTES // 1000} kB.")
    try:
        data = tomllib.loads(decode(file).text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file.name}: this is not valid TOML: {error}") from None
    version, name = data.get("format_version"), data.get("study")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{file.name}: format_version {version} is from a newer release. Upgrade to open it."
        )
    if not isinstance(name, str):
        raise InputError(f'{file.name}: study: name a bundled study or a file, as in study = "six-bus".')
    beside = Path(path).parent / name
    try:
        study = load(beside if beside.is_file() else name)
    except (InputError, OSError) as error:
        raise InputError(f"{file.name}: study: {error}") from None
    return Lesson.parse(data | {"study": study}, file.name)


def load_lessons(*folders: str | Path) -> tuple[dict[str, Lesson], list[str]]:
    """The bundled lessons and those in the folders, by file name without `.toml`, in teaching order.

    A lesson takes the place of an earlier one of the same name. Second comes a message for each file that
    could not be read, so that one bad lesson does not cost the class the others.
    """
    lessons, problems = {}, []
    for path in lesson_files(*folders):
        try:
            lessons[path.stem] = load_lesson(path)
        except InputError as error:
            problems.append(str(error))
    return dict(sorted(lessons.items(), key=lambda item: (item[1].order, item[1].title))), problems


def lesson_files(*folders: str | Path) -> list[Path]:
    """The files that `load_lessons` reads."""
    found = [sorted(Path(folder).glob("[!.]*.[tT][oO][mM][lL]")) for folder in (BUNDLED, *folders)]
    return [path for paths in found for path in paths]
