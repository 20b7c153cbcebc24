"""`estimate` as a scikit-learn estimator."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from dagpen.api import estimate
from dagpen.api.given_tables import table_of
from dagpen.errors import DagpenError
from dagpen.estimation.design import FEWEST_SAMPLES
from dagpen.io.tables.single_cells.in_memory import is_anndata
from dagpen.model.prior import Order, Pairs
from dagpen.tables.table import Table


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
        regulators: Iterable[Hashable] | None = None,
    ) -> None:
        self.order = order
        self.method = method
        self.alpha = alpha
        self.gamma = gamma
        self.initial_alpha = initial_alpha
        self.forbidden = forbidden
        self.required = required
        self.hidden_factors = hidden_factors
        self.regulators = regulators

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: Any, y: None = None) -> Self:
        """Fit to X, n samples × p variables. The columns of an array are named 0 to p − 1."""
        table = table_of(X) if isinstance(X, Table) or is_anndata(X) else None
        numbers = X if table is None else table.data
        try:
            checked = validate_data(
                self,
                numbers,
                skip_check_array=isinstance(numbers, pd.DataFrame),
                accept_sparse="csc",
                ensure_min_samples=FEWEST_SAMPLES,
                ensure_min_features=2,
            )
        except ValueError as error:
            raise DagpenError(str(error)) from error
        self.network_ = estimate(
            table or checked,
            self.order,
            regulators=self.regulators,
            method=self.method,
            alpha=self.alpha,
            gamma=self.gamma,
            initial_alpha=self.initial_alpha,
            forbidden=self.forbidden,
            required=self.required,
            hidden_factors=self.hidden_factors,
        )
        self.edges_ = self.network_.edges
        return self

    @property
    def adjacency_(self) -> np.ndarray:
        return self.network_.adjacency.to_numpy()
