<!-- plant:=gazebo. The bridge joins the server that runs the scenario's world, or starts one. -->
<launch>
  <include file="$(var includes)/ours.xml"><arg name="node" value="gazebo_bridge"/></include>
</launch>
