#!/bin/sh
# Silent call (8.11.1). Channels: a microphone beside the unit's, uplink.
# Usage: silentcall.sh [RECORDING]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-traffic.wav}" \
  ! silentcall ! ecallreport
