"""Prediction limits at several shear rates at once, by samples or by sites."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.sites import Sampling, SiteRegression, SiteSums
from srdb_fitting.solids import predictor

FEWEST_RATES = 3  # for three coefficients


@dataclass(frozen=True, eq=False)
class Band:
    """`columns` are the rates that could be regressed. Each part covers some of them.

    `shape` is there where the site's samples cover few rates. It holds how the other samples'
    curves scatter in shape, by which the limits are widened.
    """

    columns: Ints
    by_site: bool
    parts: tuple[tuple[Ints, SiteRegression], ...]
    shape: "Band | None" = None

    def limits(self, ds: ArrayLike, level: float) -> Floats:
        """Lower, mean and upper stress, as (3, DS values, `columns`)."""
        values = np.atleast_1d(np.asarray(ds, dtype=float))
        stress = np.empty((3, values.size, self.columns.size))
        for places, regression in self.parts:
            stress[:, :, places] = regression.limits(values, level)
        if self.shape is None:
            return stress
        _, own, shared = np.intersect1d(self.columns, self.shape.columns, return_indices=True)
        log_shape = np.log(self.shape.limits(values, level))[:, :, shared]
        log_stress = np.log(stress[:, :, own])
        in_shape = np.abs(log_shape - log_shape[1])
        # No Herschel-Bulkley curve can fall away at both ends, so the lower limit takes the chord.
        chord = np.linspace(in_shape[0, :, 0], in_shape[0, :, -1], shared.size, axis=1)
        in_shape[0] = np.maximum(in_shape[0], chord)
        reach = np.hypot(log_stress - log_stress[1], in_shape)
        widened = log_stress[1] + np.array([-1, 0, 1])[:, None, None] * reach
        stress[:, :, own] = np.exp(np.clip(widened, -700, 700))
        return stress

    def trend(self, ds: Floats, form: str) -> Floats:
        """The mean's ln τ at many DS values, as the straight line through its two ends."""
        x = predictor(ds, form)
        low, high = np.log(self.limits([ds.min(), ds.max()], 0.5)[1])
        return np.asarray(low + np.outer((x - x.min()) / (np.ptp(x) or 1), high - low))

    def ratio(self, ds: float, level: float) -> float:
        """Upper over lower, as a geometric mean over the rates."""
        lower, _, upper = np.log(self.limits(ds, level))
        return float(np.exp(min((upper - lower).mean(), 700)))


@dataclass(frozen=True, eq=False)
class BandSums:
    """The sums behind a band. Rates that have the same samples share one regression."""

    sampling: Sampling
    log_stress: Floats
    groups: tuple[tuple[Ints, SiteSums], ...]

    @classmethod
    def of(cls, sampling: Sampling, log_stress: Floats) -> "BandSums":
        """From (samples, rates) of ln τ with NaN gaps."""
        known = np.isfinite(log_stress)
        groups = []
        for columns in _alike(known.T):
            rows = known[:, columns[0]]
            is_all_own = sampling.lent is not None and not sampling.lent[rows].any()
            if rows.any() and not is_all_own:
                sums = SiteSums.of(sampling.of(rows), log_stress[rows][:, columns])
                groups.append((columns, sums))
        return cls(sampling, log_stress, tuple(groups))

    def band(self, without: Ints | None = None) -> Band:
        """By site where the samples allow it. Those in the rows `without` are left out.

        One band never mixes kinds of limit, which would put a step in its curves: a rate that
        cannot have the kind that the others have is dropped.
        """
        groups = []
        for columns, sums in self.groups:
            if without is not None:
                rows = without[np.isfinite(self.log_stress[without, columns[0]])]
                sums = sums.without(self.sampling.of(rows), self.log_stress[rows][:, columns])
            if sums.can_regress:
                groups.append((columns, sums))
        by_site = [group for group in groups if group[1].can_regress_by_site]
        rates, rates_by_site = (sum(own.size for own, _ in some) for some in (groups, by_site))
        is_by_site = self.sampling.site is not None and 0 < rates_by_site >= min(
            FEWEST_RATES, rates
        )
        used = by_site if is_by_site else groups
        columns = np.array(sorted(column for own, _ in used for column in own), dtype=np.intp)
        parts = tuple(
            (np.searchsorted(columns, own), sums.regression(by_site=is_by_site))
            for own, sums in used
        )
        return Band(columns, is_by_site, parts)


def fit_band(sampling: Sampling, log_stress: Floats) -> Band:
    """From (samples, rates) of ln τ with NaN gaps."""
    completed, shape = with_borrowed_shape(sampling, log_stress)
    return replace(BandSums.of(sampling, completed).band(), shape=shape)


def with_borrowed_shape(sampling: Sampling, log_stress: Floats) -> tuple[Floats, Band | None]:
    """Complete each curve that sets the level but covers few rates, as a plant's log does.

    Such a curve keeps its mean over its own rates, and takes the other samples' shape. That shape
    is adjusted to any fuller curves that set the level too. With none, its band is returned.
    """
    sets_level = _sets_level(sampling)
    if not sets_level.any():
        return log_stress, None
    known = np.isfinite(log_stress)
    others = replace(sampling.of(~sets_level), for_site=None, lent=None)
    of_others = log_stress[~sets_level]
    usable = np.zeros(known.shape[1], dtype=bool)
    usable[BandSums.of(others, of_others).band().columns] = True
    covered = known & usable
    counts = covered.sum(axis=1)
    is_narrow = sets_level & (counts > 0) & (2 * counts <= usable.sum())
    narrow = np.flatnonzero(is_narrow)
    fuller = np.flatnonzero(sets_level & ~is_narrow & (counts > 0))
    completed, shape = log_stress.copy(), None
    # The widest curve comes last, since its shape is the best known.
    narrow = narrow[np.argsort(counts[narrow], kind="stable")]
    for places in _alike(covered[narrow]):
        rows = narrow[places]
        rates = covered[rows[0]]
        shape = BandSums.of(others, of_others - of_others[:, rates].mean(axis=1)[:, None]).band()
        if not shape.columns.size:
            continue
        typical = np.log(shape.limits(sampling.ds[rows], 0.5)[1])
        if fuller.size:
            expected = np.log(shape.limits(sampling.ds[fuller], 0.5)[1])
            departures = without_gaps(log_stress[fuller][:, shape.columns] - expected).mean(axis=0)
            typical += departures - departures[rates[shape.columns]].mean()
        levels = log_stress[rows][:, rates].mean(axis=1)
        completed[np.ix_(rows, shape.columns)] = levels[:, None] + typical
    return completed, shape if shape and shape.columns.size and not fuller.size else None


def without_gaps(departures: Floats) -> Floats:
    """Past the rates that it reaches, each row keeps its last value. An empty row is zero."""
    columns, filled = np.arange(departures.shape[1]), np.zeros(departures.shape)
    for row, values in zip(filled, departures, strict=True):
        if (known := np.isfinite(values)).any():
            row[:] = np.interp(columns, columns[known], values[known])
    return filled


def _sets_level(sampling: Sampling) -> Mask:
    if sampling.lent is not None:
        return ~sampling.lent
    if sampling.site is None or sampling.for_site is None:
        return np.zeros(sampling.ds.size, dtype=bool)
    return np.asarray(sampling.site == sampling.for_site)


def _alike(masks: Mask) -> list[Ints]:
    """The places of the rows that are the same, in order of their first."""
    places: dict[bytes, list[int]] = {}
    for place, mask in enumerate(masks):
        places.setdefault(mask.tobytes(), []).append(place)
    return [np.array(own) for own in places.values()]
