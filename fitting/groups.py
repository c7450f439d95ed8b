"""Analysis of covariance (ANCOVA): do two groups of samples differ at equal dry solids?"""

from dataclasses import dataclass

import numpy as np

from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.errors import NOTE, InputError, Notice
from srdb_fitting.solids import least_squares

SIGNIFICANCE = 0.05
_MATCHING_OVERLAP = 0.7
_MATCHING_MEANS = 0.25  # standard deviations of ln DS


@dataclass(frozen=True)
class GroupTests:
    """`stress_ratio` is the second group's stress over the first's, at equal DS.

    `p_values` holds `group` (the verdict), and `equal-slopes`, `rank-sum` and `t-test` where
    they are valid.
    """

    p_values: dict[str, float]
    stress_ratio: float
    ratio_interval: tuple[float, float]
    warnings: tuple[Notice, ...]


def compare_groups(first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> GroupTests:
    """Each group is (DS%, ln τ), one value a sample. The model is ln τ ~ ln DS + group."""
    from scipy import stats  # slow to import, and a plain pick compares nothing

    if min(first[0].size, second[0].size) < FEWEST_SAMPLES:
        raise InputError(
            f"A comparison needs {FEWEST_SAMPLES} samples in each group, with shear rates in "
            f"common. These groups have {first[0].size} and {second[0].size}."
        )
    x1, x2 = np.log(first[0]), np.log(second[0])
    x = np.concatenate([x1, x2])
    y = np.concatenate([first[1], second[1]])
    group = np.repeat([0.0, 1.0], [x1.size, x2.size])
    if np.ptp(x) > 0 and np.ptp(x1) == 0 == np.ptp(x2):
        raise InputError(
            "Each group was measured at a single DS, and the two values differ. A difference "
            "between the groups therefore cannot be told from the effect of the solids. Add "
            "samples at other DS values."
        )
    result = least_squares(y, group, x) if np.ptp(x) > 0 else least_squares(y, group)
    if result.ssr < 1e-20:
        raise InputError("The samples show no scatter at all, so no test can be made.")
    p_values, notices = {"group": float(result.pvalues[1])}, []
    if np.ptp(x1) > 0 and np.ptp(x2) > 0:
        p_values["equal-slopes"] = float(least_squares(y, group * x, group, x).pvalues[1])
        if p_values["equal-slopes"] < SIGNIFICANCE:
            message = (
                "The stress rises with DS at a different rate in each group, so no single ratio "
                "describes them. Do not pool them, whatever the verdict."
            )
            notices.append(Notice("slopes-differ", message))
    overlap = min(x1.max(), x2.max()) - max(x1.min(), x2.min())
    if overlap < 0:
        message = (
            "The two groups have no DS range in common, so the verdict depends on extrapolating "
            "one trend across both. Add samples at a DS that both groups reach."
        )
        notices.append(Notice("no-ds-overlap", message))
    if np.ptp(x) == 0 or (
        overlap >= _MATCHING_OVERLAP * np.ptp(x)
        and abs(x1.mean() - x2.mean()) <= _MATCHING_MEANS * x.std()
    ):
        adjusted = y - result.params[2] * x if np.ptp(x) > 0 else y
        sides = adjusted[: x1.size], adjusted[x1.size :]
        p_values["rank-sum"] = float(stats.mannwhitneyu(*sides).pvalue)
        p_values["t-test"] = float(stats.ttest_ind(*sides).pvalue)
    else:
        message = (
            "The rank-sum test and the t-test are left out, since they mislead unless both groups "
            "cover the same range of DS."
        )
        notices.append(Notice("ds-ranges-differ", message, NOTE))
    low, high = np.exp(result.conf_int()[1])
    return GroupTests(
        p_values, float(np.exp(result.params[1])), (float(low), float(high)), tuple(notices)
    )


def correct_for_many(p_values: list[float]) -> list[float]:
    """The Holm-Bonferroni correction, which bounds the family-wise error rate."""
    from statsmodels.stats.multitest import multipletests

    return [float(p) for p in multipletests(p_values, method="holm")[1]]
