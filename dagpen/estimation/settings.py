"""The choice of method and its tuning."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from dagpen.errors import DagpenError

METHODS = ("lasso", "adaptive", "adaptive-literal", "calibrated", "fdr")
TWO_STAGE_METHODS = ("adaptive", "adaptive-literal", "calibrated")  # which use γ and α₀
LARGEST_GAMMA = 10


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise DagpenError(f"{name} must be a whole number from {least}, not {value!r}.")


def check_hidden_factors(asked: object) -> None:
    whole = isinstance(asked, Integral) and not isinstance(asked, bool) and int(asked) >= 0
    if not (whole or (isinstance(asked, str) and asked == "auto")):
        raise DagpenError(f"hidden_factors must be a whole number from 0, or auto, not {asked!r}.")


@dataclass(frozen=True)
class Settings:
    method: str = "adaptive"
    alpha: float = 0.1
    gamma: float = 1.0
    initial_alpha: float | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise DagpenError(f"There is no method {self.method!r}. Use {', '.join(METHODS)}.")
        if not (_is_number(self.alpha) and 0 < self.alpha <= 1):
            raise DagpenError(f"alpha must be above 0 and at most 1, not {self.alpha!r}.")
        if not (_is_number(self.gamma) and 0 <= self.gamma <= LARGEST_GAMMA):
            raise DagpenError(f"gamma must be from 0 to {LARGEST_GAMMA}, not {self.gamma!r}.")
        if not (_is_number(self.first_alpha) and self.first_alpha > 0):
            raise DagpenError(f"initial_alpha must be above 0, not {self.initial_alpha!r}.")

    @property
    def first_alpha(self) -> float:
        """α₀, the error rate of the first stage."""
        return 5 * self.alpha if self.initial_alpha is None else self.initial_alpha
