#!/usr/bin/env bash
# Installs what is missing, builds, and runs P.1140 on a simulated car: real speech through a real
# AMR codec. Arguments go to "gst-ecall run", as in: pipelines/demo.sh --sim fault=echo
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd -P)

"$root/.ci/setup" demo "$root/build"
exec "$root/build/pipelines/tool/gst-ecall" run --rig sim --sim codec=amr-12.2 \
  --note 'Codec=AMR 12.2' --out "$root/build/demo" "$@"
