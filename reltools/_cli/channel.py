"""Print the capacity and the exponents of a channel.

Each row of FILE is the law of the output for one input letter. With no FILE,
the channel is a built-in example, whose three letters cost 0, 1 and 2.
With --samples, FILE is a log of measurements, and the capacity comes with a
confidence interval and the level that shuffled data reach.
"""

import argparse
import os

from .._views.files import read_channel
from ..channel import Channel, examples
from . import _options, _report

EXAMPLES = [
    "reltools channel",
    "reltools channel W.csv --bits --plot exponents.png",
    "reltools channel W.xlsx --cost 0,1,4 --max-cost 1.5 --rates 0:1:21 --csv > table.csv",
    "reltools channel counts.txt --normalize --rates 0.2,0.5 --json",
    "reltools channel timings.txt --samples --bins 32 --bits",
]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="text, CSV, .npy, .mat or .xlsx")
    group = parser.add_argument_group("the problem")
    group.add_argument(
        "--cost", nargs="+", metavar="C", help="one for each input, such as 0,1,4, or their file"
    )
    group.add_argument("--cost-column", metavar="LABEL", help="the column of FILE with the costs")
    group.add_argument(
        "--max-cost",
        metavar="G",
        type=_options.number,
        help="limit on the mean cost (default: none)",
    )
    _options.add_rates(group)
    _options.add_output(parser)
    group = _options.add_reading(parser, normalize="divide each row by its sum, for counts")
    group.add_argument(
        "--layout", choices=["matrix", "long"], help="a row for each x, or lines of x, y, count"
    )
    group.add_argument(
        "--totals",
        action=argparse.BooleanOptionalAction,
        help="drop rows and columns that look like totals, or keep them",
    )
    group = parser.add_argument_group("samples")
    group.add_argument(
        "--samples", action="store_true", help="each line of FILE is an input, then its output"
    )
    group.add_argument(
        "--bins", metavar="N", type=int, help="for each output column (default: by sample size)"
    )
    group.add_argument(
        "--seed", metavar="N", type=int, help="for the interval and the shuffles (default: 0)"
    )


def run(arguments: argparse.Namespace) -> None:
    cost = _cost(arguments.cost)
    files = [path for path in (arguments.file, cost) if isinstance(path, str)]
    options = _options.reading(arguments, arguments.file is not None)
    if "seed" in options and not arguments.samples:
        raise ValueError("--seed is for samples only. Pass --samples, or leave it out.")
    if arguments.file is not None:
        channel = read_channel(arguments.file, cost, cost_column=arguments.cost_column, **options)
    elif files or arguments.cost_column:
        raise ValueError("Costs from a file need a channel from a file. Name FILE first.")
    else:
        example = examples.default()
        channel = example if cost is None else Channel(example.transition, cost)
    _report.present(channel, files, arguments, max_cost=arguments.max_cost)


def _cost(words: list[str] | None) -> list[float] | str | None:
    if words is None:
        return None
    try:
        return _options.number_list(" ".join(words))
    except argparse.ArgumentTypeError as error:
        if len(words) == 1 and os.path.exists(os.path.expanduser(words[0])):
            return words[0]
        raise ValueError(f"--cost takes numbers or one file that exists: {error}.") from None
