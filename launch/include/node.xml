<!-- Starts the node that `node` names: ours, none, or the user's program, as the argument of that name says. -->
<launch>
  <let name="switch" value="$(var $(var node))"/>
  <let name="ours" value="$(equals $(var switch) true)"/>
  <let name="none" value="$(equals $(var switch) false)"/>

  <include if="$(var ours)" file="$(var includes)/ours.xml"/>

  <let name="not_yours" value="$(or $(var ours) $(var none))"/>
  <node unless="$(or $(var not_yours) $(var brakes))" exec="$(var switch)" name="$(var node)"
        namespace="$(var namespace)" output="screen" on_exit="shutdown">
    <param from="$(var params_file)"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
  </node>

  <!-- A table must outlive your node, to brake. -->
  <node unless="$(or $(var not_yours) $(equals $(var brakes) false))" exec="$(var switch)" name="$(var node)"
        namespace="$(var namespace)" output="screen">
    <param from="$(var params_file)"/>
    <param name="scenario" value="$(var scenario)" type="str"/>
  </node>
</launch>
