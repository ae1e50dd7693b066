#!/bin/sh
# Send frequency response against its mask (8.5.1). Channels: MRP, uplink.
# Usage: freqmask.sh [RECORDING [narrow|wide]]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-send.wav}" \
  ! freqmask test=send band="${2:-narrow}" ! ecallreport
