"""Other projects' message packages, built from their fields. In the tree, colcon would take them for the real ones."""

import hashlib
import os
import shutil
import subprocess

CMAKE = """cmake_minimum_required(VERSION 3.20)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
rosidl_generate_interfaces({name} {files} DEPENDENCIES std_msgs geometry_msgs)
ament_package()
"""
MANIFEST = """<package format="3">
  <name>{name}</name><version>0.0.0</version><description>A stand-in</description>
  <maintainer email="tests@astrobed.example">tests</maintainer><license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""


def build(workspace, packages):
    for name, messages in packages.items():
        files = {f"msg/{message}.msg": text for message, text in messages.items()}
        files |= {"CMakeLists.txt": CMAKE.format(name=name, files=" ".join(files))}
        (workspace / name / "msg").mkdir(parents=True, exist_ok=True)
        for path, text in (files | {"package.xml": MANIFEST.format(name=name)}).items():
            (workspace / name / path).write_text(text)
    options = ["--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={shutil.which('python3')}"]
    command = ["colcon", "build", "--merge-install", "--base-paths", *packages, *options]
    subprocess.run(command, cwd=workspace, check=True)
    shutil.rmtree(workspace / "build")


def source_stand_ins(request, monkeypatch, packages):
    """`packages` has each one's messages by name. They are built once for each ROS installation, in pytest's cache."""
    key = hashlib.sha256(repr([packages, CMAKE, shutil.which("colcon")]).encode()).hexdigest()[:12]
    workspace = request.config.cache.mkdir(f"stand-in-messages-{key}")
    if not (workspace / "done").exists():
        build(workspace, packages)
        (workspace / "done").touch()
    libraries = workspace / "install" / "lib"
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(libraries.parent), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(libraries), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(next(libraries.glob("python3*/site-packages"))), prepend=os.pathsep)
