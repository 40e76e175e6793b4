"""The optimisation model in CVXPY, one file per block of equations. `build.py` lists the blocks."""
