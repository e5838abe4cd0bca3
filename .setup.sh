# shellcheck shell=bash
# What ./gmfg, tests/run and .ci/run share: installing packages, and building.

# shellcheck disable=SC2034
build_packages=(g++ cmake ninja-build libboost-dev libboost-program-options-dev libyaml-cpp-dev libtbb-dev
  libhwy-dev libfmt-dev nlohmann-json3-dev librandom123-dev libmuparser-dev libpugixml-dev zlib1g-dev
  libeigen3-dev libminizip-dev libutf8proc-dev libjs-d3)

# shellcheck disable=SC2034
test_packages=(doctest-dev librapidcheck-dev chromium chromium-driver clang libc++-dev libc++abi-dev make git
  dpkg-dev file locales openmpi-bin mpich ccache python3-dev)

# need_packages NAME...: installs those that are missing. Without apt, it can only name them.
need_packages() {
  local missing=() name root=()
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "gmfg: this system has no apt. If a step fails, install the equivalents of: $*" >&2
    return
  fi
  for name in "$@"; do
    [[ $(dpkg-query -W -f ' ${db:Status-Status}' "$name" 2>/dev/null) == *" installed"* ]] || missing+=("$name")
  done
  ((${#missing[@]})) || return 0
  echo "gmfg: installing missing Debian packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "gmfg: that needs root; run: apt-get install ${missing[*]}" >&2 && return 1; }
    root=(sudo)
  fi
  # One unreachable source fails the update, yet the packages may still install.
  "${root[@]}" apt-get update -qq >&2 || true
  "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# need_python NAME REQUIREMENTS: installs pinned packages from PyPI into the environment build/NAME.
need_python() {
  local folder=${checkout:?}/build/$1 requirements=$2
  if cmp -s "$requirements" "$folder/requirements.txt" && "$folder/bin/python" -m pip --version &>/dev/null; then return; fi
  need_packages python3-venv ca-certificates
  echo "gmfg: installing the Python packages of $requirements" >&2
  /usr/bin/python3 -m venv --clear "$folder"
  "$folder/bin/python" -m pip install --requirement "$requirements" >"$folder/install.log" 2>&1 ||
    { cat "$folder/install.log" >&2 && return 1; }
  cp "$requirements" "$folder/requirements.txt"
}

# build FOLDER TARGET [CMAKE_OPTION...]: silent when there is nothing to do.
build() {
  local folder=$1 target=$2 generator=()
  shift 2
  mkdir -p "$folder"
  (
    if command -v flock >/dev/null; then flock 9; fi
    if (($#)) || [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
      if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
      cmake -S "${checkout:?}" -B "$folder" "${generator[@]}" "$@" >"$folder/configure.log" 2>&1 ||
        { cat "$folder/configure.log" >&2 && exit 1; }
    fi
    if [[ ! -x $folder/bin/gmfg ]]; then echo "gmfg: building into $folder, which takes a few minutes" >&2; fi
    if [[ -t 2 && ! -x $folder/bin/gmfg ]]; then
      cmake --build "$folder" --target "$target" --parallel "$(nproc)" >&2
    else
      cmake --build "$folder" --target "$target" --parallel "$(nproc)" >"$folder/build.log" 2>&1 ||
        { cat "$folder/build.log" >&2 && exit 1; }
    fi
  ) 9>"$folder/.lock"
}
