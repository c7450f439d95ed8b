"""Transients, by the method of characteristics. Only `loop` and `boundaries` import numba."""
