<!-- plant:=gazebo. The bridge joins the server that runs the scenario's world, or starts one. -->
<launch>
  <node pkg="astrobed" exec="gazebo_bridge" name="gazebo_bridge" namespace="$(var namespace)"
        output="screen" on_exit="shutdown">
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="lockstep" value="$(var lockstep)"/>
    <param name="stall_timeout" value="$(var stall_timeout)"/>
  </node>
</launch>
