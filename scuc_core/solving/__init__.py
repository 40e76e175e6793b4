"""Solving the model: one MILP or Benders decomposition, then repair. `run.py` gives the order."""
