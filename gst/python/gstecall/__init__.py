# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures a car's emergency-call system against ITU-T P.1140.

    import gstecall
    result = gstecall.measure("p1140delay", rate=16000, reference=mouth, measured=uplink)
    print(result.value, result.unit, result.verdict)
"""
from ._library import Error, version
from ._measure import measure
from ._report import Report, load
from ._result import Check, Curve, Result, Uncertainty, Verdict
from ._run import analyse, run

__all__ = ["Check", "Curve", "Error", "Report", "Result", "Uncertainty", "Verdict", "analyse",
           "load", "measure", "run"]
__version__ = version()
