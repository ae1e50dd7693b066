#!/usr/bin/env bash
# Prints the variables that an install outside GStreamer's own prefix needs.
# Usage: variables.sh NAME=FOLDER...
set -eu

# Meson 1.0 discards what an install script prints, so write to Meson's own terminal or pipe. A log
# file cannot be shared that way, but Meson puts this script's arguments into it.
outer=/proc/$PPID/fd/1
if [[ -w $outer && (-c $outer || -p $outer) ]]; then
  exec >"$outer"
fi

printf '\nGStreamer does not look in this prefix by itself. Set these, for example in ~/.profile:\n\n'
for setting; do
  name=${setting%%=*}
  # shellcheck disable=SC2016 # The user's shell is to expand these.
  printf '  export %s=%q${%s:+:$%s}\n' "$name" "${setting#*=}" "$name" "$name"
done
printf '\nThen try: gst-inspect-1.0 p1140delay\n\n'
