#!/usr/bin/python3
"""Times the in-band fall-back through 3GPP's delay profiles.

Usage: sip_profiles.py [CALLS [OPTION...]]
"""
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import SHARED, sip, sipnetwork  # noqa: E402

PROFILE_LINES = 7500


def measure(number: int, calls: int) -> str:
    """Each call starts at another place in the profile."""
    syncs, times = [], []
    for call in range(calls):
        delays_ms = sipnetwork.profile(SHARED, number, call * PROFILE_LINES // calls)
        with tempfile.TemporaryDirectory() as folder:
            report = sipnetwork.fall_back(Path(folder), delays_ms, *sys.argv[2:])
        syncs += [each["value"] for each in sip.results(report, "inband") if "value" in each]
        times += [each["details"]["psap-pull-rtt-s"] for each in sip.results(report, "transfer")
                  if bytes.fromhex(each["details"].get("msd-hex", "")).rstrip(b"\0") == sip.MSD][:1]
    return f"| {number} | {len(times)} of {calls} | " + " | ".join(
        f"{statistics.median(each):.1f} s | {max(each):.1f} s" for each in (syncs, times)) + " |"


with ThreadPoolExecutor(6) as pool:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    print("| Profile | Delivered | Sync: median | longest | MSD: median | longest |")
    print("\n".join(pool.map(measure, range(1, 7), [count] * 6)))
