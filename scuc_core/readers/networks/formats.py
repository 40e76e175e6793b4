"""Tell a file's format from its content, and read it."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from scuc_core.errors import InputError
from scuc_core.readers.files import File, decode, is_archive, parse_json
from scuc_core.readers.networks.limits import check_size
from scuc_core.readers.networks.matlab_binary import is_matlab_binary, read_matlab_binary
from scuc_core.readers.networks.matlab_text import is_matlab_text, read_matlab_text
from scuc_core.readers.networks.matpower import study_from_case
from scuc_core.readers.networks.pandapower_files import is_pandapower, net_from_json, net_from_workbook
from scuc_core.readers.networks.pandapower_net import study_from_net
from scuc_core.readers.networks.pglib_uc import is_pglib_uc, study_from_pglib_uc
from scuc_core.readers.networks.record import printable
from scuc_core.readers.networks.validation import parse_study
from scuc_core.study import Study

_FORMATS = "a study file, MATPOWER .m or .mat, pandapower .json or .xlsx, or PGLib-UC .json"
_LONGEST_MESSAGE = 1500
_PICKLE_STARTS = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"


def read_study(file: File) -> Study:
    """The study in a file of any format. Every message starts with the file's name."""
    try:
        return _read(file)
    except InputError as error:
        cause = printable(str(error), _LONGEST_MESSAGE)
        message = cause if cause.startswith((f"{file.name}:", f"{file.name},")) else f"{file.name}: {cause}"
        raise InputError(message if message.endswith((".", "?")) else f"{message}.") from None


def _read(file: File) -> Study:
    path = PurePath(file.name)
    name, suffix = printable(path.stem) or "study", path.suffix.lower()
    if file.data.startswith(_PICKLE_STARTS) or suffix in (".p", ".pkl", ".pickle"):
        raise InputError(
            "a pickle can run code, so it is never opened; save the network with pandapower.to_json"
        )
    if file.data.startswith(_OLD_EXCEL_START):
        raise InputError("this is an old or encrypted Excel workbook; save it as a plain .xlsx")
    if is_archive(file):
        return study_from_net(net_from_workbook(file), name)
    if is_matlab_binary(file.data):
        return study_from_case(read_matlab_binary(file.data), name)
    if suffix == ".mat" and b"\0" in file.data:
        raise InputError(
            "this is not a MATLAB file of format 5 to 7; save the case with save(name, 'mpc', '-v7')"
        )
    decoded = decode(file)
    text = decoded.text
    if text.lstrip().startswith(("{", "[")) or (suffix == ".json" and not is_matlab_text(text)):
        check_size(values=sum(text.count(mark) for mark in ",[{"))
        study = _from_json(parse_json(text, file.name), name)
    elif suffix == ".m" or is_matlab_text(text):
        study = study_from_case(read_matlab_text(text), name)
    else:
        raise InputError(f"this is not {_FORMATS}")
    if decoded.guessed:
        note = f"The file is not UTF-8, so it was read as {decoded.encoding}; check any accented names."
        return study.model_copy(update={"notes": (*study.notes, note)})
    return study


def _from_json(data: Any, name: str) -> Study:
    if isinstance(data, dict):
        if "buses" in data or type(data.get("format_version")) is int:
            sizes = {key: len(value) for key, value in data.items() if isinstance(value, list | dict)}
            check_size(buses=sizes.get("buses", 0), elements=sum(sizes.values()))
            return parse_study(data)
        if is_pandapower(data):
            return study_from_net(net_from_json(data), name)
        if is_pglib_uc(data):
            return study_from_pglib_uc(data, name)
    raise InputError(
        "this JSON is not a study (which has 'buses'), a pandapower network or a PGLib-UC instance "
        "(which has 'thermal_generators')"
    )
