<!-- plant:=air_bearing. The emulator does nothing if the scenario has real hardware. -->
<launch>
  <node pkg="astrobed" exec="air_bearing" name="air_bearing" namespace="$(var namespace)"
        output="screen" on_exit="shutdown">
    <param name="scenario" value="$(var scenario)" type="str"/>
    <param name="lockstep" value="$(var lockstep)"/>
    <param name="stall_timeout" value="$(var stall_timeout)"/>
  </node>

  <node if="$(var table_emulator)" pkg="astrobed" exec="table_emulator" name="table_emulator"
        namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param name="scenario" value="$(var scenario)" type="str"/>
  </node>
</launch>
