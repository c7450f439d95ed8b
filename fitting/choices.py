"""The names of the methods. Free of numerical imports, so that help texts can list them."""

FIT_METHODS = ("unweighted", "weighted", "relative")
MODELS = ("newtonian", "power-law", "bingham", "herschel-bulkley")
FORMS = ("power-law", "exponential")
FLOW_INDEX_RANGE = (0.05, 2.0)
FEWEST_SAMPLES = 3  # for a regression on dry solids
