<?xml version="1.0"?>
<!-- A small satellite as a CAD export would have it: turned frames, a link without mass, and parts on fixed joints. -->
<robot name="cubesat">
  <link name="base_footprint"/>
  <joint name="to_bus" type="fixed">
    <parent link="base_footprint"/>
    <child link="bus"/>
    <origin xyz="0 0 0.1" rpy="0 0 0.5"/>
  </joint>
  <link name="bus">
    <inertial>
      <origin xyz="0.01 -0.02 0.03" rpy="0.1 0.2 0.3"/>
      <mass value="12"/>
      <inertia ixx="0.2" ixy="0.01" ixz="0" iyy="0.25" iyz="-0.02" izz="0.15"/>
    </inertial>
    <visual><geometry><box size="0.2 0.2 0.3"/></geometry></visual>
  </link>
  <joint name="camera_mount" type="fixed">
    <parent link="bus"/>
    <child link="camera"/>
    <origin xyz="0.1 0 0.15" rpy="0 1.2 0"/>
  </joint>
  <link name="camera">
    <inertial>
      <mass value="0.8"/>
      <inertia ixx="0.002" ixy="0" ixz="0" iyy="0.002" iyz="0" izz="0.0005"/>
    </inertial>
  </link>
  <joint name="rw_a" type="continuous">
    <parent link="bus"/>
    <child link="rotor_a"/>
    <origin xyz="0.05 0.05 -0.1" rpy="0.7 0 0.4"/>
    <axis xyz="0 0 1"/>
    <limit effort="0.02" velocity="600"/>
  </joint>
  <link name="rotor_a">
    <inertial>
      <origin xyz="0 0 0.01"/>
      <mass value="0.3"/>
      <inertia ixx="0.00016" ixy="0" ixz="0" iyy="0.00016" iyz="0" izz="0.0003"/>
    </inertial>
  </link>
  <joint name="wing_drive" type="revolute">
    <parent link="bus"/>
    <child link="wing"/>
    <origin xyz="0 0.1 0.05" rpy="0 0 1.5707963267948966"/>
    <axis xyz="1 0 0"/>
    <limit lower="-3" upper="3" effort="1" velocity="10"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="wing">
    <inertial>
      <origin xyz="0.3 0.02 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.0045" ixy="0" ixz="0" iyy="0.018" iyz="0" izz="0.0224"/>
    </inertial>
  </link>
</robot>
