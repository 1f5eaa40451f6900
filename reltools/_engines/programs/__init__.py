"""Channels and sources as the solver sees them: plain arrays in, a `Program` out.

They stand apart from `channel` and `source` because each side needs both. The rate R* of a channel
is a rate-distortion problem, and that of a source is a capacity.
"""
