"""The driver of the compiled solver."""

from functools import reduce

import numpy as np
from scipy import sparse

from dagpen.estimation.arrays import Entries, Floats, Singles
from dagpen.estimation.lasso import kernels
from dagpen.estimation.lasso.products import Products
from dagpen.estimation.ordering import Targets

MAX_STEPS = 20_000


class Solver:
    """Weighted lasso and least squares for one block of targets."""

    def __init__(self, products: Products, targets: Targets) -> None:
        self.products = products
        self.targets = targets
        self.violation = 0.0
        self.warm = Entries.empty()  # the last plain lasso, from which the next one starts

    def lasso(self, level: Floats, special: Entries, start: Entries) -> Entries:
        """Minimise ‖x − Xθ‖²/n + 2 Σ level·|θ| for each target, beginning at `start`.

        `special` overrides `level` for single pairs. A target whose level is NaN keeps `start`.
        """
        products, targets = self.products, self.targets
        screen = products.screen
        screen_row = np.full(len(targets), -1) if products.streamed else targets.position
        while True:
            row, source, value, violation, unsettled = kernels.solve_targets(
                products.z,
                products.exact,
                screen,
                screen_row,
                products.streamed,
                targets.position,
                targets.reach,
                level,
                (special.row, special.source, special.value),
                (start.row, start.source, start.value),
                MAX_STEPS,
            )
            start = Entries(row, source, value)
            self.violation = max(self.violation, violation.max())
            if not unsettled.any():
                return start
            level = np.where(unsettled, level, np.nan)
            screen, screen_row = self._gradients(start, unsettled), np.cumsum(unsettled) - 1

    def _gradients(self, theta: Entries, wanted: np.ndarray) -> Singles:
        z, rows = self.products.z, np.flatnonzero(wanted)
        theta = theta.of_rows(rows)
        weights = sparse.csr_array((theta.value, (theta.row, theta.source)), (len(rows), len(z)))
        residuals = (z[self.targets.position[rows]] - weights @ z).astype(np.float32)
        sources = self.products.screen[: self.targets.reach[rows].max()]
        chunks = (slice(at, at + kernels.CHUNK) for at in range(0, z.shape[1], kernels.CHUNK))
        return reduce(np.add, (residuals[:, chunk] @ sources[:, chunk].T for chunk in chunks))

    def refit(self, support: Entries) -> tuple[Floats, Floats]:
        """Least-squares coefficients on `support`, and each target's unexplained variance."""
        products = self.products
        return kernels.least_squares(
            products.z, products.exact, self.targets.position, support.row, support.source
        )
