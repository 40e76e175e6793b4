"""The independent check: a schedule against its study, by pandapower and linerate.

Nothing here imports the model, the solver or `scuc_core.physics`. Every rule is stated a second time on
purpose, so that a fault in one statement shows against the other.
"""

from scuc_core.verify.run import check

__all__ = ["check"]
