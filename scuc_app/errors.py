"""What a workspace can refuse. Each message is meant for the user, so each is an `InputError`."""

from scuc_core.errors import InputError


class NotFound(InputError):
    """There is no such thing in this workspace."""


class Conflict(InputError):
    """The scenario was changed elsewhere since it was read."""


class Busy(InputError):
    """A limit on jobs or scenarios has been reached."""


class StorageError(InputError):
    """The data folder cannot be written. What was saved earlier is intact."""
