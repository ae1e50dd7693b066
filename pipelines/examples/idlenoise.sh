#!/bin/sh
# Send idle noise after the activation signal (8.7.1). Channels: MRP, uplink; or the uplink alone.
# Usage: idlenoise.sh [RECORDING]
exec gst-launch-1.0 -q ecallfilesrc location="${1:-idle.wav}" \
  ! idlenoise test=send ! ecallreport
