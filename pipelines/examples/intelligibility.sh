#!/bin/sh
# Speech intelligibility in send (8.6.1). Channels: MRP, uplink.
# Usage: intelligibility.sh [RECORDING]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-send.wav}" \
  ! intelligibility ! ecallreport
