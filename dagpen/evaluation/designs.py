"""Experiments with a planted network of regulators and genes, sound or flawed in one way each."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.estimation.arrays import Floats
from dagpen.evaluation.flawed_data import planted, sequenced
from dagpen.evaluation.simulation import Simulated

Generator = np.random.Generator


def _plus(truth: Simulated, shift: Floats) -> Simulated:
    return replace(truth, data=truth.data + shift)


def repeated(truth: Simulated, rng: Generator, times: int = 3, noise: float = 0.3) -> Simulated:
    """The first rows are specimens, and each is measured several times."""
    values = truth.data.to_numpy()[np.arange(len(truth.data)) // times]
    values = values + rng.normal(0, noise, values.shape)
    return replace(truth, data=pd.DataFrame(values, columns=truth.data.columns))


def under_factors(truth: Simulated, rng: Generator, factors: int = 2, size: float = 1) -> Simulated:
    samples, variables = truth.data.shape
    loadings = rng.normal(0, size, (factors, variables))
    return _plus(truth, rng.standard_normal((samples, factors)) @ loadings)


def in_groups(
    truth: Simulated, rng: Generator, groups: int, size: float, share: float = 1
) -> Simulated:
    """Unlabelled groups of samples, which differ in a `share` of the variables."""
    samples, variables = truth.data.shape
    means = rng.normal(0, size, (groups, variables)) * (rng.random(variables) < share)
    return _plus(truth, means[np.arange(samples) % groups])


def in_modules(truth: Simulated, rng: Generator, modules: int = 30) -> Simulated:
    samples, variables = truth.data.shape
    causes = rng.standard_normal((samples, modules))
    return _plus(truth, causes[:, rng.integers(modules, size=variables)])


def drifting(truth: Simulated, rng: Generator, step: float = 0.3) -> Simulated:
    return _plus(truth, rng.normal(0, step, truth.data.shape).cumsum(axis=0))


def noisy(truth: Simulated, rng: Generator, noise: float = 0.7) -> Simulated:
    return _plus(truth, rng.normal(0, noise, truth.data.shape))


def lognormal(truth: Simulated, spread: float = 1) -> Simulated:
    return replace(truth, data=np.exp(spread * truth.data))


def _logged(truth: Simulated) -> Simulated:
    return replace(truth, data=np.log1p(truth.data))


def _treated(rng: Generator) -> Simulated:
    """Twenty treatments move the regulators, and the genes follow."""
    truth = planted(60, 110, 10, 40, rng)
    moved = np.zeros(truth.data.shape)
    moved[:, :10] = rng.normal(0, 1.5, (20, 10))[np.arange(60) % 20]
    source, target = (
        truth.data.columns.get_indexer(truth.known[end]) for end in ("source", "target")
    )
    moved[:, target] = 0.8 * truth.known.sign.to_numpy() * moved[:, source]
    return _plus(truth, moved)


def _master(rng: Generator) -> Simulated:
    truth = planted(100, 61, 1, 48, rng)
    idle = pd.DataFrame(rng.standard_normal((100, 4)), columns=["TFa", "TFb", "TFc", "TFd"])
    order = [[*idle, *truth.order[0]], truth.order[1]]
    return replace(truth, data=idle.join(truth.data), order=order)


def _cell_types(rng: Generator) -> Simulated:
    truth = in_groups(planted(3000, 420, 20, 40, rng), rng, 2, 1.0, 0.4)
    return _logged(sequenced(truth, rng.lognormal(1, 0.7, 420), 0.5, 0, rng))


def _unequal_depth(rng: Generator) -> Simulated:
    truth = planted(60, 520, 20, 60, rng, 1.3)
    return _logged(sequenced(truth, rng.lognormal(5.5, 1, 520), 0.3, 0.5, rng))


def favouring_regulators(
    truth: Simulated, rng: Generator, size: float = 0.5, times: float = 2
) -> Simulated:
    """A hidden cause moves the regulators so many `times` as far as it moves the genes."""
    reach = np.repeat([times, 1], [*map(len, truth.order)])
    return _plus(truth, np.outer(rng.standard_normal(len(truth.data)), rng.normal(0, size * reach)))


def _spilled(truth: Simulated) -> Simulated:
    return replace(truth, data=truth.data.rolling(4, min_periods=1).mean())


def _contaminated(truth: Simulated, rng: Generator) -> Simulated:
    """Another tissue is mixed into three samples."""
    samples, variables = truth.data.shape
    return _plus(truth, np.outer(np.arange(samples) < 3, rng.normal(0, 3, variables)))


DESIGNS: dict[str, Callable[[Generator], Simulated]] = {
    "Clean": lambda rng: planted(100, 320, 20, 60, rng),
    "Five strong hubs": lambda rng: planted(60, 305, 5, 250, rng, 1.2),
    "Treatments move the regulators": _treated,
    "One regulator of 80% of a panel": _master,
    "Hubs measured with noise": lambda rng: noisy(planted(200, 305, 5, 150, rng), rng),
    "40 mice, three repeats each": lambda rng: repeated(planted(120, 220, 20, 40, rng), rng),
    "Two hidden factors": lambda rng: under_factors(planted(200, 420, 20, 40, rng), rng),
    "Two unlabelled cell types": _cell_types,
    "Thirty small hidden modules": lambda rng: in_modules(planted(200, 420, 20, 40, rng), rng),
    "Eight unlabelled donors": lambda rng: in_groups(planted(2000, 160, 10, 20, rng), rng, 8, 0.6),
    "Drift from row to row": lambda rng: drifting(planted(100, 110, 10, 20, rng), rng),
    "Two groups of six": lambda rng: in_groups(planted(12, 1050, 50, 50, rng), rng, 2, 4, 0.2),
    "Lognormal": lambda rng: lognormal(planted(100, 320, 20, 60, rng)),
    "Unequal depth": _unequal_depth,
}
# Made to fool the decoys.
TRICKY_DESIGNS: dict[str, Callable[[Generator], Simulated]] = {
    "A cause that favours regulators": lambda rng: favouring_regulators(
        planted(150, 320, 20, 60, rng), rng
    ),
    "Spill-over between neighbouring wells": lambda rng: _spilled(planted(96, 320, 20, 60, rng)),
    "Three contaminated samples": lambda rng: _contaminated(planted(80, 320, 20, 60, rng), rng),
    "Sound, with edges near the bar": lambda rng: planted(60, 320, 20, 100, rng, 0.55),
    "A weak hidden factor": lambda rng: under_factors(planted(200, 420, 20, 80, rng), rng, 1, 0.4),
}


def destructive_replicates(
    rng: Generator, variables: int = 30, conditions: int = 2
) -> pd.DataFrame:
    """Seven times and no network. Each row is another culture, though named as one of a series."""
    condition, replicate, time = np.indices((conditions, 3, 7)).reshape(3, -1)
    trends = rng.standard_normal((conditions, 7, variables)).cumsum(axis=1)
    values = trends[condition, time] + rng.normal(0, 0.5, (len(time), variables))
    series = [f"s{number}" for number in 3 * condition + replicate]
    return pd.DataFrame(values).add_prefix("G").assign(time=time, series=series)
