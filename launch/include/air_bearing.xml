<!-- plant:=air_bearing. The emulator does nothing if the scenario has real hardware. For `vehicles`, the spawner starts both. -->
<launch>
  <include file="$(var includes)/ours.xml"><arg name="node" value="air_bearing"/></include>

  <node if="$(var table_emulator)" pkg="astrobed" exec="table_emulator" name="table_emulator"
        namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param name="scenario" value="$(var scenario)" type="str"/>
  </node>
</launch>
