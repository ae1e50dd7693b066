#!/bin/sh
# Terminal coupling loss (8.8.1). Channels: downlink, uplink.
# Usage: echoloss.sh [RECORDING]
exec gst-launch-1.0 -q filesrc location="${1:-echo.wav}" ! wavparse \
  ! echoloss test=tcl ! ecallreport
