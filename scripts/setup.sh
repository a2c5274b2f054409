# shellcheck shell=bash
# The cache, and the steps that fill it. All of it talks on standard error.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=$(readlink -m "${ASTROBED_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/astrobed}")

fail() {
  echo "astrobed: $*" >&2
  exit 2
}

digest() { sha256sum | cut -c1-16; }

# A digest of the names and contents of these files and folders of the project.
contents() {
  (cd "$ROOT" && find "$@" \( -path 'examples/*/target' -o -path 'examples/*/results' -o -path 'examples/*/Cargo.lock' \) \
    -prune -o -type f -not -name '*.pyc' -not -name '*.npz' -not -name '*.png' -print0 | LC_ALL=C sort -z | xargs -0 sha256sum) | digest
}

# once STAMP_FILE VALUE COMMAND...: runs the command unless the stamp holds the value. One such runs at a time.
once() {
  local stamp=$1 value=$2
  shift 2
  [ "$(cat "$stamp" 2>/dev/null)" != "$value" ] || return 0
  mkdir -p "$CACHE" || fail "cannot make the cache folder $CACHE; set ASTROBED_CACHE to another"
  (
    flock -n 9 || { echo "astrobed: waiting for another set-up to finish" >&2 && flock 9; }
    if [ "$(cat "$stamp" 2>/dev/null)" != "$value" ]; then
      rm -f "$stamp"
      "$@"
      mkdir -p "$(dirname "$stamp")"
      echo "$value" >"$stamp"
    fi
  ) 9>"$CACHE/lock" </dev/null >&2
}

# step TITLE COMMAND...: shows the time taken and the command's latest line, and its last lines if it fails.
step() {
  local title=$1 log="$CACHE/step.log" began=$SECONDS ticker status=0 latest
  shift
  echo "astrobed: $title"
  : >"$log"
  (
    exec 9>&-
    while sleep 1 && kill -0 $$ 2>/dev/null; do
      latest=$(tail -n 1 "$log" | tr -cd '[:print:]' | sed 's/^ *//' | cut -c1-64)
      if [ -t 2 ]; then
        printf '\r\033[K  %4d s  %s' $((SECONDS - began)) "$latest"
      elif (((SECONDS - began) % 20 == 0)); then
        printf '  %4d s  %s\n' $((SECONDS - began)) "$latest"
      fi
    done
  ) &
  ticker=$!
  "$@" >"$log" 2>&1 || status=$?
  kill "$ticker" 2>/dev/null || true
  [ ! -t 2 ] || printf '\r\033[K'
  [ "$status" -eq 0 ] || { tail -n 60 "$log" && fail "failed: $title (the whole log is $log)"; }
}

# Installs Debian packages where that needs no password, and otherwise says what to install.
install_system_packages() {
  local as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo -n)
  if ! command -v apt-get >/dev/null || ! "${as_root[@]}" true 2>/dev/null; then
    fail "missing system packages. On Debian or Ubuntu: sudo apt-get install $*"
  fi
  mkdir -p "$CACHE"
  step "updating the package lists" "${as_root[@]}" apt-get update >&2
  step "installing $*" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "$@" >&2
}

# need_program PROGRAM DEBIAN_PACKAGE
need_program() {
  command -v "$1" >/dev/null || install_system_packages "$2"
}

# make_venv FOLDER NAME: a Python environment with scripts/requirements/NAME.txt.
make_venv() {
  need_program python3 python3
  python3 -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' ||
    fail "python3 is $(python3 --version), and the locked wheels need 3.11 to 3.13"
  python3 -c 'import ensurepip' 2>/dev/null || install_system_packages python3-venv
  rm -rf "$1"
  python3 -m venv "$1"
  step "installing the Python packages of scripts/requirements/$2.txt into $1" \
    env -u PYTHONPATH "$1/bin/pip" install --no-deps --no-compile --require-hashes -r "$ROOT/scripts/requirements/$2.txt"
}

# need_venv NAME: sets VENV to that environment.
need_venv() {
  VENV="$CACHE/$1-$(contents "scripts/requirements/$1.txt")"
  once "$VENV/done" yes make_venv "$VENV" "$1"
}
