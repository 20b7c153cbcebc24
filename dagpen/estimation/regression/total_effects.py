"""Total effects along all paths, when some variables are set from outside."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from dagpen.estimation.arrays import Floats, Ints
from dagpen.estimation.design import Design
from dagpen.estimation.lasso.estimators import Fit
from dagpen.estimation.resampling import Plan, resample
from dagpen.estimation.settings import Settings


def direct_and_total(
    found: Fit, variables: int, moved: Ints, amounts: Floats
) -> tuple[Floats, Floats]:
    """Each variable's change, with the refitted weights, when those `moved` shift by `amounts`.

    A variable that is set no longer follows its parents, so the edges into it are cut.
    """
    kept = ~np.isin(found.target, moved)
    cells = found.target[kept], found.source[kept]
    weights = sparse.csr_array((found.refit[kept], cells), (variables, variables))
    push = np.zeros(variables)
    push[moved] = amounts
    total = spsolve_triangular(sparse.eye_array(variables, format="csr") - weights, push)
    return weights @ push, total


def resampled_effects(
    design: Design, task: tuple[Plan, int, Settings, Ints, Floats]
) -> tuple[Floats, float]:
    """Total effects from one bootstrap fit, and its violation.

    Amounts and effects are in the data's own units, so that every resample makes the same change.
    """
    plan, number, settings, moved, amounts = task
    [found], scale = resample(design, "bootstrap", plan.generator(number)).fit_afresh([settings])
    pushes = np.divide(amounts, scale[moved], out=np.zeros(len(moved)), where=scale[moved] > 0)
    return direct_and_total(found, len(scale), moved, pushes)[1] * scale, found.violation
