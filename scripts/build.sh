# shellcheck shell=bash
# Builds this checkout's programs into the cache, when their sources have changed.

# shellcheck source=scripts/setup.sh
. "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
# shellcheck source=scripts/ros.sh
. "$ROOT/scripts/ros.sh"
# shellcheck source=scripts/gazebo.sh
. "$ROOT/scripts/gazebo.sh"

CHECKOUT="$CACHE/checkout-$(digest <<<"$ROOT")"
ASTROBED="$CHECKOUT/astrobed"
RUST_SOURCES=(rust-toolchain.toml Cargo.toml Cargo.lock crates)
export CARGO_TARGET_DIR="$CACHE/target"
# rustup reads the file only inside the checkout, and both ./run and colcon may call cargo from another folder.
PINNED_RUST=$(sed -n 's/^channel = "\(.*\)"$/\1/p' "$ROOT/rust-toolchain.toml")
export RUSTUP_TOOLCHAIN=${RUSTUP_TOOLCHAIN:-$PINNED_RUST}
# Shipped scenarios are read from the checkout, so that editing one needs no build.
export ASTROBED_CONFIG_DIR="$ROOT/config"
# Python components run in the user's own Python, which is noted before ROS puts another first on the path.
export ASTROBED_OWN_PYTHON=${ASTROBED_OWN_PYTHON:-${ASTROBED_PYTHON:-$(command -v python3 || true)}}
export ASTROBED_PYTHON="$ROOT/scripts/python"
# The extension module is for any Python from 3.11 on, so its build need not depend on the one that is on the path.
export PYO3_NO_PYTHON=1 PYO3_BUILD_EXTENSION_MODULE=1

# All checkouts share the built dependencies. Cargo judges our own crates by file times alone,
# so it must forget what another checkout built.
claim_target() {
  command -v cargo >/dev/null || PATH="$HOME/.cargo/bin:$PATH"
  command -v cargo >/dev/null || fail "Rust $PINNED_RUST is needed: see rustup.rs"
  need_program cc gcc
  mkdir -p "$CARGO_TARGET_DIR" "$CHECKOUT"
  if [ "$(cat "$CARGO_TARGET_DIR/owner" 2>/dev/null)" != "$ROOT" ]; then
    rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/astrobed*
    echo "$ROOT" >"$CARGO_TARGET_DIR/owner"
  fi
}

# By a rename, so that a table's stop finds a whole program at every moment.
install_command() {
  install "$1" "$ASTROBED.new"
  mv "$ASTROBED.new" "$ASTROBED"
}

# With the whole workspace selected, dependencies get the features that the nodes need too, and are built once.
build_command() {
  claim_target
  step "building the astrobed command (a few minutes the first time)" \
    cargo build --release --locked --manifest-path "$ROOT/Cargo.toml" --workspace --bin astrobed
  install_command "$CARGO_TARGET_DIR/release/astrobed"
}

need_command() {
  once "$CHECKOUT/command.done" "$(contents "${RUST_SOURCES[@]}")" build_command
}

build_extension() {
  claim_target
  step "building the Python package" cargo build --release --locked --manifest-path "$ROOT/Cargo.toml" --workspace --lib
  install "$CARGO_TARGET_DIR/release/lib_native.so" "$CHECKOUT/_native.so"
}

# It holds links, so that editing a Python file needs no step.
link_package() {
  rm -rf "$CHECKOUT/python" && mkdir -p "$CHECKOUT/python"
  cp -rs "$ROOT/python/astrobed" "$CHECKOUT/python"
  ln -s "$CHECKOUT/_native.so" "$CHECKOUT/python/astrobed/_native.abi3.so"
}

# Puts the Python package on PYTHONPATH.
need_package() {
  once "$CHECKOUT/extension.done" "$(contents "${RUST_SOURCES[@]}" python/Cargo.toml python/src)" build_extension
  once "$CHECKOUT/package.done" "$(find "$ROOT/python/astrobed" -not -path '*__pycache__*' | LC_ALL=C sort | digest)" link_package
  [[ :${PYTHONPATH:-}: == *":$CHECKOUT/python:"* ]] || export PYTHONPATH="$CHECKOUT/python${PYTHONPATH:+:$PYTHONPATH}"
}

# colcon_nodes ARGUMENT...
colcon_nodes() {
  # Without the nodes' own layer, because r2r binds everything again when these change.
  AMENT_PREFIX_PATH=${AMENT_PREFIX_PATH#"$CHECKOUT/install:"} CMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH#"$CHECKOUT/install:"} \
    colcon_build "$CHECKOUT" --base-paths "$ROOT/nodes" "$@" \
    --cmake-args "-DCARGO_TARGET_DIR=$CARGO_TARGET_DIR" -DGAZEBO=none "-DPython3_EXECUTABLE=$(command -v python3)"
}

build_nodes() {
  local sources
  sources=$(contents "${RUST_SOURCES[@]}")
  claim_target
  [ -n "${LIBCLANG_PATH:-}" ] || /sbin/ldconfig -p | grep libclang >/dev/null || install_system_packages libclang-dev
  rm -rf "$CHECKOUT/build" "$CHECKOUT/install"
  step "building the ROS 2 nodes (several minutes the first time)" colcon_nodes
  install_command "$CHECKOUT/install/bin/astrobed"
  echo "$sources" >"$CHECKOUT/command.done"
}

need_nodes() {
  local installed=(nodes launch examples platforms firmware config/{lock_step,quick_resend,real_time,real_time_localhost}.xml)
  need_ros
  once "$CHECKOUT/nodes.done" "$(contents "${RUST_SOURCES[@]}" "${installed[@]}") $AMENT_PREFIX_PATH" build_nodes
  need_command
  overlay "$CHECKOUT/install"
  printf 'export %q\n' "AMENT_PREFIX_PATH=$AMENT_PREFIX_PATH" "LD_LIBRARY_PATH=$LD_LIBRARY_PATH" >"$CHECKOUT/ros.env.$$"
  # shellcheck disable=SC2016 # It is expanded when the file is read.
  [ -z "${_ROS_WHEELS_BOOTSTRAP_COMPLETE:-}" ] ||
    echo 'export ROS_AUTOMATIC_DISCOVERY_RANGE="${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}"' >>"$CHECKOUT/ros.env.$$"
  mv "$CHECKOUT/ros.env.$$" "$CHECKOUT/ros.env"
}

# Sets ASTROBED to a program that is built already, whatever has been edited since: this checkout's, or else another's.
use_last_build() {
  local folder
  for folder in "$CHECKOUT" "$CACHE"/checkout-*; do
    if [ -x "$folder/astrobed" ] && [ -f "$folder/ros.env" ]; then
      # shellcheck source=/dev/null
      . "$folder/ros.env"
      ASTROBED="$folder/astrobed"
      return
    fi
  done
  [ -x "$ASTROBED" ] || ASTROBED=$(command -v astrobed)
}

build_manual() {
  rm -rf "$MANUAL"
  step "building the manual" env -u PYTHONPATH PYTHONDONTWRITEBYTECODE=1 "$VENV/bin/sphinx-build" --fail-on-warning \
    --doctree-dir "$MANUAL/.trees" "$ROOT/docs" "$MANUAL"
}

# Sets MANUAL to the folder of the manual's site.
need_manual() {
  local VENV
  export MANUAL="$CHECKOUT/manual"
  need_venv manual
  once "$CHECKOUT/manual.done" "$(cd "$ROOT" && sha256sum docs/* | digest)" build_manual
}
