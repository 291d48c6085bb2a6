"""HiGHS, given a whole matrix in one call and kept warm between solves."""

import errno
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, chdir, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case.held_files import with_retries
from epm.case.problems import NoPlanError
from epm.case.time import Array
from epm.language import tr, tr_noop
from epm.solver.backends.hipo import highspy, why_hipo_is_missing
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program
from epm.solver.result import FAILED, INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Result
from epm.solver.tuning import TUNING

HIGHS = f"HiGHS {highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"
TROUBLE = tr_noop("The solver could not solve the case. Look for numbers that are far too large or too small.")
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: OPTIMAL,
    highspy.HighsModelStatus.kModelEmpty: OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: INFEASIBLE,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: STOPPED,
    highspy.HighsModelStatus.kInterrupt: STOPPED,
}
_ONE_AT_A_TIME = threading.Lock()
_DEVEX = 1
_NO_SCALING, _USUAL_SCALING, _BY_LARGEST_ENTRY = 0, 2, 4

# glibc hands freed memory back to the system unless it has seen so large a block freed. Each new HiGHS object would
# then spend a third of a warm solve on page faults.
np.empty(30_000_000, dtype=np.int8)


@dataclass(frozen=True, eq=False)
class Basis:
    statuses: Any  # HiGHS's own object, which is far quicker to hand back than its lists
    shape: tuple[int, int]  # the rows and columns of its program
    patience: int  # the iterations that a cold solve is worth

    def __reduce__(self) -> tuple[Any, ...]:
        sides = self.statuses.col_status, self.statuses.row_status
        return _unpickled_basis, (*(bytes(map(int, side)) for side in sides), self.patience)


def _unpickled_basis(columns: bytes, rows: bytes, patience: int) -> Basis:
    statuses, kinds = highspy.HighsBasis(), {int(kind): kind for kind in highspy.HighsBasisStatus.__members__.values()}
    statuses.col_status, statuses.row_status = ([kinds[code] for code in side] for side in (columns, rows))
    return Basis(statuses, (len(rows), len(columns)), patience)


def money_scale(cost: Array) -> float:
    """A power of two that brings a typical cost near 10, where HiGHS's tolerances are meant to work."""
    costs = abs(cost[cost != 0])
    return 2.0 ** -round(math.log2(np.median(costs) / 10)) if len(costs) else 1.0


@cache
def _hide_banner() -> None:
    """The first HiGHS object of a process prints a banner from C, before its output can be switched off."""
    if sys.stdout:
        sys.stdout.flush()
    try:
        kept = os.dup(1)
    except OSError:  # there is no standard output
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        highspy.Highs()
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise NoPlanError(FAILED, tr(TROUBLE))


