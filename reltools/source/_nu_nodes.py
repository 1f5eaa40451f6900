"""What one output law Q proves about every source law, at one value of ν.

Q gives each source letter the *tilted information* h_x = −log Σ_y Q e^{−νd} − νΔ. Every law q of
the source then has ℓ(q, ν) − νΔ ≤ E_q h, where ℓ is the rate-distortion Lagrangian, and R(Δ | q) is
the largest ℓ(q, ν) − νΔ. That holds for any Q. If Q is optimal for q, it is an equality.

Between two values of ν, a width w apart, mix their output laws in the shares 1 − θ and θ. Each
log Σ_y Q e^{−νd} lies above its tangent in ν, whose slope is minus the mean distortion d̄_x, and the
logarithm is concave, so

    h ≤ (1 − θ) h_a + θ h_b + θ (1 − θ) w (d̄_a − d̄_b).

This parabola lies in the hull of its two ends and two inner control points, and its excess over h
falls as w².
"""

from dataclasses import dataclass

import numpy as np

from .._base._types import Array, Index
from .._engines.programs.source import SourceProgram
from .._engines.solver.batch import Batch, Point
from .._engines.solver.working_set import in_chunks


@dataclass
class Nodes(Batch):
    """Output laws at values of ν, each for one entry of a search."""

    entry: Index
    rho: Array
    nu: Array
    weights: Array
    #: h_x, and its slope in ν, which is d̄_x − Δ.
    information: Array
    slope: Array
    #: The most that h_x can rise at any larger ν, with the same output law.
    tail_rise: Array
    #: The tilted source law q, D(q ‖ P), and a lower bound on R(Δ | q).
    law: Array
    divergence: Array
    rate: Array

    @classmethod
    def at(
        cls, program: SourceProgram, entry: Index, point: Point, budget: Array, gap: Array | float
    ) -> "Nodes":
        """The nodes of points whose output laws are within `gap` of the best for their own q."""
        lossless = np.isinf(point.nu)
        finite = Point(point.log_p, point.rho, np.where(lossless, 0.0, point.nu))
        facts = np.empty((len(entry), 4, program.shape[1]))
        if not lossless.all():
            facts[~lossless] = _facts(program, finite[~lossless], budget[~lossless])
        if lossless.any():
            facts[lossless] = _facts(program.cheapest()[0], finite[lossless], budget[lossless])
        information, slope, tail_rise, log_law = facts.transpose(1, 0, 2)
        law, weights = np.exp(log_law), np.exp(point.log_p)
        divergence = np.maximum(np.vecdot(law, log_law - program.log_law), 0.0)
        rate = np.vecdot(law, information) - np.maximum(gap, 0.0)
        fields = point.rho, point.nu, weights, information, slope, tail_rise, law, divergence, rate
        return cls(entry, *fields).copy()

    @classmethod
    def blank(cls, program: SourceProgram, count: int) -> "Nodes":
        """One node of zeros for each entry."""
        zeros, (weights, columns) = np.zeros(count), (np.zeros((count, n)) for n in program.shape)
        return cls(np.arange(count), zeros, zeros, weights, *(columns,) * 4, zeros, zeros).copy()


def control_points(a: Nodes, b: Nodes) -> Array:
    """Four values of h for each interval, at [point, interval, x]. Their hull lies above h."""
    bump = (b.nu - a.nu)[:, None] * (a.slope - b.slope) / 4
    quarter = (b.information - a.information) / 4
    inner = a.information + quarter + bump, b.information - quarter + bump
    return np.stack([a.information, *inner, b.information])


def _facts(program: SourceProgram, point: Point, budget: Array) -> Array:
    """The tilted information, its slope, its tail rise and the log source law, along axis 1."""

    def read(part: slice) -> Array:
        tilted, nu = program.tilt(point[part]), point.nu[part, None]
        over = program.nearest - budget[part, None]
        slope = tilted.column_means(program.excess_under(tilted)) + over
        # The reproductions within Δ of a letter keep their part of Z e^{νΔ} as ν grows.
        within = (program.excess <= -over[:, None, :]).astype(float)
        if program.blocks is not None and tilted.moments is not None:
            within *= program.blocks.shares[0] / tilted.moments[0]
        tail_rise = np.where(slope <= 0, 0.0, -np.log(tilted.column_means(within)))
        return np.stack([nu * over - tilted.log_z, slope, tail_rise, tilted.log_columns], axis=1)

    return in_chunks(program, len(point), read)
