"""What a page or a report calls each setting and each code."""

# Any other setting is labelled as its name is spelt.
_LABELS = {
    "ds": "DS",
    "ds_column": "DS column",
    "ds_unit": "DS unit",
    "npsh_column": "NPSH column",
    "npsh_unit": "NPSH unit",
    "skip_row": "Rows to skip",
    "from_ds": "DS before dilution",
    "at": "Gauge at",
    "to": "Outlet bore",
    "k": "k",
    "k1": "k₁",
    "outlet_bore": "Air outlet bore",
    "inlet_bore": "Air inlet bore",
    "k_in": "k, flowing in",
    "k_out": "k, flowing out",
    "close": "Valve that closes",
    "time": "Closing time",
    "trip": "Power is cut to",
    "label": "Client",
    "document": "Document number",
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
    "continues": "Continues the route before",
    "rise_from_nodes": "Rise from the nodes",
    "follow_temperature": "Follow the job's temperature",
    "like": "Borrow the trend of",
}

# Any other code is shown with spaces for its hyphens.
_CODES = {
    "beyond-curve": "off the pump's curve",
    "fails-check": "fails a check",
    "out-of-range": "outside the speed range",
    "relief-lifts": "relief valve lifts",
    "transitional": "turning turbulent",
    "measured-range": "end of the data",
    "npsh": "NPSH",
    "true": "yes",
    "false": "no",
    "iec": "IEC",
    "nema": "NEMA",
    "pvc": "PVC",
    "slatter": "Slatter",
    "range": "operating range",
    "herschel-bulkley": "Herschel-Bulkley",
    "bingham": "Bingham",
    "newtonian": "Newtonian",
    "wilson-thomas": "Wilson-Thomas",
    "wilson-thomas-nominal": "Wilson-Thomas, at the nominal shear rate",
    "dodge-metzner": "Dodge-Metzner",
    "check-swing": "swing check",
    "check-lift": "lift check",
    "check-tilting": "tilting-disc check",
}


def code_in_words(code: str) -> str:
    """Such as a status, a model, or a fitting's style: '90-flanged' is '90° flanged'."""
    angle, _, rest = code.partition("-")
    return _CODES.get(code) or (f"{angle}° {rest}" if angle.isdigit() else code).replace("-", " ")


def label_of(setting: str) -> str:
    return _LABELS.get(setting) or setting.replace("_", " ").capitalize()
