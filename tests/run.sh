#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
# Usage: tests/run.sh [--long | --sanitize] [PYTEST_ARGUMENT...]
# --long runs the tests that are otherwise left out for their time. A file that is named runs whole.
# --sanitize runs them under ASan and UBSan. With pytest arguments, the C unit tests are left out.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build options=() selection=() preloaded=() folder=test-results
if (($# == 0)); then
  selection=(-m "not long")
elif [[ $1 == --long ]]; then
  shift
  # One test at a time to each worker, so that the longest do not queue up on one.
  (($#)) || set -- -n 4 --dist loadgroup
  selection=(-m long) folder=long-test-results
elif [[ $1 == --sanitize ]]; then
  shift
  build="build-sanitize"
  # Line numbers are all that a report needs, and the rest takes long to compile.
  options=("-Db_sanitize=address,undefined" -Db_lundef=false -Dc_args=-g1)
  selection=(-m "not unsanitized and not long")
  export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1:exitcode=99
  export LSAN_OPTIONS=suppressions=$PWD/tests/leaks.supp:print_suppressions=0
  export G_SLICE=always-malloc
fi
.ci/setup tests "$build" "${options[@]}"

if [[ $build == build-sanitize ]]; then
  # gst-launch, its plugin scanner and Python are not built with ASan, so its runtime must be loaded
  # first. A scan without it would blacklist our plugins.
  preloaded=(env "LD_PRELOAD=$(cc -print-file-name=libasan.so)" ASAN_OPTIONS=detect_leaks=0:exitcode=99)
  GST_REGISTRY=$PWD/$build/registry.bin GST_PLUGIN_PATH=$PWD/$build/plugins \
    "${preloaded[@]}" gst-inspect-1.0 ivssim >/dev/null
fi

results=$build/$folder
rm -rf "$results"
mkdir -p "$results"
status=0
if (($# == 0)); then
  # Only the slow unwinder finds the callers that leaks.supp names.
  ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=12 \
    meson test -C "$build" --no-rebuild --print-errorlogs --quiet || status=1
  cp "$build/meson-logs/testlog.junit.xml" "$results/unit.xml"
  set -- -n auto
fi

ECALL_BUILD=$PWD/$build "${preloaded[@]}" /usr/bin/python3 -m pytest \
  --junitxml="$results/pytest.xml" "${selection[@]}" "$@" || status=1
/usr/bin/python3 tests/count.py "$results"/*.xml || status=1
exit "$status"
