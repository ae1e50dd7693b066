#!/usr/bin/env bash
# Builds the last commit in each way that users get it, deletes the source and the build, and uses
# what was installed. Everything happens in a scratch folder; the system stays as it is.
# Usage: tests/install/check.sh [deb|tarball|clone|subproject|minimal]...
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fetch() {
  git clone -q "file://$root" "$1"
}

# use PREFIX [RUN_OPTION...], with no variables but those that the file "variables" sets.
use() {
  env -i HOME="$PWD" PATH=/usr/bin:/bin \
    bash -c 'source ./variables && exec "$@"' - "$root/tests/install/use.sh" "$@"
}

# install_source [MESON_OPTION...] installs the folder "source", and keeps the variables printed.
install_source() {
  meson setup build source --prefix "$PWD/private prefix" -Dtests=disabled "$@"
  meson install -C build | grep '^  export ' >variables
  rm -rf source build
}

check_clone() {
  fetch source
  install_source
  use "$PWD/private prefix"
}

check_tarball() {
  fetch checkout
  meson setup checkout/build checkout
  meson dist -C checkout/build --no-tests
  mkdir source
  tar -xf checkout/build/meson-dist/*.tar.xz -C source --strip-components=1
  rm -rf checkout
  install_source
  use "$PWD/private prefix"
}

check_minimal() {
  fetch source
  install_source -Dauto_features=disabled -Dintrospection=enabled -Dwerror=true
  local libraries
  libraries=$(find "private prefix" -type f \( -name '*.so*' -o -name gst-ecall \) \
    -exec readelf -d {} +)
  if grep -E 'NEEDED.*(speexdsp|gsm|amr|osmo)' <<<"$libraries"; then return 1; fi
  use "$PWD/private prefix"
}

check_deb() {
  fetch source
  (cd source && dpkg-buildpackage --build=binary --no-sign)
  rm -rf source
  apt-get install --simulate ./*.deb
  for package in ./*.deb; do dpkg-deb --extract "$package" system; done

  # Under "system", each part must lie where the real system would look for it.
  local system=$PWD/system
  cat >variables <<EOF
export PATH=$system/usr/bin:\$PATH
export GST_PLUGIN_PATH=$system$(pkg-config --variable=pluginsdir gstreamer-1.0)
export GI_TYPELIB_PATH=$system$(pkg-config --variable=typelibdir gobject-introspection-1.0)
export PYTHONPATH=$system/usr/lib/python3/dist-packages
export LD_LIBRARY_PATH=$system$(pkg-config --variable=libdir gstreamer-1.0)
EOF
  ls system/usr/share/man/man1/gst-ecall.1.gz system/usr/include/gstreamer-1.0/gst/ecall/ecall.h \
    system/usr/share/doc/*/reference/index.html
  use "$system/usr"
}

check_subproject() {
  cp -r "$root/tests/install/parent" .
  fetch parent/subprojects/gst-ecall
  cp "$root/pipelines/examples/c/measure.c" parent
  meson setup build parent --force-fallback-for=gst-ecall
  meson compile -C build
  local devenv=(env "GST_REGISTRY=$PWD/registry" meson devenv -C build)
  "${devenv[@]}" gst-ecall run --rig sim --only send-response --out "$PWD/results"
  "${devenv[@]}" ./measure "$PWD"/results/recordings/*.wav "$PWD/send.html"
}

(($#)) || set -- deb tarball clone subproject minimal
for way; do
  mkdir "$scratch/$way"
  cd "$scratch/$way"
  "check_$way"
  echo "== $way: works"
done
