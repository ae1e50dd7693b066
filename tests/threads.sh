#!/usr/bin/env bash
# Runs four pipelines at once, and then the plan runner, under ThreadSanitizer.
set -euo pipefail
cd "$(dirname "$0")/.."

build="build-threads"
[[ -f $build/build.ninja ]] ||
  meson setup "$build" -Db_sanitize=thread -Db_lundef=false -Dintrospection=disabled -Doptimization=1 >/dev/null

# Only our code is instrumented, so only our code is judged.
export TSAN_OPTIONS="ignore_noninstrumented_modules=1 halt_on_error=1" G_SLICE=always-malloc
# The plugin scanner cannot load an instrumented plugin.
export GST_REGISTRY_FORK=no
meson test -C "$build" --print-errorlogs --quiet threads | grep -v '^\[[0-9]*/[0-9]*\] '
