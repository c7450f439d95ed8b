"""Many rheograms are hashed and stored together."""

from dataclasses import replace

import numpy as np

import srdb
from srdb.common.records import Curve, Rheogram, Sample, take_fingerprints
from srdb.store.merging import Batch, merge
from tests.support import CATEGORY


def mixed_curves(count):
    """Of several sizes. Some have raw readings, and some have a point left out."""
    random = np.random.default_rng(1)
    for number in range(count):
        rate, stress = random.uniform(1, 100, (2, 3 + number % 4))
        curve = Curve(f"c{number}", rate, stress, 20.0)
        if number % 3 == 1:
            curve = replace(curve, geometry="cup", readings={"speed_rpm": rate / 2})
        yield curve.leaving_out(["slip", *[None] * (rate.size - 1)]) if number % 5 == 2 else curve


def test_fingerprints_are_the_same_together_as_one_by_one():
    curves = [*mixed_curves(40), Curve("vane", np.empty(0), np.empty(0))]
    take_fingerprints(curves)
    assert [own.fingerprint for own in curves] == [replace(own).fingerprint for own in curves]


def test_each_rheogram_of_a_large_load_keeps_its_own_id_sample_and_points(filled):
    def contents(rheogram):
        points = rheogram.curve.all_points
        arrays = points.shear_rate, points.shear_stress, *points.readings.values()
        return rheogram.id, rheogram.sample, points.left_out, [own.tolist() for own in arrays]

    highest = srdb.rheograms(filled)[-1].id
    srdb.remove(filled, [highest])  # its id is never used again
    new = [
        Rheogram(Sample(f"m{number % 700}", CATEGORY, 4.0), curve)
        for number, curve in enumerate(mixed_curves(1100))
    ]
    added = [entry.rheogram for entry in merge(filled, [Batch("mixed.csv", new)])]
    assert added[0].id == highest + 1
    stored = srdb.rheograms(filled, ids=[rheogram.id for rheogram in added])
    assert list(map(contents, stored)) == list(map(contents, added))
