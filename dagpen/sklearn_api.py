"""`estimate` as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from dagpen.api import estimate
from dagpen.errors import DagpenError
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.model.prior import Order, Pairs


class PenalizedDAG(BaseEstimator):
    """A penalised estimate of an ordered DAG. The parameters are those of `dagpen.estimate`.

    Attributes:
        network_: The fitted `Network`.
        edges_: Its edge table.
        adjacency_: The weights as a p × p array in column order, sources in rows.
    """

    def __init__(
        self,
        order: Order | None = None,
        *,
        method: str = "adaptive",
        alpha: float = 0.1,
        gamma: float = 1.0,
        initial_alpha: float | None = None,
        forbidden: Pairs = (),
        required: Pairs = (),
        hidden_factors: int | str = 0,
    ) -> None:
        self.order = order
        self.method = method
        self.alpha = alpha
        self.gamma = gamma
        self.initial_alpha = initial_alpha
        self.forbidden = forbidden
        self.required = required
        self.hidden_factors = hidden_factors

    def fit(self, X: Any, y: None = None) -> Self:
        """Fit to X, n samples × p variables. The columns of an array are named 0 to p − 1."""
        labelled = isinstance(X, pd.DataFrame)
        try:
            checked = validate_data(
                self,
                X,
                skip_check_array=labelled,
                ensure_min_samples=FEWEST_SAMPLES,
                ensure_min_features=2,
            )
        except ValueError as error:
            raise DagpenError(str(error)) from error
        self.network_ = estimate(checked, **self.get_params())
        self.edges_ = self.network_.edges
        return self

    @property
    def adjacency_(self) -> np.ndarray:
        return self.network_.adjacency.to_numpy()
