"""The fits' objectives, minimised by brute force with no code of the product's."""

import numpy as np


def noisy_curves(count, noise, seed):
    random, curves = np.random.default_rng(seed), []
    for _ in range(count):
        rate = np.sort(10 ** random.uniform(0, 2.8, random.integers(20, 41)))
        tau_y, k, n = (
            10 ** random.uniform(-0.5, 1.7),
            10 ** random.uniform(-1, 0.7),
            random.uniform(0.25, 0.9),
        )
        curves.append((rate, (tau_y + k * rate**n) * random.lognormal(0, noise, rate.size)))
    return curves


def misfit(rate, stress, fit):
    if fit.method == "weighted":
        excess = np.log(stress - fit.yield_stress)
        return (
            np.mean((excess - np.log(fit.consistency) - fit.flow_index * np.log(rate)) ** 2)
            / excess.var()
        )
    return np.sum(((stress - fit.stress(rate)) / (stress if fit.method == "relative" else 1)) ** 2)


def optimum(rate, stress, method, steps=2000):
    if method == "weighted":
        shares = np.concatenate(
            [np.linspace(0, 1, steps, endpoint=False), 1 - np.geomspace(1e-8, 1e-2, 300)]
        )
        y = np.log(stress - stress.min() * shares[:, None])
        y, x = y - y.mean(axis=1, keepdims=True), np.log(rate) - np.log(rate).mean()
        slope = np.clip(y @ x / (x @ x), 0.05, 2)
        return (((y - slope[:, None] * x) ** 2).sum(axis=1) / (y**2).sum(axis=1)).min()
    one = 1 / stress if method == "relative" else np.ones_like(stress)
    power, target = one * rate ** np.linspace(0.05, 2, steps)[:, None], one * stress
    a, b, c, p, q = one @ one, power @ one, (power**2).sum(axis=1), one @ target, power @ target
    free = np.maximum([(c * p - b * q) / (a * c - b**2), (a * q - b * p) / (a * c - b**2)], 0)
    candidates = [free, (0 * q, q / c), (0 * q + p / a, 0 * q)]
    return min(
        ((target - y[:, None] * one - k[:, None] * power) ** 2).sum(axis=1).min()
        for y, k in candidates
    )
