#!/bin/sh
# Activation level and build-up time (8.9.1). Channels: MRP, uplink.
# Usage: p1140activation.sh [RECORDING [MRP_SCALE_DB]]
exec gst-launch-1.0 -q filesrc location="${1:-ramp.wav}" ! wavparse \
  ! p1140activation reference-scale-db="${2:-0}" ! ecallreport
