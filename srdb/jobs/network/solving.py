"""A network's flows, in every case and on every fluid."""

from srdb.common.errors import about
from srdb.hydraulics.network.state import NetworkState, steady_state
from srdb.jobs.network.document import Network


def solve_network(network: Network) -> list[NetworkState]:
    """Find the flow in every line of a network, and the head at every junction.

    Args:
        network: From `read_network` or `parse_network`.

    Returns:
        A state for each case, fluid and limit; with no cases, for the network as given. Flows are
        in m³/s, and heads in m.

    >>> text = '''
    ... tanks = [{ name = "A", level = 5 }, { name = "B" }]
    ... fluids = [{ stock = "Water" }]
    ... [[lines]]
    ... name = "Main"
    ... from = "A"
    ... to = "B"
    ... components = [{ type = "pipe", diameter = 100, length = 200 }]
    ... '''
    >>> (state,) = srdb.solve_network(srdb.parse_network(text))
    >>> state.status, state.lines[0].status
    ('ok', 'flowing')
    """
    states = []
    for own in network.each_case():
        for fluid in (fluid for entry in own.entries for fluid in entry.fluids):
            with about(fluid.label):
                states.append(steady_state(own.pipework, fluid, own.settings, own.case))
    return states
