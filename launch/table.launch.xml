<!-- Docking on an air-bearing table, with plant:=air_bearing. Takes every argument of testbed.launch.xml. -->
<launch>
  <arg name="scenario" default="table_docking" description="A scenario file, or the name of a shipped one"/>
  <include file="$(find-pkg-share astrobed)/launch/testbed.launch.xml"/>
</launch>
