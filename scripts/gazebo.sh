# shellcheck shell=bash
# Gazebo: the installed Harmonic, or our test server on Debian's Fortress libraries. Then the bridge to it.

has_harmonic() {
  local prefix prefixes folder
  command -v gz >/dev/null || return 1
  # ROS 2 Jazzy keeps its copy of Gazebo out of pkg-config's sight.
  IFS=: read -ra prefixes <<<"$ASTROBED_ROS_PREFIXES"
  for prefix in "${prefixes[@]}"; do
    for folder in "$prefix"/opt/gz_*_vendor/lib/pkgconfig; do
      [ ! -d "$folder" ] || export PKG_CONFIG_PATH="${PKG_CONFIG_PATH:+$PKG_CONFIG_PATH:}$folder"
    done
  done
  need_program pkg-config pkg-config
  pkg-config --exists gz-transport13 && return
  echo "astrobed: \`gz\` is installed, but pkg-config finds no gz-transport13, so it is not Harmonic with its headers" >&2
  return 1
}

build_test_server() {
  local packages=(libignition-transport-dev ignition-transport-cli libignition-physics-dev libsdformat-dev pkg-config)
  need_program g++ g++
  need_program make make
  need_program cmake cmake
  [ "$(dpkg-query -W -f '${db:Status-Status}\n' "${packages[@]}" 2>&1 | sort -u)" = installed ] ||
    install_system_packages "${packages[@]}"
  pkg-config --exists ignition-transport11 ||
    fail "the test server needs Fortress's libraries, as Debian 12 has them; install Gazebo Harmonic instead"
  rm -rf "$1"
  # With ROS out of sight, which has its own copies of some libraries.
  step "configuring the Gazebo test server" env -u CMAKE_PREFIX_PATH cmake -S "$ROOT/gazebo" -B "$1"
  step "building the Gazebo test server" env -u LD_LIBRARY_PATH cmake --build "$1" --parallel 3
}

use_test_server() {
  local server
  server="$CACHE/gazebo-$(contents gazebo)"
  echo "astrobed: Gazebo Harmonic is not installed, so our test server stands in for it: see docs/gazebo.md" >&2
  once "$server/done" yes build_test_server "$server"
  export PATH="$server:$PATH" IGN_IP="${IGN_IP:-127.0.0.1}"
}

build_bridge() {
  claim_target
  step "building gazebo_bridge (a few minutes the first time)" colcon_nodes
}

# After need_nodes.
need_gazebo() {
  if has_harmonic; then
    GAZEBO=harmonic
  else
    GAZEBO=fortress
    use_test_server
  fi
  # Inside the installation, which each build of the nodes begins afresh.
  once "$CHECKOUT/install/bridge.done" "$GAZEBO" build_bridge
}
