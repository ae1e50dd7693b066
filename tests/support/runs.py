"""Runs plans with gst-ecall, and reads what they leave."""
import re

from support import ROOT
from support.launch import tool
from support.report import read_report

SIM_RIG = (ROOT / "pipelines/rigs/sim.rig").read_text()
# A rig that counts as live, and hears a quiet room as fast as it is asked.
LIVE_RIG = ("[rig]\nmax-latency-ms=50\nmax-stall-ms=10000\nplayback=fakesink\n"
            "capture=audiotestsrc wave=white-noise volume=0.0001\n"
            "seats=driver, co-driver\nvolumes=nominal, max\n[cabin-mic]\nchannel=0\nscale-db=0\n")


def run_plan(out, *arguments, rig="sim", status=0, **options):
    """The JSON report of a run that must end with `status`."""
    done = tool("run", "--rig", rig, "--out", out, *arguments, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return read_report(out / "report.json")


def refusal(*arguments, **options):
    """What gst-ecall says when it must not run."""
    done = tool(*arguments, **options)
    assert done.returncode == 2, done.stdout + done.stderr
    return done.stderr


def figures(report):
    """Each value, by clause, test and condition."""
    return {(result["clause"], result["test"], result.get("condition")): result.get("value")
            for result in report["results"]}


def warnings(result):
    return {warning["code"] for warning in result["warnings"]}


def without(text, *sections):
    """A rig or plan that lacks these sections."""
    for section in sections:
        text, count = re.subn(rf"(?ms)^\[{section}\].*?(?=^\[|\Z)", "", text)
        assert count == 1
    return text


def write(path, text):
    path.write_text(text)
    return path
