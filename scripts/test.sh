# shellcheck shell=bash
# The parts of ./test. A failed check does not stop the others; a failed set-up does.

# shellcheck source=scripts/build.sh
. "$(dirname "${BASH_SOURCE[0]}")/build.sh"
# shellcheck source=scripts/installs.sh
. "$ROOT/scripts/installs.sh"
# shellcheck source=scripts/aarch64.sh
. "$ROOT/scripts/aarch64.sh"

ASTROBED_REFERENCE_DIR=$(readlink -m "${ASTROBED_REFERENCE_DIR:-$ROOT/tests/reference}")
export ASTROBED ASTROBED_REFERENCE_DIR
export PYTHONPYCACHEPREFIX="$CACHE/pycache" RUFF_CACHE_DIR="$CHECKOUT/ruff" MYPY_CACHE_DIR="$CHECKOUT/mypy"
export DENO_DIR="$CACHE/deno" DENO_NO_UPDATE_CHECK=1
cd "$ROOT" || exit

# Only the workspace's own crates check for overflow. "*" stands for every other package, which thus keeps the profile
# of the nodes' build and is not built again.
CARGO_TEST=(cargo test --release --locked
  --config profile.release.overflow-checks=true --config 'profile.release.package."*".overflow-checks=false')

RESULTS=()
STATUS=0

# check TITLE COMMAND...
check() {
  local title=$1 began=$SECONDS result=passed
  shift
  echo "== $title"
  "$@" || { result=FAILED && STATUS=1; }
  RESULTS+=("$(printf '%s  %-14s %4d s' "$result" "$title" $((SECONDS - began)))")
}

summarise() {
  printf '%s\n' "" "${RESULTS[@]}"
  return "$STATUS"
}

# on_files PATTERN COMMAND...: gives the command each of the project's files whose name matches.
on_files() {
  local pattern=$1
  shift
  find . -regextype posix-extended -regex '\./(\.git|(examples/.*/)?(target|results)|build|install|log)' -prune \
    -o -type f -regex "\./($pattern)" -exec "$@" {} +
}

