"""Networks: whether they always converge, and how they grow."""

import srdb
from tests import networks
from tests.benchmarks.kernels import best
from tests.support import SLUDGE


def convergence():
    states = [networks.solved(networks.random_network(seed))[0] for seed in range(1000)]
    balanced = [state for state in states if state.status != "not-solved"]
    stalled = sum(any(line.status == "stalled" for line in state.lines) for state in balanced)
    crests = sum(any(line.part_full_length for line in state.lines) for state in balanced)
    mass, head = map(max, zip(*map(networks.imbalance, balanced), strict=True))
    yield (
        f"1,000 random sludge networks, {stalled} with stalled lines and {crests} part full",
        f"{len(balanced):,} converge",
        "each line worked alone",
        f"{mass:.0e} l/s, {head:.0e} m at worst",
        "all, ≤ 1e-6",
    )
    worst = max(map(networks.miss_of_epanet, range(50)))
    yield "50 random water networks", "", "EPANET 2.2", f"{worst:.2%} at worst", "≤ 1%"


def _seconds(lines):
    """Each run has a network of its own, so that none finds the last one's layout."""
    text = networks.text_of(networks.grid(lines, SLUDGE))
    fresh = [srdb.parse_network(text) for _ in range(5)]

    def solve():
        assert srdb.solve_network(fresh.pop())[0].status == "ok"

    return best(solve)


def grids():
    model = networks.epanet_model(networks.grid(1000, networks.WATER))
    small, large, theirs = (
        _seconds(1000),
        _seconds(10_000),
        best(lambda: networks.epanet_flows(model)),
    )
    yield (
        "A sludge grid of 1,000 lines",
        f"{small:.3f} s",
        f"EPANET on water, by wntr, {theirs:.3f} s",
        f"{small / theirs:.1f}× the time",
        "≤ 5×",
    )
    yield (
        "The same, 10,000 lines",
        f"{large:.2f} s",
        "1,000 lines",
        f"{large / small:.1f}× the time",
        "≤ 20×",
    )
