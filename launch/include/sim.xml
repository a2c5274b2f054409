<!-- plant:=sim -->
<launch>
  <include file="$(var node_file)"><arg name="node" value="dynamics"/></include>
</launch>
