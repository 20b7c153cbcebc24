"""Total effects along all paths."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from dagpen.estimation.arrays import Floats
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.resampling import Plan, resample
from dagpen.estimation.settings import Settings


def total_effects(found: Fit, variables: int, source: int) -> Floats:
    """Row `source` of (I − A)⁻¹, by a sparse triangular solve with the refitted weights."""
    weights = sparse.csr_array((found.refit, (found.target, found.source)), (variables, variables))
    push = np.zeros(variables)
    push[source] = 1.0
    return spsolve_triangular(sparse.eye_array(variables, format="csr") - weights, push)


def resampled_effects(
    design: Design, task: tuple[Plan, int, Settings, int]
) -> tuple[Floats, float]:
    """Total effects in the data's own units from one bootstrap fit, and its violation."""
    plan, number, settings, source = task
    [found], scale = resample(design, "bootstrap", plan.generator(number)).fit_afresh([settings])
    per_unit = scale / scale[source] if scale[source] else 0.0
    return total_effects(found, len(scale), source) * per_unit, found.violation
