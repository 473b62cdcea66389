# Sourced by each check of .ci/portability: where things are kept, and how a wheel is cross-built.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
checkout=$PWD
export DEBIAN_FRONTEND=noninteractive OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1
unset PYTHONPATH PYTHONDONTWRITEBYTECODE SPELAGENT_SIMD

# Downloads and builds stay in this folder if it is named, and a second run is then much quicker.
if [[ -z ${SPELAGENT_PORTS_CACHE:-} ]]; then
  SPELAGENT_PORTS_CACHE=$(mktemp -d)
  trap 'rm -rf "$SPELAGENT_PORTS_CACHE"' EXIT
fi
cache=$(realpath --canonicalize-missing "$SPELAGENT_PORTS_CACHE")
export SPELAGENT_PORTS_CACHE=$cache
work=$cache/$(basename "$0")
mkdir -p "$work"

# needs COMMAND PACKAGE: installs a Debian package unless its command is there.
needs() { command -v "$1" >/dev/null || { apt-get update -qq && apt-get install -yqq "$2"; }; }

# once NAME INPUT COMMAND...: runs the command, unless it has succeeded before with the same input.
once() {
  local stamp=$work/$1.done input=$2
  shift 2
  [[ -e $stamp && $(<"$stamp") == "$input" ]] && return
  "$@"
  echo "$input" >"$stamp"
}

requirements() { python3 "$checkout/.ci/platforms/requirements.py" "$@"; }

# Puts this machine's Python on the PATH, with the tools that build a wheel.
use_build_tools() {
  local tools
  tools=$(requirements --build)
  [[ -x $cache/tools/bin/python ]] || python3 -m venv "$cache/tools"
  export PATH=$cache/tools/bin:$PATH
  once tools "$tools" pip install --quiet --requirement <(echo "$tools") cmake ninja uv
  export UV_CACHE_DIR=$cache/uv UV_SYSTEM_CERTS=1
  if command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_DIR=$cache/ccache CCACHE_NOHASHDIR=1
  fi
}

# Sets `sources` to a copy of the checkout in which only changed files have a new date. The build
# folders then stay valid for any clone, and edits made during a check do not reach it.
copy_sources() {
  needs rsync rsync
  sources=$work/sources
  rsync --recursive --checksum --perms --delete --exclude .git --filter ":- .gitignore" \
    "$checkout/" "$sources"
}

# build_wheel NAME=VALUE...: builds with these CMake settings, and sets `wheel` to the file.
build_wheel() {
  copy_sources
  rm -rf "$work/wheel"
  pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$work/wheel" "$sources" \
    -Cbuild-dir="$work/build" -Ccmake.define.SPELAGENT_WERROR=ON "${@/#/-Ccmake.define.}"
  wheel=$(echo "$work"/wheel/*.whl)
}

# cross_build_wheel PLATFORM_TAG MODULE_SUFFIX NAME=VALUE...: the same, for another platform.
cross_build_wheel() {
  _PYTHON_HOST_PLATFORM=$1 SKBUILD_CMAKE_PYTHON_HINTS=false build_wheel "${@:3}" \
    PYBIND11_USE_CROSSCOMPILING=ON PYTHON_MODULE_EXTENSION="$2" PYTHON_IS_DEBUG=OFF \
    PYTHON_MODULE_DEBUG_POSTFIX=
}

# install_for PLATFORM FOLDER REQUIREMENT...: unpacks another platform's wheels for Python 3.11.
install_for() {
  uv pip install --quiet --python-platform "$1" --python-version 3.11 --only-binary :all: \
    --target "$2" "${@:3}"
}

# require_linux_bits PYTHON...: the results of this Python must be those of Linux on x86-64.
# SPELAGENT_LINUX_BITS may name a file that bits.py printed for this code, which saves a build.
require_linux_bits() {
  local expected=${SPELAGENT_LINUX_BITS:-$cache/linux/bits.txt}
  [[ -n ${SPELAGENT_LINUX_BITS:-} ]] || "$checkout/.ci/platforms/linux"
  (cd "$sources" && "$@" .ci/platforms/bits.py) | tr -d '\r' >"$work/bits.txt"
  diff "$expected" "$work/bits.txt"
  echo "All $(wc -l <"$expected") columns have Linux's bits."
}

# run_tests CHOICE PYTHON...: runs pytest with the words of SPELAGENT_PORTS_TESTS, or else CHOICE.
run_tests() {
  local choice
  read -ra choice <<<"${SPELAGENT_PORTS_TESTS:-$1}"
  cd "$sources"
  "${@:2}" -m pytest -q -rfEs -p no:cacheprovider --numprocesses auto --dist worksteal "${choice[@]}"
}
