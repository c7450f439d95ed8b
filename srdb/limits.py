"""The sizes past which input is refused, so that no file can exhaust the machine."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 500_000_000
POINTS = 2_000_000
TEXT_CELLS = 60_000_000
SHEET_CELLS = 15_000_000
COMPONENTS = 5_000
SWEEP_CASES = 100_000
