"""What lives beside the database: uploaded files that jobs read, and jobs' checkpoints."""

from __future__ import annotations

import errno
import hashlib
import re
from pathlib import Path

from scuc_app.errors import NotFound, StorageError
from scuc_app.store.database import DISK_FULL, new_id

ATTACHMENTS = "attachments"
CHECKPOINTS = "checkpoints"

_REFERENCE = re.compile(r"[0-9a-f]{32}/[\w-][\w.-]*")
_WINDOWS_DEVICE = re.compile(r"^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", re.IGNORECASE)


def attach(data_dir: Path, name: str, data: bytes) -> str:
    """Keep an uploaded file under its content's hash. Returns a reference for `attachment`."""
    safe = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:].strip(".") or "file"
    reference = f"{hashlib.sha256(data).hexdigest()[:32]}/{_WINDOWS_DEVICE.sub('_', safe)}"
    path = data_dir / ATTACHMENTS / reference
    partial = path.with_name(f".{new_id()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        full = error.errno == errno.ENOSPC
        raise StorageError(DISK_FULL if full else f"The file was not saved: {error.strerror}.") from None
    return reference


def attachment(data_dir: Path, reference: str) -> Path:
    """Where an uploaded file is."""
    path = data_dir / ATTACHMENTS / str(reference)
    if not (_REFERENCE.fullmatch(str(reference)) and path.is_file()):
        raise NotFound("The uploaded file is no longer on the server. Upload it again.")
    return path


def checkpoints(data_dir: Path, owner: str, key: str) -> Path:
    """The folder in which a workspace's jobs with this key keep what they need to resume."""
    return data_dir / CHECKPOINTS / hashlib.sha256(f"{owner} {key}".encode()).hexdigest()[:32]
