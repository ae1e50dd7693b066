#!/usr/bin/python3
"""Trains the refiner of the modem's demodulator, and writes its weights as C source.

The network must match subprojects/inband/modem/refiner.c. It is fitted with Adam to the
cross-entropy of the symbols that were sent. With OpenBLAS it takes a few minutes.
"""
import argparse
import subprocess
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

Array = Any

ROOT = Path(__file__).resolve().parents[2]
SLOTS, INPUTS, UNITS, VALUES = 150, 40, 40, 8
SPACINGS = (1, 1, 3)
STEP = 1 / 64
BATCH = 12
HEAD = """/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Written by tests/train/refiner.py of gst-ecall, from simulated calls. */
#include "refiner.h"

/* clang-format off */
const int8_t inband_refiner_weights[REFINER_WEIGHTS] = {
"""


def with_neighbours(x: Array, spacing: int) -> Array:
    padded = np.pad(x, ((0, 0), (spacing, spacing), (0, 0)))
    return np.concatenate([padded[:, n * spacing:][:, :SLOTS] for n in range(3)], -1)


def from_neighbours(gradient: Array, spacing: int) -> Array:
    padded = np.zeros((len(gradient), SLOTS + 2 * spacing, UNITS), np.float32)
    for n, part in enumerate(np.split(gradient, 3, -1)):
        padded[:, n * spacing:][:, :SLOTS] += part
    return padded[:, spacing:-spacing]


def rows(x: Array) -> Array:
    return x.reshape(-1, x.shape[-1])


def times(x: Array, matrix: Array) -> Array:
    return (rows(x) @ matrix).reshape(*x.shape[:-1], -1)


def forward(weights: list[Array], x: Array) -> tuple[Array, list[tuple[Array, Array]], Array]:
    """The symbols' probabilities, each layer's input and output, and the last features."""
    prior, layers = np.log(x[..., -VALUES:]) / 2, []
    for n, spacing in enumerate(SPACINGS):
        wide = with_neighbours(x, spacing)
        out = np.maximum(times(wide, weights[2 * n]) + weights[2 * n + 1], 0)
        layers.append((wide, out))
        x = x + out if n else out
    scores = times(x, weights[-2]) + weights[-1] + prior
    odds = np.exp(scores - scores.max(-1, keepdims=True))
    return odds / odds.sum(-1, keepdims=True), layers, x


def gradients(weights: list[Array], x: Array, sent: Array) -> list[Array]:
    probabilities, layers, features = forward(weights, x)
    error = (probabilities - np.eye(VALUES, dtype=np.float32)[sent]) / np.float32(sent.size)
    found = [rows(features).T @ rows(error), rows(error).sum(0)]
    error = times(error, weights[-2].T)
    for n, (wide, out) in reversed(list(enumerate(layers))):
        inner = error * (out > 0)
        found = [rows(wide).T @ rows(inner), rows(inner).sum(0), *found]
        if n:
            error = error + from_neighbours(times(inner, weights[2 * n].T), SPACINGS[n])
    return found


def split(examples: Array) -> tuple[Array, Array]:
    return examples[..., :INPUTS], examples[..., INPUTS].astype(int)


def negated(examples: Array) -> Array:
    """Negating the line complements every symbol."""
    x, sent = examples[..., :INPUTS], examples[..., INPUTS:]
    return np.concatenate([-x[..., :-VALUES], x[..., :-VALUES - 1:-1], VALUES - 1 - sent], -1)


def train(examples: Array, epochs: int) -> list[Array]:
    rng = np.random.default_rng(0)
    weights = []
    for count in (3 * INPUTS, 3 * UNITS, 3 * UNITS):
        weights += [rng.normal(0, count ** -0.5, (count, UNITS)), np.zeros(UNITS)]
    weights += [np.zeros((UNITS, VALUES)), np.zeros(VALUES)]
    weights = [w.astype(np.float32) for w in weights]
    means, powers = [0 * w for w in weights], [0 * w for w in weights]
    steps = epochs * len(examples) // BATCH + 1
    for step in range(1, steps + 1):
        batch = examples[rng.integers(len(examples), size=BATCH)]
        batch[::2] = negated(batch[::2])
        rate = 5e-3 * min(step / 100, 1) * (1 - step / steps)
        found = gradients(weights, *split(batch))
        for w, mean, power, gradient in zip(weights, means, powers, found):
            mean += 0.1 * (gradient - mean)
            power += 0.01 * (gradient * gradient - power)
            w -= rate * (mean / (np.sqrt(power / (1 - 0.99 ** step)) + 1e-8) + 0.01 * w)
            np.clip(w, -127 * STEP, 127 * STEP, out=w)
    return [np.round(w / STEP) * STEP for w in weights]


def information(probabilities: Array, sent: Array) -> float:
    """For each channel bit."""
    right = np.take_along_axis(probabilities, sent[..., None], -1)
    return float(1 + np.log2(np.maximum(right, 1e-4)).mean() / 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", default=ROOT / "build/tests/train-examples",
                        help="the program")
    parser.add_argument("--bursts", type=int, default=5000)
    parser.add_argument("--epochs", type=int, default=13)
    parser.add_argument("--out", type=Path, default=ROOT / "subprojects/inband/modem/weights.c")
    options = parser.parse_args()

    made = subprocess.check_output([options.examples, str(options.bursts), "1"])
    examples = np.frombuffer(made, np.float32).reshape(-1, SLOTS, INPUTS + 1)
    held = len(examples) // 20
    weights = train(examples[held:], options.epochs)
    x, sent = split(examples[:held])
    before, after = (information(p, sent) for p in (x[..., -VALUES:], forward(weights, x)[0]))
    print(f"Information in a channel bit of bursts held back: {before:.3f}, refined {after:.3f}")
    numbers = ", ".join(str(round(value / STEP)) for w in weights for value in w.ravel())
    body = textwrap.fill(numbers, 100, initial_indent="  ", subsequent_indent="  ")
    options.out.write_text(f"{HEAD}{body}\n}};\n")


if __name__ == "__main__":
    main()
