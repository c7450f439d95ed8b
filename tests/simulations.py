"""Seeded simulations. The tests run a quick share of each, and the benchmarks the whole."""

from collections import Counter
from dataclasses import replace

import numpy as np

import srdb
from srdb.picker.correlation import correlation_from
from srdb.picker.gathering import evidence_from
from srdb_fitting.sites import Sampling, SiteSums
from srdb_fitting.solids import regress_on_solids


def regress_by_site(ds, log_stress, site, form, for_site=None):
    return SiteSums.of(Sampling(ds, form, site, for_site), log_stress).regression(by_site=True)


def works(random, sites, each):
    """DS%, ln τ and site. Sites differ by 30% in level and 0.3 in the power; samples by 12%."""
    site = np.repeat(np.arange(sites), each)
    ds = random.uniform(2, 8, site.size)
    level, power = random.normal(0, 0.3, sites), random.normal(2.5, 0.3, sites)
    return ds, level[site] + power[site] * np.log(ds / 4) + random.normal(0, 0.12, site.size), site


def site_coverage(sites, draws):
    """At 10 unseen sites: the share held by sites, by samples, and given one of their samples."""
    random, held = np.random.default_rng(sites), []
    for _ in range(draws):
        ds, y, site = works(random, sites + 10, 6)
        known = site < sites
        new = np.flatnonzero(~known)[::6]
        anchor = known.copy()
        anchor[new[0]] = True

        def share(limits, rows, y=y):
            lower, _, upper = np.log(limits).reshape(3, -1)
            return np.mean((lower < y[rows]) & (y[rows] < upper))

        by_site = regress_by_site(ds[known], y[known, None], site[known], "power-law")
        by_samples = regress_on_solids(ds[known], y[known], "power-law")
        anchored = regress_by_site(ds[anchor], y[anchor, None], site[anchor], "power-law", sites)
        rest = new[0] + np.arange(1, 6)
        held.append(
            [
                share(by_site.limits(ds[new], 0.95), new),
                share(by_samples.limits(ds[new], 0.95), new),
                share(anchored.limits(ds[rest], 0.95), rest),
            ]
        )
    return np.mean(held, axis=0)


def interval_coverage(method, curves, noise_power=1, truth=(5, 0.8, 0.55), correlation=0.0):
    """For τy, K and n, with noise ∝ τ to a power, and 3% of the median stress there.

    `correlation` is that of each point's noise with the last one's.
    """
    random, rates = np.random.default_rng(6), np.geomspace(1, 400, 25)
    exact = truth[0] + truth[1] * rates ** truth[2]
    noise = 0.03 * np.median(exact) * (exact / np.median(exact)) ** noise_power
    errors = random.normal(size=(curves, rates.size))
    for point in range(1, rates.size):
        errors[:, point] *= np.sqrt(1 - correlation**2)
        errors[:, point] += correlation * errors[:, point - 1]
    points = [(rates, exact + noise * own) for own in errors]
    held = []
    for found in srdb.fit([srdb.Curve("", *own) for own in points], method=method):
        intervals = found.intervals.values()
        held.append(
            [low <= true <= high for true, (low, high) in zip(truth, intervals, strict=True)]
        )
    return np.mean(held, axis=0)


def campaign(random, sites=3, each=3):
    """Sound rheograms at 15 °C, from works that scatter as above, with 3% noise on each point.

    The curves also differ in shape: by 15% in the yield stress and 0.03 in n.
    """
    rates, rheograms = np.geomspace(1, 300, 20), []
    for number, (ds, log_level, site) in enumerate(zip(*works(random, sites, each), strict=True)):
        shape = 3 * random.lognormal(0, 0.15) + 0.6 * rates ** random.normal(0.5, 0.03)
        stress = np.exp(log_level) * shape * random.lognormal(0, 0.03, rates.size)
        sample = srdb.Sample(f"S{number}", "digested/thickened", float(ds), f"Works {site}")
        rheograms.append(srdb.Rheogram(sample, srdb.Curve("", rates, stress, 15)))
    return rheograms


def screening_rates(campaigns):
    """The share of sound campaigns with each warning; and of tenfold slips in DS% that are named.

    The warning on the yield stress is that of a slow main: 6 l/s in 400 mm.
    """
    random, counts = np.random.default_rng(21), Counter()

    def picked(rheograms, ds):
        evidence = evidence_from("digested/thickened", rheograms, srdb.PickSettings())
        return correlation_from(evidence).pick(ds, 15).fluids[1]

    for _ in range(campaigns):
        rheograms = campaign(random)
        solids = sorted(own.sample.ds for own in rheograms)
        fluid = picked(rheograms, random.uniform(solids[0], solids[-1]))
        counts.update({own.code for own in srdb.pipe_flow(fluid, 0.0477, 0.4, 4.5e-5).warnings})
        slipped = rheograms.pop(random.integers(len(rheograms)))
        sample = replace(slipped.sample, ds=slipped.sample.ds * random.choice([0.1, 10]))
        fluid = picked([*rheograms, replace(slipped, sample=sample)], solids[4])
        said = [own.message for own in fluid.warnings if own.code == "outlying-sample"]
        counts["named"] += any(f"'{sample.name}'" in message for message in said)
    kinds = "named", "outlying-sample", "form-misfits", "no-yield-stress"
    return {kind: counts[kind] / campaigns for kind in kinds}
