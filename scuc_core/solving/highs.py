"""The one place that talks to HiGHS. CVXPY's own interface has no progress, interrupt or chosen start."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION_EXISTS = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_PATIENT_PIVOTS = 1500


class SolverError(RuntimeError):
    """HiGHS could not finish a linear programme that has a solution."""


@dataclass(frozen=True)
class MipOutcome:
    """`values` is None without a solution; `bound` is infinite if none exists."""

    values: np.ndarray | None
    objective: float
    bound: float


class Highs:
    """A linear programme that stays loaded, so that each solve starts from the last one's basis."""

    def __init__(self, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray, offset: float = 0.0) -> None:
        self._highs = _new()
        self.column_count = self.row_count = 0
        self._unperturbed = False
        self.add_columns(cost, lower, upper)
        self._highs.changeObjectiveOffset(offset)

    def add_columns(self, cost: np.ndarray, lower: Any = 0.0, upper: Any = np.inf) -> np.ndarray:
        """Returns their indices."""
        count, none = len(cost), np.zeros(0, dtype=np.int32)
        self._highs.addCols(
            count, cost, _each(lower, count), _each(upper, count), 0, np.zeros(count, np.int32), none, none
        )
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def add_rows(self, matrix: sparse.csr_array, lower: Any, upper: Any) -> np.ndarray:
        """Returns their indices."""
        count = matrix.shape[0]
        self._highs.addRows(
            count,
            _each(lower, count),
            _each(upper, count),
            matrix.nnz,
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_row(self, columns: Any, values: Any, lower: float = -np.inf, upper: float = np.inf) -> int:
        """Returns its index."""
        self._highs.addRow(lower, upper, len(columns), columns, values)
        self.row_count += 1
        return self.row_count - 1

    def set_bounds(self, columns: np.ndarray, lower: Any, upper: Any) -> None:
        """Change columns' bounds."""
        if count := len(columns):
            self._highs.changeColsBounds(count, columns, _each(lower, count), _each(upper, count))

    def set_row_bounds(self, rows: np.ndarray, lower: Any, upper: Any) -> None:
        """Change rows' bounds."""
        if count := len(rows):
            self._highs.changeRowsBounds(count, rows, _each(lower, count), _each(upper, count))

    def set_costs(self, columns: np.ndarray, cost: Any) -> None:
        """Change columns' costs."""
        if count := len(columns):
            self._highs.changeColsCost(count, columns, _each(cost, count))

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        """Change one entry of the matrix."""
        self._highs.changeCoeff(row, column, value)

    def stay_near(self) -> None:
        """For a programme whose costs are nearly all 0: HiGHS's random changes to them would send each solve
        far from the last. They prevent cycling, so a solve that takes too long starts again with them."""
        self._unperturbed = True
        self._perturb(False)

    def _perturb(self, perturbed: bool) -> None:
        self._highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 1.0 * perturbed)
        self._highs.setOptionValue(
            "simplex_iteration_limit", highspy.kHighsIInf if perturbed else _PATIENT_PIVOTS
        )

    def basis(self) -> Any:
        """For `start_from`."""
        return self._highs.getBasis()

    def start_from(self, basis: Any) -> None:
        """Take the basis of a programme of the same shape. HiGHS ignores one of another shape."""
        self._highs.setBasis(basis)

    def solve(self, halt: Callable[[], bool] | None = None) -> bool:
        """Whether there is an optimum; False if there is no solution or `halt` ended the solve."""
        highs = self._highs
        if halt:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(halt()))
        try:
            # A warm start can fail on numbers that a cold one, or another algorithm, takes in its stride.
            for attempt, solver in enumerate(("simplex", "simplex", "ipm")):
                if attempt:
                    highs.clearSolver()
                    self._perturb(True)
                    highs.setOptionValue("solver", solver)
                highs.run()
                status = highs.getModelStatus()
                if status in (_STATUS.kOptimal, _STATUS.kModelEmpty):
                    self._solution = highs.getSolution()
                    return True
                if status == _STATUS.kInterrupt or (attempt and status in _NO_SOLUTION_EXISTS):
                    return False
        finally:
            if attempt:
                highs.setOptionValue("solver", "simplex")
                self._perturb(not self._unperturbed)
            if halt:
                highs.cbSimplexInterrupt.clear()
        raise SolverError(f"HiGHS ended with status '{highs.modelStatusToString(status)}'")

    @property
    def objective(self) -> float:
        """Of the last solve."""
        return float(self._highs.getObjectiveValue())

    def values(self) -> np.ndarray:
        """Of the last solve."""
        return np.array(self._solution.col_value)

    def reduced_costs(self) -> np.ndarray:
        """Of the last solve."""
        return np.array(self._solution.col_dual)

    def duals(self) -> np.ndarray:
        """The rise in the objective per unit rise in each row's bound, in the last solve."""
        return np.array(self._solution.row_dual)

    def solve_mip(
        self,
        integer: np.ndarray,
        options: Mapping[str, Any],
        start: np.ndarray | None = None,
        on_solution: Callable[[np.ndarray], None] | None = None,
        on_bound: Callable[[float], bool] | None = None,
    ) -> MipOutcome:
        """Solve a copy in which the `integer` columns are whole. `start` gives their values.

        `on_bound` returns whether to stop.
        """
        if not len(integer):
            if not self.solve():
                return MipOutcome(None, np.inf, np.inf)
            return MipOutcome(self.values(), self.objective, self.objective)
        highs = _new()
        highs.setOptionValue("solver", "choose")
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(len(integer), integer, np.ones(len(integer), dtype=np.uint8))
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if start is not None:
            highs.setSolution(len(integer), integer.astype(np.int32), start)
        failures: list[BaseException] = []

        def guarded(action: Callable[[Any], None]) -> Callable[[Any], None]:
            """An exception must not unwind through HiGHS."""

            def call(event: Any) -> None:
                try:
                    if not failures:
                        action(event)
                except BaseException as failure:
                    failures.append(failure)
                if failures and event.data_in is not None:
                    event.interrupt()

            return call

        if on_solution:
            highs.cbMipImprovingSolution.subscribe(
                guarded(lambda event: on_solution(np.array(event.data_out.mip_solution)))
            )
        if on_bound:
            highs.cbMipInterrupt.subscribe(
                guarded(lambda event: event.interrupt(on_bound(event.data_out.mip_dual_bound)))
            )
        highs.run()
        if failures:
            raise failures[0]
        info = highs.getInfo()
        if highs.getModelStatus() in _NO_SOLUTION_EXISTS:
            return MipOutcome(None, np.inf, np.inf)
        bound = (
            info.mip_dual_bound if np.isfinite(info.mip_dual_bound) and info.mip_node_count >= 0 else -np.inf
        )
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return MipOutcome(None, np.inf, bound)
        return MipOutcome(np.array(highs.getSolution().col_value), info.objective_function_value, bound)


def _new() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "simplex")
    return highs


def _each(value: Any, count: int) -> np.ndarray:
    return np.asarray(value, dtype=float) if np.ndim(value) else np.full(count, value, dtype=float)
