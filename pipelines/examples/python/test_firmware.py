# SPDX-License-Identifier: LGPL-2.1-or-later
"""Guards a unit's firmware: it must pass, and stay close to the figures of the accepted release.

    ECALL_RIG=bench.rig ECALL_ACCEPTED=release/report.json pytest-3 test_firmware.py

Without ECALL_RIG it tests the simulator, whose properties ECALL_SIM sets.
"""
import os

import gi
import pytest

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import Gst, GstEcall  # noqa: E402

# The clauses to run, and how far each figure may move, in its own unit.
TOLERANCES = {"8.2": 2.0, "8.3": 0.5, "8.5": 0.5, "8.7": 2.0}


@pytest.fixture(scope="module")
def report(tmp_path_factory: pytest.TempPathFactory) -> GstEcall.Report:
    Gst.init(None)
    runner = GstEcall.Runner.new(GstEcall.Rig.new_from_file(os.environ.get("ECALL_RIG", "sim")))
    runner.props.sim = os.environ.get("ECALL_SIM")
    runner.props.only = list(TOLERANCES)
    runner.props.out_dir = str(tmp_path_factory.mktemp("run"))
    return runner.run(None)


def results(report: GstEcall.Report, clause: str) -> dict[str, GstEcall.Result]:
    found = {f"{result.get_title()} {result.get_condition() or ''}": result
             for result in report.get_results()
             if f"{result.get_clause()}.".startswith(f"{clause}.")}
    assert found, f"nothing of {clause} was measured"
    return found


@pytest.mark.parametrize("clause", TOLERANCES)
def test_meets_p1140(report: GstEcall.Report, clause: str) -> None:
    for name, result in results(report, clause).items():
        assert result.get_verdict() < GstEcall.Verdict.INVALID, (
            f"{name}: {result.get_reason() or result.get_value()}")
    for entry in report.get_missing():
        assert not f"{entry.get_string('clause')}.".startswith(f"{clause}."), (
            f"{entry.get_string('title')}: {entry.get_string('reason')}")


@pytest.mark.skipif("ECALL_ACCEPTED" not in os.environ, reason="ECALL_ACCEPTED names no report")
@pytest.mark.parametrize("clause", TOLERANCES)
def test_matches_the_accepted_release(report: GstEcall.Report, clause: str) -> None:
    accepted = results(GstEcall.Report.new_from_file(os.environ["ECALL_ACCEPTED"]), clause)
    for name, result in results(report, clause).items():
        assert result.get_value() == pytest.approx(accepted[name].get_value(),
                                                   abs=TOLERANCES[clause]), name
