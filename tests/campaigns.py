"""Seeded campaigns whose sites differ in τy, K and n, and how often limits on the loss hold."""

from dataclasses import replace

import numpy as np

import srdb
from srdb.picker.correlation import correlation_from
from srdb.picker.gathering import evidence_from
from tests.support import CATEGORY

RATES = np.geomspace(1, 300, 20)
BORE = 0.15
# The standard deviations between sites: of ln τ as a whole, and then of ln τy, ln K and n apart.
LIKE_SHAPES, UNLIKE_SHAPES = (0.3, 0.1, 0.1, 0.03), (0.0, 0.3, 0.3, 0.05)
# Each flow's DS% and velocity. Creeping flow has a wall shear rate near the lowest that is fitted.
FLOWS = {"creeping": (4, 0.02), "laminar": (4, 0.5), "turbulent": (2.2, 2.5)}


def sludge(random, site, ds):
    """Samples of one site differ by 10% as a whole, 5% in each of τy and K, and 0.01 in n."""
    level, of_yield, of_consistency, of_index = site + random.normal(0, (0.1, 0.05, 0.05, 0.01))
    return srdb.Fluid.herschel_bulkley(
        yield_stress=3.5 * (ds / 4) ** 2.7 * np.exp(level + of_yield),
        consistency=0.7 * (ds / 4) ** 2.5 * np.exp(level + of_consistency),
        flow_index=0.5 - 0.1 * np.log(ds / 4) + of_index,
        density=1010,
    )


def campaign(random, between):
    """3 to 8 sites, each with a thin, a middling and a thick sample, and 2% noise on each point."""
    rheograms = []
    for number in range(random.integers(3, 9)):
        site = random.normal(0, between)
        for ds in random.uniform((1.8, 2.2, 5), (2.2, 5, 7)).tolist():
            stress = sludge(random, site, ds).stress(RATES) * random.lognormal(0, 0.02, RATES.size)
            sample = srdb.Sample(f"S{len(rheograms)}", CATEGORY, ds, f"Works {number}")
            rheograms.append(srdb.Rheogram(sample, srdb.Curve("", RATES, stress, 20)))
    return rheograms


def correlation(rheograms, lent=(), **settings):
    settings = srdb.PickSettings(density=1010, **settings)
    return correlation_from(evidence_from(CATEGORY, rheograms, settings, lent))


def wall_stress(fluid, velocity):
    return srdb.pipe_flow(fluid, velocity, BORE, 4.5e-5).wall_stress


def loss_coverage(campaigns, between=LIKE_SHAPES, new_sites=20):
    """By flow: the share of new sites that the limits hold; the share that the lower and upper
    coefficients alone would hold; and upper/lower, over that of the coefficients alone.
    """
    random, results = np.random.default_rng(14), {name: [] for name in FLOWS}
    for _ in range(campaigns):
        source = correlation(campaign(random, between))
        for name, (ds, velocity) in FLOWS.items():
            limits = source.pick(ds, 20).fluids[::2]
            lower, upper = (wall_stress(own, velocity) for own in limits)
            least, most = sorted(wall_stress(replace(f, scatter=None), velocity) for f in limits)
            new = (sludge(random, random.normal(0, between), ds) for _ in range(new_sites))
            truth = np.array([wall_stress(own, velocity) for own in new])
            held = ((lower <= truth) & (truth <= upper), (least <= truth) & (truth <= most))
            results[name].append([*np.mean(held, axis=1), np.log(upper / lower * least / most)])
    means = {name: np.mean(rows, axis=0) for name, rows in results.items()}
    return {name: (held, before, np.exp(wider)) for name, (held, before, wider) in means.items()}


def log_coverage(campaigns, between=LIKE_SHAPES, samples=20):
    """The share of a site's later sludge that is held, where a log alone anchors that site.

    The log spans a factor of two in shear rate. It is right at the middle of that, and has the
    shape of a guess, as a calibration by one factor does.
    """
    random, held = np.random.default_rng(15), []
    velocities = np.array([FLOWS["creeping"][1], FLOWS["laminar"][1]])
    for _ in range(campaigns):
        site, middle = random.normal(0, between), random.uniform(20, 120)
        factor = sludge(random, site, 4).stress(middle) / (5 + 0.8 * middle**0.5)
        reported = srdb.Reported(
            yield_stress=5 * factor,
            consistency=0.8 * factor,
            flow_index=0.5,
            shear_rate_range=(middle / 1.4, middle * 1.4),
            source="A made-up log",
        )
        log = srdb.Rheogram(srdb.Sample("Log", CATEGORY, 4, "Ours"), reported.curve("Log", 20))
        source = correlation([*campaign(random, between), log], for_site="Ours")
        lower, _, upper = (wall_stress(own, velocities) for own in source.pick(4, 20).fluids)
        truth = np.array([wall_stress(sludge(random, site, 4), velocities) for _ in range(samples)])
        held.append(((lower <= truth) & (truth <= upper)).mean(axis=0))
    return dict(zip(("creeping", "laminar"), np.mean(held, axis=0), strict=True))


def named_site_alarms(campaigns):
    """The share of sound campaigns that get each warning on a named site's own samples."""
    random, said = np.random.default_rng(17), []
    for _ in range(campaigns):
        source = correlation(campaign(random, LIKE_SHAPES), for_site="Works 0")
        said += [notice.code for notice in source.warnings]
    return {
        code: said.count(code) / campaigns for code in ("site-unlike-others", "samples-disagree")
    }


def like_coverage(rheograms, draws, own_samples=1, lenders=None, form="power-law"):
    """The share of a site's other samples whose laminar loss is held, and the usual upper/lower.

    The site gives `own_samples`, and borrows from so many other sites: by default, from all.
    """
    random, held, ratios = np.random.default_rng(16), [], []
    sites = sorted({own.sample.site for own in rheograms})
    fits = srdb.fit_flow_curves(
        [(own.curve.shear_rate, own.curve.shear_stress) for own in rheograms],
        shear_rate_range=(3, 350),
    )
    truth = {
        own: wall_stress(srdb.Fluid.herschel_bulkley(density=1010, **_coefficients(fit)), 0.3)
        for own, fit in zip(rheograms, fits, strict=True)
    }
    for _ in range(draws):
        site, *others = random.permutation(sites)
        at_site = list(random.permutation([own for own in rheograms if own.sample.site == site]))
        given = [_in_category(own, CATEGORY) for own in at_site[:own_samples]]
        lent = [_in_category(r, "mud/lent") for r in rheograms if r.sample.site in others[:lenders]]
        source = correlation(given, lent, like="mud/lent", extrapolate=True, form=form)
        for own in at_site[own_samples:][:4]:
            limits = source.pick(own.sample.ds, own.curve.temperature).fluids
            lower, _, upper = (wall_stress(fluid, 0.3) for fluid in limits)
            held.append(lower <= truth[own] <= upper)
            ratios.append(upper / lower)
    return np.mean(held), np.median(ratios)


def _coefficients(fit):
    return {name: getattr(fit, name) for name in ("yield_stress", "consistency", "flow_index")}


def _in_category(rheogram, category):
    return replace(rheogram, sample=replace(rheogram.sample, category=category))
