"""A network's flows, in every case and on every fluid."""

from srdb.common.errors import about
from srdb.hydraulics.network.state import NetworkState, steady_state
from srdb.jobs.network.document import Network


def solve_network(network: Network) -> list[NetworkState]:
    """A state for each case and fluid limit. With no cases, for the network as given."""
    states = []
    for own in network.each_case():
        for fluid in (fluid for entry in own.entries for fluid in entry.fluids):
            with about(fluid.label):
                states.append(steady_state(own.pipework, fluid, own.settings, own.case))
    return states
