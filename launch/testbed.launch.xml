<launch>
  <arg name="scenario" default="servicer" description="A scenario file, or the name of a shipped one"/>
  <arg name="program" default="none" description="Your program, if the scenario has types of component that are not built in"/>
  <arg name="plant" default="sim" description="What stands for the spacecraft">
    <choice value="sim"/>
    <choice value="gazebo"/>
    <choice value="air_bearing"/>
  </arg>
  <arg name="lockstep" default="true" description="false runs in real time"/>
  <arg name="record" default="true" description="false leaves only summary.json"/>
  <arg name="out" default="auto" description="The results folder; auto makes a new one under ./results"/>
  <arg name="namespace" default="/" description="The namespace of every node and topic"/>
  <arg name="stall_timeout" default="10" description="Seconds of waiting for a node that end the run; 0 waits for ever"/>
  <let name="includes" value="$(find-pkg-share astrobed)/launch/include"/>
  <arg name="params_file" default="$(var includes)/no_parameters.yaml" description="A ROS parameter file for every node"/>
  <arg name="target_namespace" default="none" description="Of the spacecraft that is this one's target"/>
  <arg name="chaser_namespace" default="none" description="Of the spacecraft whose target this one is"/>

  <arg name="dynamics" default="true" description="true: ours. false: you start it. Or the path of your program"/>
  <arg name="navigation" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="platform_reference" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="attitude_reference" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="slew_planner" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="docking_guidance" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="sequencer" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="controller" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="cm_estimator" default="true" description="true, false or a path, as for dynamics"/>
  <arg name="without" default="none" description="Other components that you start, by their full names, with commas between"/>
  <arg name="table_emulator" default="true" description="For plant:=air_bearing. false: you start it"/>
  <arg name="recorder" default="true" description="false: you start it elsewhere. No run starts without one"/>

  <let if="$(equals $(var plant) air_bearing)" name="lockstep" value="false"/>
  <let name="node_file" value="$(var includes)/node.xml"/>
  <let name="vital" value="true"/>
  <let name="brakes" value="false"/>
  <let name="our_plant" value="$(equals $(var dynamics) true)"/>
  <include if="$(var our_plant)" file="$(var includes)/$(var plant).xml"/>
  <include unless="$(var our_plant)" file="$(var node_file)"><arg name="node" value="dynamics"/></include>
  <let name="vital" value="$(var lockstep)"/>
  <let name="brakes" value="$(equals $(var plant) air_bearing)"/>
  <include file="$(var node_file)"><arg name="node" value="navigation"/></include>
  <include file="$(var node_file)"><arg name="node" value="platform_reference"/></include>
  <include file="$(var node_file)"><arg name="node" value="attitude_reference"/></include>
  <include file="$(var node_file)"><arg name="node" value="slew_planner"/></include>
  <include file="$(var node_file)"><arg name="node" value="docking_guidance"/></include>
  <include file="$(var node_file)"><arg name="node" value="sequencer"/></include>
  <include file="$(var node_file)"><arg name="node" value="controller"/></include>
  <include file="$(var node_file)"><arg name="node" value="cm_estimator"/></include>

  <!-- It starts the nodes of `vehicles`, and those of components with names of their own. -->
  <node pkg="astrobed" exec="spawner" name="spawner" namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="program" value="$(var program)" type="str"/>
    <param name="namespace" value="$(var namespace)" type="str"/>
    <param name="plant" value="$(var plant)" type="str"/>
    <param name="table_emulator" value="$(var table_emulator)" type="str"/>
    <param name="without" value="$(var without)" type="str"/>
    <param name="params_file" value="$(var params_file)" type="str"/>
    <param name="lockstep" value="$(var lockstep)" type="str"/>
    <param name="stall_timeout" value="$(var stall_timeout)" type="str"/>
    <param name="target_namespace" value="$(var target_namespace)" type="str"/>
    <param name="dynamics" value="$(var dynamics)" type="str"/>
    <param name="navigation" value="$(var navigation)" type="str"/>
    <param name="platform_reference" value="$(var platform_reference)" type="str"/>
    <param name="attitude_reference" value="$(var attitude_reference)" type="str"/>
    <param name="slew_planner" value="$(var slew_planner)" type="str"/>
    <param name="docking_guidance" value="$(var docking_guidance)" type="str"/>
    <param name="sequencer" value="$(var sequencer)" type="str"/>
    <param name="controller" value="$(var controller)" type="str"/>
    <param name="cm_estimator" value="$(var cm_estimator)" type="str"/>
  </node>

  <node if="$(var recorder)" pkg="astrobed" exec="recorder" name="recorder" namespace="$(var namespace)"
        output="screen" on_exit="shutdown">
    <param from="$(var params_file)"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="program" value="$(var program)" type="str"/>
    <param name="lockstep" value="$(var lockstep)"/>
    <param name="use_sim_time" value="false"/>
    <param name="stall_timeout" value="$(var stall_timeout)"/>
    <param name="target_namespace" value="$(var target_namespace)" type="str"/>
    <param name="chaser_namespace" value="$(var chaser_namespace)" type="str"/>
    <param name="record" value="$(var record)"/>
    <param name="out" value="$(var out)" type="str"/>
  </node>
</launch>
