"""Ways into and out of a problem: files, overviews, printed bounds and random codes."""
