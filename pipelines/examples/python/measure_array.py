#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures samples held in numpy: here, noise and a copy of it 40 ms later."""
import numpy

import gstecall

RATE = 16000

mouth = numpy.random.default_rng(1).normal(0, 0.1, 2 * RATE)
uplink = 0.5 * numpy.roll(mouth, RATE * 40 // 1000)

result = gstecall.measure("p1140delay", rate=RATE, reference=mouth, measured=uplink, test="send")
print(f"{result.title}: {result.value:.2f} {result.unit}")

curve = result.curves[0]
print(f"{curve.name} peaks at {curve.x[numpy.nanargmax(curve.y)]:.0f} {curve.x_unit}")
