#!/usr/bin/env bash
# Sends an MSD from a simulated vehicle to a PSAP through AMR, and records the call at the PSAP.
# Usage: modem-closed-loop.sh [MSD_HEX]     Writes call.html and call.wav.
set -euo pipefail
msd=${1:-0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010}

exec gst-launch-1.0 -q \
  ecallloopsrc ! ecallmodem role=ivs mode=push "msd=$msd" ! amrnbenc ! amrnbdec ! tee name=uplink \
  ! ecallmodem role=psap mode=push ! tee name=downlink ! amrnbenc ! amrnbdec ! ecallloopsink \
  downlink. ! queue ! ecallreport stop-after=1 location=call.html \
  interleave name=both ! wavenc ! filesink location=call.wav \
  uplink. ! queue ! both.sink_0 \
  downlink. ! queue ! both.sink_1
