"""How often the limits and intervals hold, in longer runs than the tests can afford."""

import srdb
from tests import campaigns, simulations
from tests.support import ROOT


def sites():
    for count in (3, 4, 8):
        by_sites, by_samples, anchored = simulations.site_coverage(count, draws=2000)
        yield (
            f"95% limits at a new site, {count} sites known",
            f"{by_sites:.1%}; {anchored:.1%} given one of its samples",
            f"by samples, {by_samples:.1%}",
            "",
            "≥ 90%",
        )


def intervals():
    for method in ("unweighted", "weighted", "relative"):
        independent, constant, drifting = (
            ", ".join(
                f"{held:.1%}" for held in simulations.interval_coverage(method, 2000, **noise)
            )
            for noise in ({}, {"noise_power": 0}, {"correlation": 0.85})
        )
        yield (
            f"95% intervals of τy, K and n, {method}",
            independent,
            f"constant noise, {constant}; correlated by 0.85, {drifting}",
            "",
            "≥ 90%",
        )


def losses():
    for sites, between in (("like", campaigns.LIKE_SHAPES), ("unlike", campaigns.UNLIKE_SHAPES)):
        for flow, (held, before, wider) in campaigns.loss_coverage(1000, between).items():
            yield (
                f"95% limits on {flow} loss at a new site, {sites} shapes",
                f"{held:.1%}",
                f"the coefficients alone, {before:.1%}",
                f"{wider:.2f}× as wide",
                "93-97%, ≤ 1.2×",
            )
        for flow, held in campaigns.log_coverage(400, between).items():
            yield f"The same, {flow}, anchored by a log", f"{held:.1%}", "", "", "≥ 92%"


def borrowing():
    muds = ROOT.parent / "shared" / "measured" / "site-series.csv"
    if not muds.exists():
        return
    store = srdb.Store("muds.db")
    srdb.add_category(store, "mud/water-based")
    srdb.load(store, muds)
    for form in ("power-law", "exponential"):
        for samples in (1, 2):
            held, ratio = campaigns.like_coverage(srdb.rheograms(store), 300, samples, form=form)
            what = f"`--like` on measured muds, {samples} of a recipe's samples, {form}"
            yield what, f"{held:.1%}", "", f"upper/lower {ratio:.2f}", "≥ 90%"


def screens():
    rates = simulations.screening_rates(1000)
    yield "Tenfold slips among nine samples", f"{rates.pop('named'):.1%} named", "", "", "≥ 90%"
    for code, rate in rates.items():
        yield f"`{code}` on sound campaigns", f"{rate:.1%}", "", "", "< 5%"
    for code, rate in campaigns.named_site_alarms(1000).items():
        yield f"`{code}` on sound campaigns, for one site", f"{rate:.1%}", "", "", "< 5%"
