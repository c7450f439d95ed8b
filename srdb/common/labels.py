"""What a page calls each setting. Any that is not here is labelled as its name is spelt."""

_LABELS = {
    "ds": "DS",
    "ds_column": "DS column",
    "from_ds": "DS before dilution",
    "at": "Gauge at",
    "to": "Outlet bore",
    "k": "k",
    "k1": "k₁",
    "label": "Customer or project",
    "npsh_margin": "NPSH margin",
    "npsh_required": "NPSH required",
    "consistency": "K",
    "flow_index": "n",
    "radius_ratio": "r/D",
    "equivalent_diameters": "L/D",
    "stock": "From stock",
    "head": "Fixed head",
    "air_valves": "Air valves at chainages",
    "samples": "Sample sheet",
    "min_rate": "Lowest shear rate",
    "max_rate": "Highest shear rate",
    "run": "Pipe run",
    "limits": "Limits by",
    "pool": "Pool with",
}


def label_of(setting: str) -> str:
    return _LABELS.get(setting) or setting.replace("_", " ").capitalize()
