"""A supporting line of an exponent curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._base import _checks
from ._base._special import mutual_information
from .results import Result, _plain

__all__ = ["SupportingLine"]


@dataclass(frozen=True)
class SupportingLine:
    """The line slope·(R − cutoff_rate), which never rises above an exponent curve.

    Call it with rates to get its heights.

    Attributes
    ----------
    slope
        dE/dR, the same in nats and in bits.
    cutoff_rate
        Where the line meets the rate axis, with its bounds and optimisers.
    """

    slope: Any
    cutoff_rate: Result

    def __call__(self, rate: ArrayLike) -> Any:
        return _plain(
            self.slope * (_checks.real_array("rate", rate) - self.cutoff_rate.value) + 0.0
        )

    @property
    def touching_rate(self) -> Any:
        """A rate at which the line touches the curve: the mutual information of the optimiser."""
        nats = mutual_information(self.cutoff_rate.joint)
        return _plain(np.maximum(nats, 0.0) / _checks.nats_per(self.cutoff_rate.unit))
