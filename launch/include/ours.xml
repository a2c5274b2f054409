<!-- Starts our program that `node` names. Unless it is `vital`, the launch outlives it, so that it can be started again. -->
<launch>
  <node if="$(var vital)" pkg="astrobed" exec="$(var node)" name="$(var node)" namespace="$(var namespace)"
        output="screen" on_exit="shutdown">
    <param from="$(var params_file)"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="program" value="$(var program)" type="str"/>
    <param name="lockstep" value="$(var lockstep)"/>
    <param name="use_sim_time" value="false"/>
    <param name="stall_timeout" value="$(var stall_timeout)"/>
    <param name="target_namespace" value="$(var target_namespace)" type="str"/>
  </node>

  <node unless="$(var vital)" pkg="astrobed" exec="$(var node)" name="$(var node)" namespace="$(var namespace)"
        output="screen">
    <param from="$(var params_file)"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="program" value="$(var program)" type="str"/>
    <param name="lockstep" value="$(var lockstep)"/>
    <param name="use_sim_time" value="false"/>
    <param name="stall_timeout" value="$(var stall_timeout)"/>
    <param name="target_namespace" value="$(var target_namespace)" type="str"/>
  </node>
</launch>
