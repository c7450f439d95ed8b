"""What the compiled loop reads and writes: a record for each reach, node and device.

Heads are in m of the fluid, and flows in m³/s. A node's `margin` is its pressure head above vapour
pressure. The method of characteristics solves two interleaved grids, so whatever carries over
from one step to the next but one has two entries, for the even steps and the odd.
"""

import numpy as np

KNOTS = 64  # in each table
POLYTROPIC = 1.2  # a vessel's gas keeps p V^1.2 constant
# The kinds of device, and how a pump's speed changes.
VALVE, ROTODYNAMIC, DISPLACEMENT = range(3)
KEEPS_RUNNING, FALLS_LINEARLY, COASTS = range(3)

_LOSS_TABLE = [("flows", "f8", KNOTS), ("losses", "f8", KNOTS)]

# The flow through a reach's outlet and on into the next reach, and the head that it takes, are
# straight lines against the push between `low` and `high`. Keeping them saves reading the tables.
STRAIGHT_PIECE = np.dtype(
    [(name, "f8") for name in ("low", "high", "flow", "flow_slope", "drop", "drop_slope")]
)

# Half of a reach's friction acts at each end, and `losses` is that half. At no flow it is the most
# that the yield stress can hold. Between the ends, the waves travel with no loss.
REACH = np.dtype(
    [
        ("impedance", "f8"),  # B = a/gA
        ("wave", "f8", 2),  # arriving: H − BQ at the inlet, and H + BQ at the outlet
        ("delivered", "f8", 2),  # into the node at the inlet, and into that at the outlet
        # The node at its outlet, if that has no more than an air valve and the next reach; or -1.
        ("plain_outlet", "i8"),
        ("through", STRAIGHT_PIECE),
        ("cell", "i8", 2),  # of the table, where each end's flow was last found
        *_LOSS_TABLE,
    ],
    align=True,
)

# What every step reads comes first, to share the processor's cache lines.
NODE = np.dtype(
    [
        ("floor", "f8"),  # the head at which it reaches vapour pressure
        ("head", "f8"),
        ("margin", "f8", 2),
        ("highest", "f8"),  # margins
        ("lowest", "f8"),
        ("quick_above", "f8"),  # no air or gas counts above this margin
        ("holds_air", "?"),
        ("is_fixed", "?"),  # a tank, or an open end
        ("first_end", "i8"),  # its reaches are ends[first_end:last_end], each as 2 × reach + side
        ("last_end", "i8"),
        ("gas", "f8"),  # free gas, as its volume times its margin
        ("air", "f8", 2),  # from an air valve, likewise
        ("inlet", "f8"),  # an air valve's flows of air at an outflow function of 1
        ("outlet", "f8"),
        ("admitted", "f8"),  # m³ of air, at atmospheric pressure
        ("largest_void", "f8"),
        ("draw", "f8"),
        ("draw_head", "f8"),  # the gauge head at which it draws that; zero for a constant flow
        ("relief", "f8"),  # the margin at which a relief valve lifts
        ("spilled", "f8"),
        ("vessel_constant", "f8"),  # p V^1.2, with p an absolute head; zero with no vessel
        ("vessel_size", "f8"),
        ("vessel_losses", "f8", 2),  # over Q², for inflow and for outflow
        ("vessel_gas", "f8", 2),
        ("vessel_outflow", "f8", 2),
        ("vessel_least", "f8"),
        ("vessel_most", "f8"),
    ],
    align=True,
)

# A pump, a check valve or a valve that closes, with any short pipe between it and a tank.
DEVICE = np.dtype(
    [
        ("kind", "i8"),
        ("is_one_way", "?"),
        ("inlet", "i8"),
        ("outlet", "i8"),
        ("flow", "f8", 2),
        ("scale", "f8"),  # a flow that is usual for it
        ("inertance", "f8"),  # Σ L/gA
        ("run_down", "i8"),
        ("run_down_time", "f8"),
        ("relief", "f8"),  # the head at which a relief valve before a pump's check valve lifts
        ("spilled", "f8"),
        ("resistance", "f8"),  # a closing valve's loss over Q² at the start; zero for any other
        ("closing_time", "f8"),
        # A pump's curve: head against flow, or for a displacement pump, flow against head.
        ("curve_x", "f8", KNOTS),
        ("curve_y", "f8", KNOTS),
        *_LOSS_TABLE,
    ],
    align=True,
)

# A place whose head is traced. It lies `share` of the way from one node to another.
PROBE = np.dtype([("before", "i8"), ("after", "i8"), ("share", "f8")], align=True)
