"""The labs of the chapter on a channel's exponents against the rate."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._base._types import Array
from ...channel import Channel, cutoff_rate, examples, lagrangian
from ...channel.model import _as_channel
from .._lab import Lab
from .._panels import Axis, Panel, Plot, Readout
from .._parts import lam_slider, nu_sliders
from .._text import number
from . import _curve

__all__ = ["channel_at_a_rate", "channel_curve", "channel_price"]


def channel_curve(channel: Channel | ArrayLike | None = None) -> Lab:
    """Roll a supporting line along a channel's exponents, and read its cutoff rate (Figure 3).

    The controls are `slope`, which is λ = −ρ, and `max_cost` if the channel has a cost.

    >>> channel_curve([[0.9, 0.1], [0.3, 0.7]]).set(slope=1).values
    {'slope': 1.0}
    """
    return _curve.supporting_lines(
        examples.default() if channel is None else _as_channel(channel),
        r"The paper's Figure 3, in nats. Left of the capacity $C$, the exponents $E_{\mathrm{r}}$ "
        r"and $E_{\mathrm{sp}}$ bound the reliability function. Right of it stands the strong "
        "converse exponent $G$. The straight line meets the axis at the ring, its cutoff rate. The "
        "dot marks the mutual information and the relative entropy of the optimal joint law.",
    )


def channel_at_a_rate(channel: Channel | ArrayLike | None = None) -> Lab:
    """Pick a rate, and see the exponent, its best slope and the input law that attains it.

    The controls are `rate` and, if the channel has a cost, `max_cost`.
    """
    return _curve.at_a_rate(
        examples.default() if channel is None else _as_channel(channel),
        "The exponent at one rate is the height there of the highest supporting line. The bars "
        "show the input law that attains it.",
    )


def channel_price(channel: Channel | ArrayLike | None = None) -> Lab:
    """See the Lagrange multiplier ν as the slope of the cutoff rate against the constraint Γ.

    The controls are `lam` and, if the channel has a cost, `nu`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    cost = np.zeros(channel.shape[0]) if channel.cost is None else channel.cost
    # The curve is steepest at the least cost, so the points crowd there.
    limits = cost.min() + (np.ptp(cost) or 1.0) * np.linspace(0, 1, 31) ** 2
    top = max(0.05, 1.25 * float(lagrangian(channel, rho=-1)))

    @lru_cache(maxsize=32)
    def curve(lam: float) -> Array:
        limit = None if channel.cost is None else limits
        return np.broadcast_to(cutoff_rate(channel, -lam, limit, tol=1e-5).value, limits.shape)

    def draw(lam: float, nu: float = 0.0) -> list[Panel]:
        result = lagrangian(channel, -lam, nu)
        height, spent = float(result), float(result.joint.sum(axis=1) @ cost)
        plot = Plot(
            Axis("cost constraint $Γ$", limits[0], limits[-1]),
            Axis("cutoff rate (nats per letter)", 0, top),
            alt="The cutoff rate is a concave function of the cost constraint. A line of slope ν "
            "lies above it and touches it.",
        )
        plot.line(limits, curve(lam), "strong_converse", "$C_{−λ}(Γ)$")
        plot.line(limits, height + nu * limits, "supporting_line", "$L + νΓ$", dashed=True)
        plot.points(spent, height + nu * spent, "ink")
        readout = Readout()
        readout.sentence("A minimiser of $Θ$ is optimal when $Γ$ is its own mean cost.")
        readout.value("Lagrangian $L$", number(height), "supporting_line")
        readout.value("mean cost", number(spent))
        readout.value("cutoff rate at that cost", number(height + nu * spent), "strong_converse")
        return [plot, readout]

    return Lab(
        [lam_slider(stops=5), *nu_sliders(channel, stops=11)],
        [draw],
        problem=channel,
        caption="Each multiplier $ν$ gives a line that lies above the cutoff rate. The line "
        "touches the curve where $Γ$ is the mean cost of a joint law that minimises $Θ$.",
    )
