<!-- Two spacecraft, in /chaser and /target. Takes every argument of testbed.launch.xml: plant and nodes are the chaser's. -->
<launch>
  <arg name="scenario" default="pair_chaser" description="The chaser's scenario, which has a target"/>
  <arg name="target_scenario" default="pair_target" description="The scenario of the spacecraft that stands for it"/>

  <include file="$(find-pkg-share astrobed)/launch/testbed.launch.xml">
    <arg name="namespace" value="/chaser"/>
    <arg name="target_namespace" value="/target"/>
  </include>

  <let unless="$(equals $(var out) auto)" name="out" value="$(var out)/target"/>
  <include file="$(find-pkg-share astrobed)/launch/testbed.launch.xml">
    <arg name="scenario" value="$(var target_scenario)"/>
    <arg name="namespace" value="/target"/>
    <arg name="target_namespace" value="none"/>
    <arg name="chaser_namespace" value="/chaser"/>
    <arg name="plant" value="sim"/>
    <arg name="dynamics" value="true"/>
    <arg name="navigation" value="true"/>
    <arg name="platform_reference" value="true"/>
    <arg name="attitude_reference" value="true"/>
    <arg name="slew_planner" value="true"/>
    <arg name="docking_guidance" value="true"/>
    <arg name="sequencer" value="true"/>
    <arg name="controller" value="true"/>
    <arg name="cm_estimator" value="true"/>
    <arg name="without" value="none"/>
    <arg name="recorder" value="true"/>
  </include>
</launch>
