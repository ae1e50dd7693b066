#!/usr/bin/env bash
# Builds the libFuzzer targets under ASan and UBSan, and runs them one after another.
# Usage: tests/fuzz/run.sh [--seconds N] [TARGET...]
# Without --seconds, each makes a short run from its seeds with a fixed random seed.
set -euo pipefail
cd "$(dirname "$0")/../.."

# A short run is mostly compiling, which is quicker without optimisation.
build=build-fuzz optimization=0 seconds=
if [[ ${1:-} == --seconds ]]; then
  build=build-fuzz-long optimization=2 seconds=$2
  shift 2
fi
if (($#)); then targets=("$@"); else mapfile -t targets < <(ls tests/fuzz/seeds); fi

# Tracing comparisons would slow the modem's receivers, and the dictionary does its job.
flags="-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp -fno-sanitize-recover=all"
flags+=" -w -gline-tables-only"
if [[ ! -f $build/build.ninja ]]; then
  CC="$(command -v ccache || true) clang" meson setup "$build" -Dfuzzers=true -Dc_args="$flags" \
    -Doptimization="$optimization" -Db_sanitize=address,undefined -Db_lundef=false \
    -Ddebug=false -Dintrospection=disabled >/dev/null
fi
ninja -C "$build" fuzzers >"$build/log" || { cat "$build/log" && exit 2; }

export G_SLICE=always-malloc UBSAN_OPTIONS=print_stacktrace=1
export LSAN_OPTIONS=suppressions=$PWD/tests/leaks.supp:print_suppressions=0
status=0
for target in "${targets[@]}"; do
  seeds=tests/fuzz/seeds/$target work=$build/work/$target
  mkdir -p "$work/corpus"
  if [[ $seconds ]]; then
    options=("-max_total_time=$seconds" "$work/corpus")
  else
    rm -rf "$work/brief"
    mkdir "$work/brief"
    options=(-seed=1 -runs=2000 -max_total_time=1 "$work/brief")
  fi
  # The words of the seeds, as a dictionary.
  { grep -RahoE '[A-Za-z][A-Za-z0-9_.-]{2,30}' "$seeds" || true; } | sort -u |
    sed 's/.*/"&"/' | cat - tests/fuzz/common.dict >"$work/words.dict"

  if "$build/tests/fuzz/fuzz-$target" -timeout=20 -rss_limit_mb=1500 "-dict=$work/words.dict" \
    "-artifact_prefix=$work/" "${options[@]}" "$seeds" </dev/null >"$work/log" 2>&1; then
    echo "$target: $(grep '^Done' "$work/log"), $(grep -o 'cov: [0-9]*' "$work/log" | tail -n 1)"
  else
    grep -v '^#[0-9]' "$work/log" | tail -n 60
    echo "$target: FAULT. The whole log is $work/log"
    status=1
  fi
done
exit $status
