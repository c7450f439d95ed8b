"""How often the limits and intervals hold, in longer runs than the tests can afford."""

from tests import simulations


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
        proportional, constant = (
            ", ".join(
                f"{share:.1%}" for share in simulations.interval_coverage(method, 2000, power)
            )
            for power in (1, 0)
        )
        yield (
            f"95% intervals of τy, K and n, {method}",
            proportional,
            f"with constant noise, {constant}",
            "",
            "92-98%",
        )


def screens():
    rates = simulations.screening_rates(1000)
    yield "Tenfold slips among nine samples", f"{rates.pop('named'):.1%} named", "", "", "≥ 90%"
    for code, rate in rates.items():
        yield f"`{code}` on sound campaigns", f"{rate:.1%}", "", "", "< 5%"
