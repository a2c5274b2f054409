cmake_minimum_required(VERSION 3.20)
project(astrobed NONE)

set(nodes
  dynamics navigation platform_reference attitude_reference slew_planner docking_guidance sequencer controller cm_estimator recorder
  component spawner gazebo_bridge air_bearing table_emulator table_operator player)

file(STRINGS distributions.txt distributions)
set(distribution "$ENV{ROS_DISTRO}")
if(NOT distribution IN_LIST distributions)
  list(JOIN distributions " " known)
  message(FATAL_ERROR "ROS_DISTRO is `${distribution}`, and astrobed's nodes need one of ${known}. Source one of those.")
endif()

find_package(ament_cmake REQUIRED)
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
get_filename_component(root "${PROJECT_SOURCE_DIR}/.." REALPATH)
set(CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds")
set(GAZEBO auto CACHE STRING "Whether to build the plug-in for Gazebo: harmonic, none or auto")

# r2r binds the packages named here, and binds again only when the list changes.
# So the list ends in a digest of our messages: stale bindings would corrupt data silently.
# A package that is not installed is passed over, as service_msgs is on Humble.
set(interfaces
  action_msgs astrobed_msgs builtin_interfaces diagnostic_msgs geometry_msgs nav_msgs rcl_interfaces rosgraph_msgs
  sensor_msgs service_msgs std_msgs std_srvs tf2_msgs unique_identifier_msgs visualization_msgs)
file(GLOB messages CONFIGURE_DEPENDS "${root}/msg/*/*")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${messages})
set(digest "")
foreach(message IN LISTS messages)
  file(READ "${message}" text)
  string(SHA256 digest "${digest}${text}")
endforeach()
list(JOIN interfaces "$<SEMICOLON>" filter)

set(cargo "${CMAKE_COMMAND}" -E env "IDL_PACKAGE_FILTER=${filter}$<SEMICOLON>${digest}" "${CARGO}")
set(options --release --locked --manifest-path "${root}/Cargo.toml" --target-dir "${CARGO_TARGET_DIR}")
add_custom_target(programs ALL COMMAND ${cargo} build ${options} --workspace --bins VERBATIM)

add_custom_target(clippy COMMAND ${cargo} clippy ${options} --workspace --all-targets -- -D warnings VERBATIM)

if(GAZEBO STREQUAL auto)
  execute_process(COMMAND "${root}/gazebo/build" --check RESULT_VARIABLE is_missing)
  if(is_missing)
    message(STATUS "pkg-config finds no gz-sim8, so the plug-in for Gazebo is left out")
    set(GAZEBO none)
  endif()
endif()
if(NOT GAZEBO STREQUAL none)
  add_custom_target(plugin ALL VERBATIM
    COMMAND "${CMAKE_COMMAND}" -E env "CARGO=${CARGO}" "CARGO_TARGET_DIR=${CARGO_TARGET_DIR}"
      "${root}/gazebo/build" "${PROJECT_BINARY_DIR}/plugin")
  add_dependencies(plugin programs)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/plugin/libastrobed-plant-system.so" DESTINATION lib)
  ament_environment_hooks("${root}/gazebo/plugin_path.dsv")
endif()

install(PROGRAMS "${CARGO_TARGET_DIR}/release/astrobed" DESTINATION bin)
install(PROGRAMS "${CARGO_TARGET_DIR}/release/astrobed-nodes" DESTINATION libexec/astrobed)

# One program serves every node, and takes its role from the name that it is started by.
foreach(node IN LISTS nodes)
  install(CODE "
    set(folder \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/astrobed\")
    file(MAKE_DIRECTORY \"\${folder}\")
    file(CREATE_LINK ../../libexec/astrobed/astrobed-nodes \"\${folder}/${node}\" SYMBOLIC)")
endforeach()

install(DIRECTORY "${root}/launch" "${root}/config" "${root}/examples" "${root}/platforms" "${root}/firmware"
  DESTINATION share/astrobed USE_SOURCE_PERMISSIONS PATTERN own_component EXCLUDE)
install(FILES "${root}/LICENSE" DESTINATION share/astrobed)
install(CODE "
  set(folder \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/share/bash-completion/completions\")
  file(MAKE_DIRECTORY \"\${folder}\")
  execute_process(COMMAND \"${CARGO_TARGET_DIR}/release/astrobed\" completions bash
    OUTPUT_FILE \"\${folder}/astrobed\" COMMAND_ERROR_IS_FATAL ANY)")

# For `colcon test`: the installed package flies a scenario in one process, and on its nodes.
if(BUILD_TESTING)
  set(stay_on_this_host ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST)
  if(distribution STREQUAL humble)
    set(stay_on_this_host ROS_LOCALHOST_ONLY=1)
  endif()
  foreach(way sim launch)
    add_test(NAME ${way} COMMAND "${CMAKE_INSTALL_PREFIX}/bin/astrobed" ${way} pointing)
    set_tests_properties(${way} PROPERTIES TIMEOUT 300 ENVIRONMENT ${stay_on_this_host})
  endforeach()
endif()

ament_package()
