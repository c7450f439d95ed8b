"""Our fits to the measured latrine sludge. `python -m tests.durban` writes the shipped table."""

import numpy as np
import pandas as pd

import srdb
from tests.support import ROOT

CATEGORY = "faecal/vip-latrine-durban"
TABLE = ROOT / "data" / "vip-latrine-durban.csv"
RATES = (2, 130)  # below, the runs creep or overshoot; above, they turn up
SOURCE = (
    "srdb's fit to the data of Septien, Pocock, Teba, Velkushanova and Buckley (2018), "
    "Rheological characteristics of faecal sludge from VIP latrines and implications on pit "
    "emptying, J. Environ. Manage. 228"
)
CREDIT = "Pollution Research Group, University of KwaZulu-Natal, by way of openwashdata"


def points(shared, low, high):
    measured = pd.read_csv(shared / "measured" / "durban-latrine.csv")
    return measured[measured.shear_rate_1_s.between(low, high)].groupby("ds_percent")


def table(shared):
    rows = []
    for ds, own in points(shared, *RATES):
        (fit,) = srdb.fit_flow_curves([(own.shear_rate_1_s, own.shear_stress_pa)], "relative")
        errors = fit.stress(own.shear_rate_1_s) / own.shear_stress_pa - 1
        flat = any(notice.code == "flat-curve" for notice in fit.warnings)
        rows.append(
            {
                "sample": own["sample"].iloc[0],
                "category": CATEGORY,
                "site": "Durban",
                "date": own.date.iloc[0],
                "ds_percent": ds,
                "temperature_c": "unknown",
                "yield_stress_pa": f"{fit.yield_stress:.4g}",
                "consistency_pa_sn": f"{fit.consistency:.4g}",
                "flow_index": f"{fit.flow_index:.4g}",
                "min_rate_1_s": RATES[0],
                "max_rate_1_s": RATES[1],
                "fit_error_percent": f"{100 * np.sqrt(np.mean(errors**2)):.1f}",
                "notes": "One sludge at six water contents; three runs fitted together."
                + (" The curve is nearly flat, so its n means little." if flat else ""),
                "source": SOURCE,
                "credit": CREDIT,
                "licence": "CC-BY-4.0",
            }
        )
    return pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")


def comparison(shared):
    """At each DS%, the default pick and the published correlation against the points."""
    rows, store = [], srdb.Store("no-such.db")
    for ds, own in points(shared, 3, 100):
        rate, stress = own.shear_rate_1_s.to_numpy(), own.shear_stress_pa.to_numpy()
        lower, mean, upper = srdb.pick(store, CATEGORY, ds=ds).fluids
        published = srdb.pick(store, "faecal/vip-latrine", ds=ds).mean
        (fit,) = srdb.fit_flow_curves([(rate, stress)])
        limits = f"{lower.yield_stress:.0f}-{upper.yield_stress:.0f}"
        rows.append(
            {
                "ds": ds,
                "misses": np.abs(mean.stress(rate) / stress - 1),
                "held": (lower.stress(rate) <= stress) & (stress <= upper.stress(rate)),
                "own_misses": np.abs(fit.stress(rate) / stress - 1),
                "published_misses": np.abs(published.stress(rate) / stress - 1),
                "yield": f"{mean.yield_stress:.0f} ({limits})",
                "authors": own.authors_yield_stress_pa.iloc[0],
            }
        )
    keys = ("misses", "held", "own_misses", "published_misses")
    every = {key: np.concatenate([row[key] for row in rows]) for key in keys}
    return [*rows, {"ds": "All", "yield": "", "authors": "", **every}]


def manual_table(rows):
    return "".join(
        f"| {row['ds']} | {np.median(row['misses']):.1%} | {np.mean(row['held']):.0%} | "
        f"{np.median(row['own_misses']):.1%} | {np.median(row['published_misses']):.0%} | "
        f"{row['yield']} | {row['authors']} |\n"
        for row in rows
    )


if __name__ == "__main__":
    TABLE.write_text(table(ROOT.parent / "shared"), encoding="utf-8")
    print(manual_table(comparison(ROOT.parent / "shared")))
