"""Read channels and sources from files, as people save them.

`formats` tells a file's format by its content. `text` and `workbook` cut a file into `rows`,
`framing` finds the table among them, and `labelling` lists the ways to part labels from numbers.
`problems` keeps the one reading that makes a channel or a source, and refuses to choose among two.

Counts have no sums to check, so what else a table may be is looked for: `long_tables`,
`text_columns` and `orientation` among its rows, and `measurements`, `levels` and `derived` among
its numbers. `roles` knows the headings, and `advice` fits an error to the options given.

A log of measurements takes its own route: `sample_lines` parses it, and `samples` counts it.
"""

from .problems import read_channel, read_source

__all__ = ["read_channel", "read_source"]
