# shellcheck shell=bash
# ./test install: each way of installing the last commit, and then a run from an empty folder with the sources gone.

INSTALLS="$CACHE/installs"

# as_a_stranger SCRIPT: runs it in an empty folder, where the checkout and what ./run built are out of sight.
as_a_stranger() {
  local empty
  empty=$(mktemp -d "$INSTALLS/empty-XXXX")
  # shellcheck disable=SC2016 # The inner shell expands these.
  (cd "$empty" && isolated env -u ASTROBED -u ASTROBED_CONFIG_DIR bash -ec '
    for hidden in "${@:2}"; do [ ! -d "$hidden" ] || mount -t tmpfs tmpfs "$hidden"; done
    eval "$1"' stranger "$1" "$ROOT" "$CHECKOUT" "$CACHE"/messages-* "$CACHE/target" "$INSTALLS/target")
}

# flies_on_nodes PREFIX
flies_on_nodes() {
  as_a_stranger ". $(printf %q "$1")/local_setup.bash
    astrobed new mine --from slew
    astrobed launch mine.yaml --out flown
    astrobed replay flown --rerun controller
    example=\$(dirname \"\$(command -v astrobed)\")/../share/astrobed/examples/controller.py
    astrobed launch pointing controller:=\$example --no-record"
}

# Runs a command for which colcon has its plug-in for cargo, as on any computer that builds other ROS packages in Rust.
with_colcon_cargo() (
  need_venv colcon_cargo
  # shellcheck disable=SC2153 # need_venv sets it.
  PYTHONPATH="${PYTHONPATH:+$PYTHONPATH:}$(echo "$VENV"/lib/python3*/site-packages)" "$@"
)

# install_by_colcon LAYOUT ARGUMENT...
install_by_colcon() (
  local workspace="$INSTALLS/$1"
  need_base_ros
  git clone --quiet "file://$ROOT" "$workspace/src/astrobed" && cd "$workspace" &&
    { has_ros_package tf2_msgs || cp -r "$ROOT/scripts/tf2_msgs" src; } &&
    step "colcon build ${*:2}" colcon build "${@:2}" --cmake-args -DGAZEBO=none \
      "-DCARGO_TARGET_DIR=$INSTALLS/target" "-DPython3_EXECUTABLE=$(command -v python3)" &&
    isolated env -u ASTROBED_CONFIG_DIR colcon test "${@:2}" --packages-select astrobed --return-code-on-test-failure &&
    colcon test-result | grep -E ' [1-9][0-9]* tests, 0 errors, 0 failures' &&
    rm -rf src build && flies_on_nodes "$workspace/install"
)

install_by_archive() (
  local archive
  archive=$("$ROOT/scripts/archive" "$INSTALLS") && mkdir "$INSTALLS/unpacked" &&
    tar --extract --file "$archive" --directory "$INSTALLS/unpacked" --strip-components=1 &&
    as_a_stranger "env -i $(printf %q "$INSTALLS")/unpacked/bin/astrobed sim pointing" &&
    need_base_ros && flies_on_nodes "$INSTALLS/unpacked"
)

install_by_cargo() {
  local cargo_home=${CARGO_HOME:-$HOME/.cargo} source="$INSTALLS/astrobed-install-test"
  git clone --quiet --bare "file://$ROOT" "$source" &&
    (step "cargo install" env -u AMENT_PREFIX_PATH -u LD_LIBRARY_PATH -u ROS_DISTRO \
      cargo install --locked --git "file://$source" --root "$INSTALLS/cargo" --target-dir "$INSTALLS/target" astrobed) &&
    rm -rf "$source" "$cargo_home"/git/{db,checkouts}/astrobed-install-test-* &&
    as_a_stranger "astrobed() { env -i $(printf %q "$INSTALLS")/cargo/bin/astrobed \"\$@\"; }
      astrobed --version
      astrobed sim servicer
      astrobed new problem --from sun_avoidance
      astrobed plan slew problem.yaml --out slew.csv"
}

# pip_installs NAME WHAT: in a new environment, whose package must then agree with our command to the bit.
pip_installs() {
  local venv="$INSTALLS/$1"
  python3 -m venv "$venv" && (step "pip install $2" env CARGO_TARGET_DIR="$INSTALLS/target" "$venv/bin/pip" install "$2") &&
    as_a_stranger "cd $(printf %q "$INSTALLS") && unset PYTHONPATH LD_LIBRARY_PATH AMENT_PREFIX_PATH ASTROBED_PYTHON
      $1/bin/astrobed sim pointing --out $1/by-command
      $1/bin/python -c 'import astrobed; assert astrobed.run(\"pointing\", out=\"$1/by-script\").passed'
      cmp expected/bag/bag_0.mcap $1/by-command/bag/bag_0.mcap
      cmp expected/bag/bag_0.mcap $1/by-script/bag/bag_0.mcap
      $1/bin/astrobed campaign examples/attitude_law.yaml --runs 4 --out $1/campaign
      $1/bin/python -c 'import astrobed, gymnasium; gymnasium.make(\"astrobed/FreeFlyer-v0\").reset()'"
}

install_by_pip() (
  local source="$INSTALLS/source"
  need_command && "$ASTROBED" sim pointing --out "$INSTALLS/expected" || return
  unset PYTHONPATH PYO3_NO_PYTHON PYO3_BUILD_EXTENSION_MODULE
  git clone --quiet "file://$ROOT" "$source" && cp -r "$source/examples/python" "$INSTALLS/examples" &&
    (step "building a wheel" env CARGO_TARGET_DIR="$INSTALLS/target" \
      python3 -m pip wheel --no-deps --wheel-dir "$INSTALLS/wheels" "$source") &&
    pip_installs from-wheel "$INSTALLS"/wheels/astrobed-*.whl && pip_installs from-git "git+file://$source"
)

# test_install [WAY...]
test_install() {
  local way ways=("$@")
  [ $# -gt 0 ] || ways=(archive cargo pip isolated merged)
  need_program git git
  need_program ip iproute2
  claim_target
  git diff --quiet HEAD || echo "WARNING: colcon, cargo and pip install the last commit, without your changes." >&2
  mkdir -p "$INSTALLS"
  find "$INSTALLS" -mindepth 1 -maxdepth 1 -not -name target -exec rm -rf {} +
  # Its own, since r2r is bound again for each workspace. It starts with the libraries that are built already.
  [ -d "$INSTALLS/target" ] || cp -a "$CARGO_TARGET_DIR" "$INSTALLS/target"
  for way in "${ways[@]}"; do
    rm -rf "$INSTALLS"/target/release/.fingerprint/astrobed*
    case $way in
      archive | cargo | pip) check "$way" "install_by_$way" ;;
      isolated) check isolated install_by_colcon isolated ;;
      merged) check merged with_colcon_cargo install_by_colcon merged --merge-install ;;
      *) fail "there is no way \`$way\`: give archive, cargo, pip, isolated or merged" ;;
    esac
  done
}
