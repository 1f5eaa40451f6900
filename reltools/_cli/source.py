"""Print the rate-distortion function and the exponents of a source.

P_FILE holds the source's law, as a row or a column. D_FILE holds the
distortions, with a row for each source letter and inf for a forbidden pair.
With no files, the source is a built-in example with three letters.
"""

import argparse

from .._views.files import read_source
from ..source import examples
from . import _options, _report

EXAMPLES = [
    "reltools source",
    "reltools source P.csv d.csv --max-distortion 0.05 --bits",
    "reltools source data.xlsx data.xlsx --sheet P --sheet d --plot exponents.svg",
    "reltools source P.npy d.npy --rates 0:1:21 --json",
]


def configure(parser: argparse.ArgumentParser) -> None:
    formats = "text, CSV, .npy, .mat or .xlsx"
    parser.add_argument("law", metavar="P_FILE", nargs="?", help=formats)
    parser.add_argument("distortion", metavar="D_FILE", nargs="?", help="likewise")
    group = parser.add_argument_group("the problem")
    group.add_argument(
        "--max-distortion",
        metavar="D",
        type=_options.number,
        help="limit on the mean distortion (default: a quarter of the way from the least possible "
        "to that which needs no rate)",
    )
    _options.add_rates(group)
    _options.add_output(parser)
    _options.add_reading(parser, normalize="divide the law by its sum, for counts")


def run(arguments: argparse.Namespace) -> None:
    files = [path for path in (arguments.law, arguments.distortion) if path is not None]
    if len(files) == 1:
        raise ValueError("D_FILE is missing. Give the law's file, and then the distortions'.")
    options = _options.reading(arguments, bool(files))
    source = read_source(files[0], files[1], **options) if files else examples.default()
    _report.present(source, files, arguments, max_distortion=arguments.max_distortion)