# Runs a command where its ROS and Gazebo traffic can neither leave the machine nor meet another run's.
isolated() {
  local enter=(unshare --net --mount)
  # Fast DDS also talks through shared memory.
  local prepare=(bash -c 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"' isolated)
  local loopback=(env -u ROS_STATIC_PEERS -u ROS_DISCOVERY_SERVER -u GZ_RELAY
    ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST GZ_IP=127.0.0.1)
  # Humble knows only this older switch.
  [ "${ROS_DISTRO:-}" != humble ] || loopback+=(ROS_LOCALHOST_ONLY=1)
  [ "$(id -u)" -eq 0 ] || enter+=(--map-root-user)
  if "${enter[@]}" "${prepare[@]}" true; then
    "${enter[@]}" "${prepare[@]}" "${loopback[@]}" "$@"
  else
    echo "WARNING: NO NETWORK NAMESPACE. ROS stays on loopback, where other nodes on this machine can hear it." >&2
    "${loopback[@]}" "$@"
  fi
}

# Once only, because each call adds to the search paths.
need_ros_tests() {
  [ -z "${ROS_TESTS_READY:-}" ] || return 0
  need_program ip iproute2
  need_nodes
  ROS_TESTS_READY=yes
}

# actionlint is in neither Debian nor a wheel of its makers', so it comes from conda-forge.
lint_workflows() {
  local package=actionlint=1.7.12 folder
  if ! command -v micromamba >/dev/null; then
    echo "WARNING: THE WORKFLOWS ARE NOT CHECKED. Install micromamba, which fetches actionlint." >&2
    return
  fi
  folder="$CACHE/${package/=/-}"
  once "$folder/done" yes step "installing $package into $folder" \
    micromamba create --yes --prefix "$folder" --override-channels --channel conda-forge "$package"
  check actionlint on_files '\.github/workflows/.*\.yml' "$folder/bin/actionlint" -shellcheck "$VENV/bin/shellcheck"
}

# colcon-cargo takes each crate for a package, unless a COLCON_IGNORE hides it.
finds_only_our_packages() {
  with_colcon_cargo colcon --log-base /dev/null list --base-paths "$ROOT" | cut -f1,3 |
    diff - <(printf '%s\t(ros.ament_cmake)\n' astrobed astrobed_msgs)
}

test_lint() {
  need_venv test
  claim_target
  check rustfmt cargo fmt --all --check
  check "ruff check" "$VENV/bin/ruff" check
  check "ruff format" "$VENV/bin/ruff" format --diff
  check mypy env -u PYTHONPATH "$VENV/bin/mypy"
  check shellcheck on_files 'run|test|\.ci/run|scripts/(with-ros|archive|python)|gazebo/build|.*\.sh' "$VENV/bin/shellcheck" --external-sources
  check "deno lint" on_files '.*\.js' "$VENV/bin/deno" lint
  lint_workflows
  check "cargo doc" env RUSTDOCFLAGS="-D warnings" cargo doc --release --locked --no-deps --lib --keep-going
  need_ros_tests
  check colcon-cargo finds_only_our_packages
  check clippy colcon_nodes --cmake-target clippy
}

# cargo also succeeds when no test has the name, so the count is read.
overflow_is_checked() {
  "${CARGO_TEST[@]}" --workspace --test sim -- --ignored an_integer_overflow_panics | grep 'ok\. 1 passed'
}

test_rust() {
  claim_target
  # With the whole workspace selected, dependencies get the features of the nodes' build and are not built again.
  # `--tests` leaves out the nodes, which only colcon can build.
  check "cargo test" "${CARGO_TEST[@]}" --no-fail-fast --workspace --tests "$@"
  check "doc tests" "${CARGO_TEST[@]}" --no-fail-fast --workspace --doc "$@"
  [ $# -gt 0 ] || check overflow overflow_is_checked
}

# run_pytest NICENESS ARGUMENT...
run_pytest() {
  # A sourced ROS 2 brings pytest plug-ins of its own.
  isolated nice -n "$1" env PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 "$VENV/bin/pytest" -o "cache_dir=$CHECKOUT/pytest" "${@:2}"
}

# Tests in real time leave the processor mostly idle.
pytest_in_two_lanes() {
  local log="$CHECKOUT/other-lane.log" status=0
  export LANES_LOCK="$CHECKOUT/lanes.lock"
  run_pytest 10 -m "not real_time" >"$log" 2>&1 &
  run_pytest 0 -m real_time || status=$?
  wait $! || status=$?
  cat "$log"
  return "$status"
}

# A copy of the example is built as a lab would: outside the workspace, with the versions of our lock file.
build_example() {
  local copy="$CHECKOUT/own_component"
  claim_target
  rm -rf "$copy" && mkdir "$copy"
  cp -r examples/own_component/src Cargo.lock "$copy"
  sed "s|\.\./\.\./crates|$ROOT/crates|" examples/own_component/Cargo.toml >"$copy/Cargo.toml"
  # Unoptimised, it is built in a quarter of the time, and shows that the bytes do not depend on the profile.
  step "building examples/own_component" env CARGO_PROFILE_DEV_DEBUG=false CARGO_TARGET_DIR="$CHECKOUT/example-target" \
    cargo build --manifest-path "$copy/Cargo.toml"
}

need_example() {
  once "$CHECKOUT/example.done" "$(contents "${RUST_SOURCES[@]}" examples/own_component)" build_example
  export OWN_COMPONENT="$CHECKOUT/example-target/debug/own-component"
}

test_pytest() {
  need_venv test
  need_program chromium chromium
  need_program firefox-esr firefox-esr
  need_manual
  need_ros_tests
  need_gazebo
  need_example
  need_package
  ASTROBED_OWN_PYTHON="$VENV/bin/python"
  if [ $# -eq 0 ]; then check pytest pytest_in_two_lanes; else check pytest run_pytest 0 "$@"; fi
}

test_slurm() {
  need_venv test
  need_command
  need_package
  ASTROBED_OWN_PYTHON="$VENV/bin/python"
  need_program ip iproute2
  need_program slurmctld slurmctld
  need_program slurmd slurmd
  need_program sbatch slurm-client
  check slurm run_pytest 0 tests/slurm "$@"
}

test_learning() {
  need_venv learning
  need_ros_tests
  need_package
  ASTROBED_OWN_PYTHON="$VENV/bin/python"
  check learning run_pytest 0 --capture=no tests/learning "$@"
}

test_reference() {
  claim_target
  check reference "${CARGO_TEST[@]}" -p astrobed-sim -p astrobed-components --test reference -- --nocapture "$@"
}

test_papers() {
  need_venv test
  need_command
  claim_target
  check papers "$VENV/bin/python" -m validation "$@"
  [ $# -eq 0 ] || return 0
  check mutations env PROPTEST_CASES=1000000 "${CARGO_TEST[@]}" --workspace --tests mutated_input
  # It runs in real time, which is too long for pytest.
  need_ros_tests
  rm -rf "$CHECKOUT/conformance"
  check conformance isolated "$ASTROBED" conform --plant air_bearing --out "$CHECKOUT/conformance"
}

test_gazebo() {
  need_venv test
  need_program ip iproute2
  need_command
  need_gazebo
  check gazebo isolated "$VENV/bin/python" -m validation.gazebo "$@"
}

test_bench() {
  need_venv bench
  need_program /usr/bin/time time
  claim_target
  need_ros_tests
  need_package
  case " $* " in *"--case"*) [[ " $* " != *gazebo* ]] || need_gazebo ;; *) need_gazebo ;; esac
  check benchmarks isolated "$VENV/bin/python" -m benchmarks "$@"
}
