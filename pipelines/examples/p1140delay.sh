#!/bin/sh
# Send delay (8.2.2). Channels: MRP, uplink.
# Usage: p1140delay.sh [RECORDING [SYSTEM_DELAY_MS]]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-send.wav}" \
  ! p1140delay test=send system-delay-ms="${2:-0}" ! ecallreport
