cmake_minimum_required(VERSION 3.20)
project(astrobed_gazebo_test_server CXX)

find_package(PkgConfig REQUIRED)
pkg_check_modules(transport REQUIRED IMPORTED_TARGET ignition-transport11)
find_path(physics_headers ignition/physics/ForwardStep.hh PATH_SUFFIXES ignition/physics5 REQUIRED)
find_path(plugin_headers ignition/plugin/Loader.hh PATH_SUFFIXES ignition/plugin1 REQUIRED)
find_path(sdf_headers sdf/Root.hh PATH_SUFFIXES ignition/sdformat12 sdformat-12.3 REQUIRED)
find_path(utils_headers ignition/utils/ImplPtr.hh PATH_SUFFIXES ignition/utils1 REQUIRED)
find_path(eigen_headers Eigen/Geometry PATH_SUFFIXES eigen3 REQUIRED)
find_library(dart_plugin ignition-physics5-dartsim-plugin REQUIRED)

add_executable(astrobed-gazebo-test-server src/main.cc src/physics.cc src/systems.cc)
target_compile_features(astrobed-gazebo-test-server PRIVATE cxx_std_17)
target_compile_options(astrobed-gazebo-test-server PRIVATE -O1 -Wall -Wextra -Werror)
target_compile_definitions(astrobed-gazebo-test-server PRIVATE "DART_PLUGIN=\"${dart_plugin}\"")
target_include_directories(astrobed-gazebo-test-server SYSTEM PRIVATE
  ${physics_headers} ${plugin_headers} ${sdf_headers} ${utils_headers} ${eigen_headers})
target_link_libraries(astrobed-gazebo-test-server PRIVATE
  PkgConfig::transport ignition-physics5 ignition-plugin1 ignition-plugin1-loader sdformat12)
