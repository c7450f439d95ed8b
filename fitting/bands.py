"""Prediction limits at several shear rates at once, by samples or by sites."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.sites import SiteRegression, can_regress_by_site, regress_by_site
from srdb_fitting.solids import SolidsRegression, can_regress, regress_on_solids

FEWEST_RATES = 3  # for three coefficients


@dataclass(frozen=True, eq=False)
class Band:
    """`columns` are the rates that could be regressed. Each part covers some of them."""

    columns: Ints
    by_site: bool
    parts: tuple[tuple[Ints, SolidsRegression | SiteRegression], ...]

    def limits(self, ds: ArrayLike, level: float) -> Floats:
        """Lower, mean and upper stress, as (3, DS values, `columns`)."""
        values = np.atleast_1d(np.asarray(ds, dtype=float))
        stress = np.empty((3, values.size, self.columns.size))
        for places, regression in self.parts:
            stress[:, :, places] = regression.limits(values, level).reshape(3, values.size, -1)
        return stress

    def ratio(self, ds: float, level: float) -> float:
        """Upper over lower, as a geometric mean over the rates."""
        lower, _, upper = np.log(self.limits(ds, level))
        return float(np.exp(min((upper - lower).mean(), 700)))


def fit_band(
    ds: Floats, log_stress: Floats, form: str, site: Ints | None, for_site: int | None = None
) -> Band:
    """From (samples, rates) of ln τ with NaN gaps. By site where `site` is given and allows it.

    One band never mixes kinds of limit, which would put a step in its curves: a rate that
    cannot have the kind that the others have is dropped.
    """
    known = np.isfinite(log_stress)
    by_samples: dict[bytes, list[int]] = {}  # rates with the same samples share one regression
    for column, rows in enumerate(known.T):
        if can_regress(ds[rows]):
            by_samples.setdefault(rows.tobytes(), []).append(column)
    groups = list(by_samples.values())
    if site is not None:
        by_site = [group for group in groups if _allows(ds, site, known[:, group[0]], for_site)]
        if by_site and sum(map(len, by_site)) >= min(FEWEST_RATES, sum(map(len, groups))):
            columns, parts = np.sort(np.concatenate(by_site)), []
            for group in by_site:
                rows = known[:, group[0]]
                regression = regress_by_site(
                    ds[rows], log_stress[rows][:, group], site[rows], form, for_site
                )
                parts.append((np.searchsorted(columns, group), regression))
            return Band(columns, True, tuple(parts))
    columns = np.array(sorted(column for group in groups for column in group), dtype=np.intp)
    lines = [regress_on_solids(ds[known[:, c]], log_stress[known[:, c], c], form) for c in columns]
    return Band(columns, False, tuple((np.array([n]), line) for n, line in enumerate(lines)))


def _allows(ds: Floats, site: Ints, rows: Mask, for_site: int | None) -> bool:
    anchored = for_site is None or for_site in site[rows]
    return anchored and can_regress_by_site(ds[rows], site[rows])
