# shellcheck shell=bash
# Gazebo Harmonic: the machine's, or else conda-forge's in the cache. Then our plug-in for it.

GAZEBO_PACKAGES=(gz-sim8=8.10.0 dartsim-cpp=6.16 pkg-config)
# The variables with which the plug-in is built.
GAZEBO_BUILD=()

has_harmonic() {
  local gz prefix
  gz=$(command -v gz) || return 1
  # A conda environment may be on the PATH without being activated.
  prefix=$(dirname "$(dirname "$(readlink -f "$gz")")")
  [ ! -f "$prefix/lib/pkgconfig/gz-sim8.pc" ] || export PKG_CONFIG_PATH="$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}"
  "$ROOT/gazebo/build" --check && return
  echo "astrobed: $gz is not used, since pkg-config finds no gz-sim8: it is not Harmonic with its headers" >&2
  return 1
}

install_harmonic() {
  local installer=(env -u PYTHONPATH -u LD_LIBRARY_PATH "$VENV/bin/python" "$ROOT/scripts/conda_install.py")
  rm -rf "$1"
  mkdir -p "$1/launcher"
  step "asking conda-forge for Gazebo Harmonic" "${installer[@]}" plan "$1" "${GAZEBO_PACKAGES[@]}"
  echo "astrobed: Gazebo Harmonic needs $(tail -n 1 "$CACHE/step.log"), and about 3 GB in $1"
  step "installing Gazebo Harmonic" "${installer[@]}" install "$1" "${GAZEBO_PACKAGES[@]}"
  # Only this goes on the PATH, since the prefix has a Python of its own. ROS's libraries must not take the place of Gazebo's.
  cat >"$1/launcher/gz" <<'SCRIPT'
#!/bin/sh
prefix=$(dirname "$(dirname "$(readlink -f "$0")")")/prefix
unset LD_LIBRARY_PATH PYTHONPATH PYTHONHOME RUBYLIB RUBYOPT
export PATH="$prefix/bin:$PATH" GZ_CONFIG_PATH="$prefix/share/gz"
export OGRE_RESOURCE_PATH="$prefix/lib/OGRE" OGRE2_RESOURCE_PATH="$prefix/lib/OGRE-Next"
exec gz "$@"
SCRIPT
  chmod +x "$1/launcher/gz"
}

# Puts `gz` on the PATH and the plug-in on Gazebo's.
need_gazebo() {
  local folder plugin="$CHECKOUT/gazebo" VENV
  folder="$CACHE/gazebo-$(digest <<<"${GAZEBO_PACKAGES[*]}")"
  if [ "$(command -v gz)" = "$folder/launcher/gz" ] || ! has_harmonic; then
    [ -f "$folder/done" ] || need_venv conda
    once "$folder/done" yes install_harmonic "$folder"
    export PATH="$folder/launcher:$PATH" GZ_IP="${GZ_IP:-127.0.0.1}"
    GAZEBO_BUILD=(PKG_CONFIG="$folder/prefix/bin/pkg-config" PKG_CONFIG_PATH="$folder/prefix/lib/pkgconfig" AMENT_PREFIX_PATH=)
  fi
  once "$plugin/done" "$(contents "${RUST_SOURCES[@]}" gazebo) $(stat -Lc '%n %Y' "$(command -v gz)")" build_plugin "$plugin"
  export GZ_SIM_SYSTEM_PLUGIN_PATH="$plugin${GZ_SIM_SYSTEM_PLUGIN_PATH:+:$GZ_SIM_SYSTEM_PLUGIN_PATH}"
}

build_plugin() {
  claim_target
  need_program g++ g++
  step "building the plug-in for Gazebo" env "${GAZEBO_BUILD[@]}" "$ROOT/gazebo/build" "$1"
}
