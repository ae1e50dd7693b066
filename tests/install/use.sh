#!/usr/bin/env bash
# Uses an installed copy as a user would, in the current folder: the tool, a gst-launch line and the
# Python module. The caller sets the variables that find it.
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
/usr/bin/python3 - "$prefix" <<'EOF'
import pathlib, sys, numpy, gstecall
folder = pathlib.Path(gstecall.__file__).parent
assert folder.is_relative_to(sys.argv[1]) and (folder / "py.typed").exists()
x = numpy.random.default_rng(1).normal(0, 3000, 32000).astype("int16")
delay = gstecall.measure("p1140delay", rate=16000, reference=x, measured=numpy.roll(x, 640))
assert abs(delay.value - 40) < 0.01, delay
assert gstecall.run(only="8.2")["8.2.2"].value == gstecall.load("results")["8.2.2"].value
EOF
/usr/bin/python3 -c 'import gi
gi.require_version("GstEcallCampaign", "1.0")
from gi.repository import GstEcallCampaign
assert GstEcallCampaign.Campaign().props.trials == 100'
