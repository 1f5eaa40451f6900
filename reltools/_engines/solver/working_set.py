"""Column generation: solve on a working set of letters, and add those that the certificate rejects.

At the optimum of the working set, a letter outside it whose dual value exceeds those inside
violates the optimality conditions. If there is none, that optimum is the whole problem's. A batch
is cut into chunks, and the points of a chunk share one working set.
"""

import sys
from collections.abc import Callable
from functools import cache

import numpy as np

from ..._base._logs import normalise
from ..._base._progress import advance, expect
from ..._base._types import Array, Index
from .batch import Point, Solution
from .interior_point import Target, interior_point
from .kernel import LOG_ZERO, RowSums
from .program import Program

#: The entries of one chunk's arrays. Small chunks stay in the cache, and bound the memory.
_CHUNK_ENTRIES = 2**17
#: Up to this many letters, all of them take part in every step.
_FEW = 64
_ROUNDS = 60
_FIXED_NU, _FREE_NU, _INFINITE_NU = range(3)


def solve(
    program: Program,
    start: Point,
    target: Target,
    *,
    free_nu: bool = False,
    warm: bool = False,
    steps: int = 60,
    damping: float = 0.0,
) -> Solution:
    """Certified Newton runs. A ν of inf stays fixed, and so does any ν under a budget of inf.

    The weights of a `warm` start are trusted to show which letters are in use.
    """
    kinds = np.where(np.isfinite(target.budget) & free_nu, _FREE_NU, _FIXED_NU)
    kinds[np.isinf(start.nu)] = _INFINITE_NU
    parts, places = [], []
    expect(len(start))
    for kind in np.unique(kinds):
        group = np.flatnonzero(kinds == kind)
        own, kept = program.cheapest() if kind == _INFINITE_NU else (program, None)
        size = _chunk_size(own)
        if own.shape[0] > _FEW:
            # Neighbours on a curve use the same letters. If those are few, more fit in a chunk.
            group = group[np.argsort(start.rho[group], kind="stable")]
            if warm and own.shape[0] * max(own.shape) <= 2 * _CHUNK_ENTRIES:
                used = np.median(np.sum(start.log_p[group] > _trace(own.shape[0]), axis=1))
                size *= int(np.clip(2 * own.shape[0] / max(used, 1), 1, 4))
        for first in range(0, len(group), size):
            chunk = group[first : first + size]
            point, aim = start[chunk], target[chunk]
            aim.budget[np.isinf(aim.budget)] = 0.0
            if kept is not None:
                point = Point(_on(kept, point.log_p), point.rho, np.ones(len(chunk)))
            part = _solve_chunk(own, point, aim, kind == _FREE_NU, warm, steps, damping)
            parts.append(part if kept is None else _at_infinity(part, kept, program.shape[0]))
            places.append(chunk)
            advance(len(chunk))
    return Solution.gather(parts, places)


def in_chunks(program: Program, count: int, compute: Callable[[slice], Array]) -> Array:
    """Join the results of `compute` over a batch, a few kernels at a time."""
    size = _chunk_size(program)
    return np.concatenate([compute(slice(i, i + size)) for i in range(0, count, size)])


@cache
def _keep_freed_memory() -> None:
    """Stop glibc from returning a chunk's arrays to the system after every step.

    Mapping their pages again would take as long as the arithmetic. Once it has freed one large
    block, glibc keeps up to twice that much (see mallopt(3)). The block itself is never touched.
    """
    if sys.platform == "linux":
        np.empty(16 * _CHUNK_ENTRIES)


def _chunk_size(program: Program) -> int:
    _keep_freed_memory()
    levels = 1 if program.blocks is None else len(program.blocks.gaps)
    letters, columns = program.shape
    return max(1, _CHUNK_ENTRIES // (letters * max(letters, levels * columns)))


def _on(letters: Index, log_p: Array) -> Array:
    """The weights of some letters, scaled to sum to 1."""
    return normalise(log_p[:, letters], -1)[0]


def _at_infinity(solution: Solution, kept: Index, letters: int) -> Solution:
    log_p = np.full((len(solution), letters), LOG_ZERO)
    log_p[:, kept] = solution.log_p
    solution.log_p, solution.part_log_p = log_p, log_p[:, None].copy()
    solution.nu[:], solution.part_nu[:] = np.inf, np.inf
    return solution


def _solve_chunk(
    program: Program,
    point: Point,
    target: Target,
    free_nu: bool,
    warm: bool,
    steps: int,
    damping: float,
) -> Solution:
    count = program.shape[0]
    letters = np.arange(count)
    if program.is_constant(point.rho).all():
        return program.certify(point)[0]
    if count > _FEW and not damping:
        essential = program.essential(target.budget.min() if free_nu else np.inf)
        letters = np.union1d(essential, _first_letters(point.log_p, warm))
        if (share := program.share_in_use(target.rate.max())) * count > 2 * len(letters):
            letters = np.union1d(letters, _spread(count, int(share * count)))
    # A warm start's letters are likely to be enough, so they may be a larger part of the whole.
    most = (0.75 if warm and count > 2 * _FEW else 0.5) * count
    for _ in range(_ROUNDS):
        if len(letters) > most:
            program.row_sums = RowSums()  # makes room for the dense steps
            end = interior_point(program, point, target, free_nu, steps, damping)
            return program.certify(end)[0]
        start = Point(_on(letters, point.log_p), point.rho, point.nu)
        end = interior_point(program.restricted(letters), start, target, free_nu, steps, damping)
        solution, dual_values = program.certify(end, letters)
        level = dual_values[:, letters].max(axis=1) + 0.25 * target.tol
        violation = (dual_values - level[:, None]).max(axis=0)
        if not (violation > 0).any():
            break
        crowded = len(_in_use(end.log_p, count)) > 0.75 * len(letters)
        letters = np.union1d(letters, _entering(violation, max(_FEW // 2, len(letters)), crowded))
        share = min(1e-2 * count / len(letters), 0.5)
        point = program.warm_start(solution.weights(), end.rho, end.nu, share)
    return solution


def _trace(count: int) -> float:
    """The log weight below which a letter counts as unused."""
    return float(np.log(1e-3 / count))


def _in_use(log_p: Array, count: int) -> Index:
    """The letters to which some point gives more than a trace of weight."""
    return np.flatnonzero(log_p.max(axis=0) > _trace(count))


def _first_letters(log_p: Array, warm: bool) -> Index:
    """The letters that a start uses, or an even spread if it is cold and uses most."""
    count = log_p.shape[1]
    heavy = _in_use(log_p, count)
    if warm or 2 * len(heavy) <= count:
        return heavy
    return _spread(count, _FEW // 2)


def _spread(count: int, size: int) -> Index:
    return np.linspace(0, count - 1, size).round().astype(np.intp)


def _entering(violation: Array, most: int, crowded: bool) -> Index:
    """The violating letters or, if there are more than `most`, the worst local maxima.

    In an ordered alphabet the worst letters are neighbours, and one of them would do. But if the
    working set is `crowded` with letters in use, many more are needed, so it doubles.
    """
    padded = np.pad(violation, 1, constant_values=-np.inf)
    is_peak = (violation >= padded[:-2]) & (violation >= padded[2:])
    peaks = np.flatnonzero(is_peak & (violation > 0))
    violating = np.flatnonzero(violation > 0)
    if len(violating) <= most:
        return violating
    peaks = peaks[np.argsort(-violation[peaks])[:most]]
    spread = np.linspace(0, len(violating) - 1, (most - len(peaks)) * crowded).astype(np.intp)
    return np.union1d(peaks, violating[spread])
