"""The regression of a stress on dry solids, with prediction limits for a new sample."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FEWEST_SAMPLES


@dataclass(frozen=True)
class SolidsRegression:
    """τ = a·DS^b (power-law form) or τ = a·exp(b·DS) (exponential form), fitted to ln τ."""

    form: str
    log_a: float
    b: float
    r_squared: float | None
    samples: int
    ds_range: tuple[float, float]
    residual_variance: float
    predictor_mean: float
    predictor_squares: float

    @property
    def a(self) -> float:
        return math.exp(min(self.log_a, 700))

    def limits(self, ds: ArrayLike, level: float) -> Floats:
        """Rows of lower, mean and upper stress: prediction limits by Student t, N − 2."""
        x = predictor(np.asarray(ds, dtype=float), self.form)
        leverage = 1 / self.samples + (x - self.predictor_mean) ** 2 / self.predictor_squares
        half = student_t(level, self.samples - 2) * np.sqrt(self.residual_variance * (1 + leverage))
        mean = self.log_a + self.b * x
        return np.asarray(np.exp(np.clip([mean - half, mean, mean + half], -700, 700)))


def student_t(level: float, degrees_of_freedom: float) -> float:
    from scipy.special import stdtrit  # slow to import, and a load's screen seldom needs it

    return float(stdtrit(degrees_of_freedom, (1 + level) / 2))


def predictor(ds: Floats, form: str) -> Floats:
    return np.log(ds) if form == "power-law" else ds


def can_regress(ds: Floats) -> bool:
    return bool(ds.size >= FEWEST_SAMPLES and ds.max() > ds.min())


def least_squares(response: Floats, *predictors: Floats) -> Any:
    """statsmodels' ordinary least squares, with an intercept first."""
    from statsmodels.regression.linear_model import OLS  # slow to import, and often not needed

    design = np.column_stack([np.ones(response.size), *predictors])
    return OLS(response, design, hasconst=True).fit()


def regress_on_solids(ds: Floats, log_stress: Floats, form: str) -> SolidsRegression:
    """Ordinary least squares, on one value for each sample. Check `can_regress` first."""
    x = predictor(ds, form)
    dx, dy = x - x.mean(), log_stress - log_stress.mean()
    b = float(dx @ dy / (dx @ dx))
    squares = float(((dy - b * dx) ** 2).sum())
    return SolidsRegression(
        form=form,
        log_a=float(log_stress.mean() - b * x.mean()),
        b=b,
        r_squared=1 - squares / float(dy @ dy) if np.ptp(log_stress) > 1e-12 else None,
        samples=ds.size,
        ds_range=(float(ds.min()), float(ds.max())),
        residual_variance=squares / (ds.size - 2),
        predictor_mean=float(x.mean()),
        predictor_squares=float(dx @ dx),
    )
