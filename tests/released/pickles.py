"""One result of each kind. In a release's checkout, `python pickles.py FILE` pickles them."""

import pickle
import sys

import reltools as rt


def results():
    channel, source = rt.channel.examples.default(), rt.source.examples.default()
    return [
        rt.channel.lagrangian(channel, -0.5, 0.1),
        rt.channel.strong_converse_exponent(rt.channel.examples.erasure(), [0.6, 0.9]),
        rt.channel.sphere_packing_exponent(channel, [0, 0.1], 0.5),
        rt.channel.unit_slope_rate(channel),
        rt.source.cutoff_rate(source, [-0.5, 1], 0.1),
        rt.source.rate_distortion(rt.source.examples.hamming([0.4, 0.3, 0.3]), 0.1),
    ]


if __name__ == "__main__":
    with open(sys.argv[1], "wb") as file:
        pickle.dump(results(), file)
