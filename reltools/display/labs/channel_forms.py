"""The labs of the chapter on triple, double and single forms."""

import numpy as np
from numpy.typing import ArrayLike

from ... import relations
from ..._base._types import Array
from ...channel import Channel, examples, forms, minimisers
from ...channel.model import _as_channel
from .._controls import Choice, Slider, Steps
from .._lab import Lab
from .._panels import Axis, Panel, Plot
from .._parts import lam_slider, nu_sliders
from .._walk import Walk
from . import _forms
from ._algorithms import HALF_STEPS, lopsided_start, optimum

__all__ = ["channel_forms", "channel_forms_with_t", "partial_minima"]


def channel_forms(channel: Channel | ArrayLike | None = None) -> Lab:
    """Watch four algorithms walk between the triple, double and single forms (Figure 5).

    The controls are `algorithm`, `lam`, `step` and, if the channel has a cost, `nu`.

    >>> channel_forms([[0.9, 0.1], [0.3, 0.7]]).set(lam=0.3).values
    {'algorithm': 'arimoto', 'lam': 0.3, 'step': 1}
    """
    return _forms.nine_forms(examples.default() if channel is None else _as_channel(channel))


def channel_forms_with_t(channel: Channel | ArrayLike | None = None) -> Lab:
    """The same diagram with the weights t = (1 + t2, t2, t3, t3 + λ/(1−λ)) of Algorithm 11.

    The controls are `algorithm`, `lam`, `t2`, `t3`, `step` and, if the channel has a cost, `nu`.
    """
    channel = examples.default() if channel is None else _as_channel(channel)
    graph, start = relations.figure("5t"), lopsided_start(channel)
    (region,) = graph.regions.values()

    def walk(algorithm: str, lam: float, t2: float, t3: float, nu: float = 0.0) -> list[Panel]:
        t, (limit, joint) = region.t(lam, t2=t2, t3=t3), optimum(channel, lam, nu)
        run = Walk(graph, algorithm, channel, HALF_STEPS, lam=lam, nu=nu, t=t, start=start)
        commentary = run.commentary(limit)
        commentary.value("weights $t$", f"({', '.join(f'{entry:.3g}' for entry in t)})")
        return [run.diagram(), run.convergence(limit), commentary, run.laws(joint)]

    return Lab(
        [
            Choice(
                "algorithm",
                "algorithm",
                {"arimoto_family": "11: between $q′$ and $q″$", "family": "1: between $q$ and $q̂$"},
            ),
            lam_slider(stops=3),
            *nu_sliders(channel, stops=3),
            Slider("t2", "weight $t_2$", 0, 4, 1, step=0.05, stops=[0, 0.5, 1, 2, 4]),
            Slider("t3", "weight $t_3$", 0, 4, 1, step=0.05, stops=[0, 0.5, 1, 2, 4]),
            Steps(HALF_STEPS, "half-step", value=1),
        ],
        [walk],
        presets={
            "Arimoto": {"algorithm": "arimoto_family", "t2": 0, "t3": 0},
            "Jitsumatsu–Oohama": {"algorithm": "family", "t2": 0, "t3": 0},
        },
        problem=channel,
        caption="The diagram with weights, in nats. The sliders set $t_2$ and $t_3$, and the other "
        "two weights follow, so $t$ never leaves the set $T_1 ∩ T_2$. The weights change the "
        "steps, and leave the minimum where it is.",
    )


def partial_minima() -> Lab:
    """See Θ and E_0 as the two partial minima of J_X, on a noiseless channel with two letters.

    The control is `share`, the probability that the input law p gives to the second letter.

    >>> partial_minima().values
    {'share': 0.7}
    """
    channel, lam, nu = Channel(np.eye(2), cost=[0, 1]), 0.5, 1.0
    shares, least = np.linspace(0.005, 0.995, 100), optimum(channel, lam, nu)[0]
    laws = np.stack([1 - shares, shares], axis=1)
    theta = np.array([forms.theta(channel, np.diag(law), lam, nu) for law in laws])
    e0 = np.array([forms.e0(channel, law, -lam, nu) for law in laws])
    height = Axis("value (nats)", -0.25, 0.3)

    def surrogate(share: float) -> Array:
        return np.asarray(theta + (1 - lam) * (laws * np.log(laws / [1 - share, share])).sum(1))

    def minima(share: float) -> list[Panel]:
        p = [1 - share, share]
        lowest = forms.e0(channel, p, -lam, nu)
        best = minimisers.joint_for_marginal(channel, p, lam, nu)[1, 1]
        over_q = Plot(
            Axis("second letter's probability under $q$", 0, 1),
            height,
            alt="Several convex curves lie above Θ, and each touches it at one point.",
        )
        for other in (0.05, 0.25, 0.5):
            over_q.line(shares, surrogate(other), "grey", dashed=True)
        over_q.line(shares, theta, "Theta", "$Θ$")
        over_q.line(shares, surrogate(share), "J_marginal")
        # Near the point of contact, a label could belong to either curve.
        apart = shares < share - 0.3 if share > 0.45 else shares > share + 0.3
        over_q.line(shares[apart], surrogate(share)[apart], "J_marginal", "$J_X$")
        over_q.points(best, lowest, "E_0")
        over_p = Plot(
            Axis("second letter's probability under $p$", 0, 1),
            height,
            alt="The lowest values of those curves trace out Gallager's function, whose minimum "
            "is that of Θ.",
        )
        over_p.line(shares, e0, "E_0", "$E_0$")
        over_p.points(share, lowest, "E_0")
        over_q.horizontal(least)
        over_p.horizontal(least, label="common minimum")
        return [over_q, over_p]

    stops = [0.05, 0.1, 0.15, 0.2, 0.27, 0.35, 0.4, 0.5, 0.6, 0.8, 0.9]
    return Lab(
        [Slider("share", "input law $p(1)$", 0.05, 0.9, 0.7, step=0.01, stops=stops)],
        [minima],
        caption="A noiseless channel whose letters cost 0 and 1, at $λ = 1/2$ and $ν = 1$. First "
        "panel: $J_X$ against $q$, for the chosen $p$ and, dashed, for three others. The two dots "
        "are at the same height.",
    )
