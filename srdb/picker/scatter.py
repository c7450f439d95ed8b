"""Each sample's curve, moved to the DS% of a pick, from which limits on a pipe's loss follow."""

from dataclasses import replace

import numpy as np

from srdb.hydraulics.scatter import Coefficients, Scatter
from srdb.picker.evidence import Evidence
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.bands import Band, with_borrowed_shape, without_gaps
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves
from srdb_fitting.sites import Sampling

_MOST_SAMPLES = 240  # each is solved in each bore; more would hardly move the limits
_FEWEST_OF_A_SITE = 4
_LEAST_CONSISTENCY = 1e-6  # of the curve's stress: a flat curve is fitted with none


class MovedSamples:
    """A correlation's samples at one temperature, as their distances from its mean curve."""

    def __init__(self, evidence: Evidence, form: str, band: Band, temperature: float) -> None:
        sampling = evidence.sampling(form)
        log_stress = with_borrowed_shape(sampling, evidence.log_stress_at(temperature))[0]
        log_stress = log_stress[:, band.columns]
        used = np.flatnonzero(np.isfinite(log_stress).any(axis=1))
        used = used[_thinned(sampling.of(used))]
        self.settings, self.rates = evidence.settings, evidence.shear_rates[band.columns]
        self.sampling = sampling.of(used)
        if not band.by_site:
            self.sampling = replace(self.sampling, site=None, for_site=None)
        trend = band.trend(self.sampling.ds, form)
        self.residuals = without_gaps(log_stress[used] - trend)
        if self.sampling.lent is not None:
            # Their scatter must be taken at the borrower's level, where the regime may differ.
            self.residuals[self.sampling.lent] -= self.residuals[self.sampling.lent].mean(axis=0)

    def scatter(self, ds: float, mean_stress: Floats, limits: list[FlowCurveFit]) -> Scatter:
        curves = mean_stress * np.exp(self.residuals)
        fits = fit_flow_curves([(self.rates, curve) for curve in curves], self.settings.method)
        least = (_LEAST_CONSISTENCY * curves.min(axis=1)).tolist()
        site, lent = self.sampling.site, self.sampling.lent
        return Scatter(
            limits=tuple(Coefficients(f.yield_stress, f.consistency, f.flow_index) for f in limits),
            samples=tuple(
                Coefficients(fit.yield_stress, max(fit.consistency, floor), fit.flow_index)
                for fit, floor in zip(fits, least, strict=True)
            ),
            sample_ds=tuple(self.sampling.ds.tolist()),
            site=None if site is None else tuple(site.tolist()),
            lent=None if lent is None else tuple(lent.tolist()),
            for_site=self.sampling.for_site,
            ds=ds,
            form=self.sampling.form,
            level=self.settings.level,
        )


def _thinned(sampling: Sampling) -> Ints:
    """A repeatable draw of whole sites and several samples from each. Those that set the level
    come first.
    """
    count = sampling.ds.size
    if count <= _MOST_SAMPLES:
        return np.arange(count)
    random = np.random.default_rng(0)
    site = np.zeros(count, dtype=np.intp) if sampling.site is None else sampling.site
    sets_level = site == sampling.for_site if sampling.lent is None else ~sampling.lent
    by_site: dict[int, list[int]] = {}
    for row in random.permutation(np.flatnonzero(~sets_level)).tolist():
        by_site.setdefault(int(site[row]), []).append(row)
    each = max(_FEWEST_OF_A_SITE, _MOST_SAMPLES // max(len(by_site), 1))
    others = [row for rows in by_site.values() for row in rows[:each]][:_MOST_SAMPLES]
    first = random.permutation(np.flatnonzero(sets_level))[: _MOST_SAMPLES // 4]
    return np.sort(np.append(first, others).astype(np.intp))
