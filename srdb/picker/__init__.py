"""Category + DS% + temperature → Fluid, from rheograms or from a published correlation."""
