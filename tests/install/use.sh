#!/usr/bin/env bash
# Uses an installed copy as a user would, in the current folder: the tool, a gst-launch line and a
# Python example. The caller sets the variables that find it.
# Usage: use.sh PREFIX [RUN_OPTION...]
set -euo pipefail
prefix=$1
shift

[[ $(command -v gst-ecall) == "$prefix/bin/gst-ecall" ]]
gst-inspect-1.0 p1140delay | grep -F "$prefix/" >/dev/null

gst-ecall run --rig sim --out results "$@"
gst-launch-1.0 -q ecallfilesrc location=results/recordings/send-delay.wav \
  ! p1140delay test=send ! ecallreport location=delay.json
grep -q '"value"' delay.json
/usr/bin/python3 "$prefix/share/doc/gst-ecall/pipelines/examples/python/plot_file.py" \
  results/recordings/send-delay.wav p1140delay test=send --out delay.png
[[ -s delay.png ]]
/usr/bin/python3 -c 'import gi
gi.require_version("GstEcallCampaign", "1.0")
from gi.repository import GstEcallCampaign
assert GstEcallCampaign.Campaign().props.trials == 100'
