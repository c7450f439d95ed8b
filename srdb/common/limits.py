"""The sizes past which input is refused, so that no file can exhaust the machine."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 500_000_000
POINTS = 2_000_000
TEXT_CELLS = 60_000_000
SHEET_CELLS = 15_000_000
COMPONENTS = 5_000
SWEEP_CASES = 100_000
ROUTE_POINTS = 20_000
JOB_CASES = 100
NETWORK_LINES = 10_000
NODE_STEPS = 1e10  # of a transient
TEMPERATURE_RANGE = (5.0, 85.0)  # °C, within which a fluid is picked
