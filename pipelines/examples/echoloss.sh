#!/bin/sh
# Terminal coupling loss (8.8.1). Channels: downlink, uplink.
# Usage: echoloss.sh [RECORDING]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-echo.wav}" \
  ! echoloss test=tcl ! ecallreport