class Highs:
    def __init__(self, program: Program, scale: float | None = None, algorithm: str | None = None) -> None:
        """`algorithm` is tried first in a cold solve. With none, the program's size decides.

        Simplex ends soon at any size if there are next to no costs.
        """
        self._algorithm = algorithm
        self.scale = scale or money_scale(program.cost)
        self.is_mip = bool(program.integer.any())
        with _ONE_AT_A_TIME:
            _hide_banner()
        self._highs: Any = highspy.Highs()
        self.set(output_flag=False)
        matrix = program.matrix
        _checked(
            self._highs.passModel(
                *(matrix.shape[1], matrix.shape[0], matrix.nnz),
                *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)),
                *(program.offset * self.scale, program.cost * self.scale),
                *(program.lower, program.upper, program.row_lower, program.row_upper),
                *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32, copy=False), matrix.data),
                program.integer.astype(np.int32),
            )
        )
        self._offset = program.offset
        self._warm, self._patience = False, TUNING.warm_start_iterations

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            _checked(self._highs.setOptionValue(name, value))

    def expect_short_solves(self, with_scaling: bool = True) -> None:
        """Does without exact edge weights, which would take longer than the pivots of a warm solve.

        With no scaling, a row of very large entries could have a dual of the wrong sign, and prove a false bound.
        """
        scaling = _BY_LARGEST_ENTRY if with_scaling else _NO_SCALING
        self.set(simplex_dual_edge_weight_strategy=_DEVEX, simplex_scale_strategy=scaling)

    def bound(self, columns: Positions, lower: Array, upper: Array) -> None:
        _checked(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def bound_rows(self, rows: Positions, lower: Array, upper: Array) -> None:
        _checked(self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper))

    def add_rows(self, rows: sparse.csr_array, lower: Array) -> None:
        """Adds constraints of the form row . x >= lower."""
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        _checked(
            self._highs.addRows(len(lower), lower, np.full(len(lower), np.inf), rows.nnz, starts, columns, rows.data)
        )

    def rows_from(self, first: int) -> tuple[sparse.csr_array, Array]:
        """The constraints from this one on, as `add_rows` takes them."""
        rows = np.arange(first, self._highs.getNumRow(), dtype=np.int32)
        if not len(rows):
            return sparse.csr_array((0, self._highs.getNumCol())), np.zeros(0)
        _, _, lower, _, count = self._highs.getRows(len(rows), rows)
        _, starts, columns, entries = self._highs.getRowsEntries(len(rows), rows)
        shape = len(rows), self._highs.getNumCol()
        return sparse.csr_array((entries[:count], columns[:count], np.r_[starts, count]), shape=shape), lower

    @property
    def basis(self) -> Basis | None:
        statuses = self._highs.getBasis()
        return Basis(statuses, self._shape, self._patience) if statuses.valid else None

    def start_at(self, basis: Basis) -> None:
        """Starts from the basis of another program, if that is of the same size."""
        if basis.shape == self._shape:
            self._warm = self._highs.setBasis(basis.statuses) == highspy.HighsStatus.kOk
            self._patience = basis.patience

    @property
    def _shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def start_from(self, values: Array) -> None:
        solution = highspy.HighsSolution()
        solution.col_value, solution.value_valid = values, True
        _checked(self._highs.setSolution(solution))

    def watched(self, clock: Clock, ends: Callable[[float, int], bool] | None = None) -> AbstractContextManager[None]:
        """Reports progress, and stops in mid-solve on Ctrl-C, or once `ends` accepts a MIP's gap and node count."""

        def stops(data: Any) -> bool:
            if not self.is_mip:
                steps = max(data.simplex_iteration_count, data.ipm_iteration_count)
                clock.note(tr("Solving: {steps:,} iterations", steps=steps) if steps > 0 else tr("Solving"))
            elif ends and math.isfinite(gap := data.mip_gap):
                clock.note(
                    tr("Searching for an integer solution: gap {gap:.3%}. Ctrl-C keeps the best plan", gap=gap), gap
                )
            else:
                clock.note(tr("Searching for an integer solution"))
            return clock.interrupted or bool(self.is_mip and ends and ends(data.mip_gap, data.mip_node_count))

        return self._stopping(stops)

    def hurried(self, clock: Clock, meant: Clock, nodes: int) -> AbstractContextManager[None]:
        """Once it holds a solution, a MIP stops when the time that is `meant` for it is up, or after so many nodes."""

        def stops(data: Any) -> bool:
            is_spent = not meant.remaining or data.mip_node_count >= nodes
            return clock.interrupted or (self.is_mip and is_spent and math.isfinite(data.mip_primal_bound))

        return self._stopping(stops)

    @contextmanager
    def _stopping(self, stops: Callable[[Any], bool]) -> Iterator[None]:
        def check(event: Any) -> None:
            event.interrupt(stops(event.data_out))

        hooks = self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt, self._highs.cbMipInterrupt
        for hook in hooks:
            hook.subscribe(check)
        try:
            yield
        finally:
            for hook in hooks:
                hook.unsubscribe(check)

    def solve(self, clock: Clock | None = None, seconds: float = math.inf, may_fail: bool = False) -> Result:
        """Solves the program; with no clock, to the end. Where one algorithm fails, the next is tried from cold.

        A warm start skips presolve, so far from the last solution it can be slower than a cold one, and is given up.
        An LP that `may_fail` gets one cold solve by simplex, which is given up too if it stalls.
        """
        deadline = clock.elapsed + seconds if clock else math.inf
        rows = self._highs.getNumRow()
        first = self._algorithm or ("hipo" if rows > TUNING.simplex_rows else "simplex")
        cold = ["choose"] if self.is_mip else list(dict.fromkeys([first, "ipx", "simplex"]))
        cold_limit = highspy.kHighsIInf
        if may_fail:
            cold, cold_limit = ["simplex"], TUNING.warm_start_iterations + sum(self._shape)
        warm = ["simplex"] if self._warm and not self.is_mip else []
        status = FAILED
        for attempt, algorithm in enumerate(warm + cold):
            left = min(clock.remaining, deadline - clock.elapsed) if clock else math.inf
            if left <= 0:
                return Result(STOPPED)
            if attempt:
                self._highs.clearSolver()
                self.set(simplex_scale_strategy=_USUAL_SCALING)
            if self._highs.setOptionValue("solver", algorithm) == highspy.HighsStatus.kError:
                if clock:
                    clock.report(why_hipo_is_missing())
                continue
            # An LP's limit counts from the first solve of this object; a MIP's from the start of this one.
            self.set(time_limit=left + (0 if self.is_mip else self._highs.getRunTime()))
            self.set(simplex_iteration_limit=self._patience if attempt < len(warm) else cold_limit)
            self._highs.run()
            if attempt >= len(warm):
                cold_iterations = self._highs.getInfo().simplex_iteration_count if algorithm == "simplex" else rows
                self._patience = TUNING.warm_start_iterations + cold_iterations
            status = _STATUSES.get(self._highs.getModelStatus(), FAILED)
            if status in (OPTIMAL, STOPPED) or (status != FAILED and attempt >= len(warm)):  # a warm start can mislead
                break
        self._warm = status == OPTIMAL
        return self._result(status)

    def _result(self, status: str) -> Result:
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        if not self._highs.getNumCol():
            return Result(status, self._offset, self._offset, np.zeros(0), np.zeros(self._highs.getNumRow()))
        cost = info.objective_function_value / self.scale
        bound = info.mip_dual_bound / self.scale if self.is_mip else cost
        found = self.is_mip and status == STOPPED and info.primal_solution_status == highspy.kSolutionStatusFeasible
        if status != OPTIMAL and not found:
            return Result(status, bound=bound if self.is_mip and status == STOPPED and info.valid else -math.inf)
        values, duals = (np.fromiter(each, float, len(each)) for each in (solution.col_value, solution.row_dual))
        return Result(status, cost, bound, values, duals / self.scale)

    def has_reduced_cost(self, columns: Positions) -> NDArray[np.bool_]:
        """Whether the last solve's cost would fall if each were let past its bound."""
        return abs(np.array(self._highs.getSolution().col_dual)[columns]) > 1e-7

    def basis_inverse_rows(self, columns: Positions) -> list[Array]:
        """For each of these that is basic: how its value in the last solve would move with the bound of each row."""
        if not len(columns):
            return []
        status, basic = self._highs.getBasicVariables()
        rows = np.flatnonzero(np.isin(basic, columns)).tolist() if status == highspy.HighsStatus.kOk else []
        return [np.array(self._highs.getBasisInverseRow(row)[1]) for row in rows]

    def write(self, path: Path, columns: list[str], rows: list[str]) -> None:
        """Writes the model as LP or MPS, by the path's suffix. The file's own name must be ASCII."""
        for at, name in enumerate(columns):
            _checked(self._highs.passColName(at, name))
        for at, name in enumerate(rows):
            _checked(self._highs.passRowName(at, name))
        path.touch()  # it tells why a file cannot be made, which HiGHS does not
        is_ascii = str(path).isascii()  # on Windows, HiGHS opens no other path
        with nullcontext() if is_ascii else chdir(path.parent):
            _checked(self._highs.writeModel(str(path) if is_ascii else path.name))
        with with_retries(lambda: path.open("rb")) as written:  # nor does HiGHS notice a full disk
            written.seek(max(path.stat().st_size - 16, 0))
            if not written.read().strip().lower().endswith((b"end", b"endata")):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path.parent))
