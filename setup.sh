#!/usr/bin/env bash
# Takes a fresh Debian 12 to a working build/pada. Each step is skipped when it has nothing to do.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

usage() {
  cat <<'END'
usage: ./setup.sh [COMMAND]

  build             install what is missing and build build/pada (the default)
  philosophers      that, then run the dining philosophers
  test [OPTION...]  that, then build and run the tests; options go to ctest
  package           that, then make build/pada_*.deb
  install [PKG...]  only install the packages that the build needs, and these
END
}

build_packages=(g++ cmake ninja-build ccache lld llvm-19-dev libboost-context-dev libcli11-dev libfmt-dev
  libgtest-dev libgmock-dev librapidcheck-dev libzstd-dev zlib1g-dev)
packaging_packages=(dpkg-dev file)

install_packages() {
  local package missing=()
  for package in "${build_packages[@]}" "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes)
  if ! command -v apt-get >/dev/null; then
    echo "setup.sh: this script is for Debian 12. Elsewhere, install the equivalents of: ${missing[*]}" >&2
    echo "and run: cmake -G Ninja -B build && cmake --build build" >&2
    exit 1
  elif ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "setup.sh: sudo is not here, so as root run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing ${missing[*]}"
  "${apt[@]}" update
  "${apt[@]}" install --no-install-recommends "${missing[@]}"
}

build_target() {
  [[ -f build/build.ninja ]] || cmake -G Ninja -S . -B build
  cmake --build build --parallel "$(nproc)" --target "$1"
}

case "${1:-build}" in
  build)
    install_packages
    build_target installable
    ;;
  philosophers)
    install_packages
    build_target installable
    build/pada run examples/philosophers/status_po.pada
    ;;
  test)
    install_packages "${packaging_packages[@]}" gdb gnat python3
    build_target all
    ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
    ;;
  package)
    install_packages "${packaging_packages[@]}"
    build_target installable
    (cd build && cpack)
    ;;
  install) install_packages "${@:2}" ;;
  -h | --help) usage ;;
  *)
    usage >&2
    exit 2
    ;;
esac
