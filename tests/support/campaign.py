"""Error patterns, configuration tables and reports, for the tests of the channel and campaign."""
import ctypes
import json
import shlex
import sys

import numpy as np

from support import BUILD, ROOT
from support.report import library

PIPE_MODEM = BUILD / "pipelines/tool/campaign/pipe-modem"
MSD = bytes(range(140)).hex()
PATTERN_WORDS = {"amr": 250, "gsm": 261}


def campaign_library():
    """GstEcallCampaign in this process."""
    library()
    import gi
    ctypes.CDLL(str(BUILD / "gst/ecall/campaign/libgstecall-campaign-1.0.so.0"))
    gi.require_version("GstEcallCampaign", "1.0")
    from gi.repository import GstEcallCampaign
    return GstEcallCampaign


def write_pattern(path, family, frames, types=None, flips=()):
    """A file of PD3 7.1: {frame: type}, and (frame, bit) pairs with bits counted from 0."""
    words = np.zeros((frames, PATTERN_WORDS[family]), "<u2")
    for frame, code in (types or {}).items():
        words[frame, 0] = code
    for frame, bit in flips:
        words[frame, 1 + bit] = 1
    words.tofile(path)
    return path


def row(index=1, codec="GSM_FR 13.0", up="error-free", down="error-free", msd=MSD):
    return f"{index} {msd} {codec} 17 3 {up} 0 101 29 {down} 0\n"


def scripted(*script):
    return shlex.join([sys.executable, "-SI", str(ROOT / "tests/support/scripted_modem.py"),
                       *script])


def table(path):
    return [line.split() for line in path.read_text().splitlines()]


def report(folder):
    return json.loads((folder / "report.json").read_text())


def results(folder):
    """The results of a report by their test."""
    return {result["test"]: result for result in report(folder)["results"]}


def warnings(result):
    return {warning["code"]: warning["message"] for warning in result.get("warnings", [])}
