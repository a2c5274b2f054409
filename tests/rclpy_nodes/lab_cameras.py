"""A lab's own nodes: two drivers, which pass on the emulator's poses among other bodies, and a latched note."""

import rclpy
from geometry_msgs.msg import PoseStamped
from mocap4r2_msgs.msg import Marker, RigidBodies, RigidBody
from motion_capture_tracking_interfaces.msg import NamedPose, NamedPoseArray
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import String

rclpy.init()
node = rclpy.create_node("lab_cameras")
rigid_bodies = node.create_publisher(RigidBodies, "rigid_bodies", 10)
poses = node.create_publisher(NamedPoseArray, "poses", qos_profile_sensor_data)
note = node.create_publisher(String, "note", QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL))
note.publish(String(data="tank at 180 bar"))


def pass_on_vehicle(seen):
    markers = [Marker(id_type=1, marker_index=index, marker_name="m" * index) for index in range(3)]
    bodies = [RigidBody(rigid_body_name="wand"), RigidBody(rigid_body_name="7", markers=markers, pose=seen.pose)]
    rigid_bodies.publish(RigidBodies(header=seen.header, frame_number=1, rigidbodies=bodies))


def pass_on_target(seen):
    bodies = [NamedPose(name="mock-up", pose=seen.pose), NamedPose(name="wand")]
    poses.publish(NamedPoseArray(header=seen.header, poses=bodies))


node.create_subscription(PoseStamped, "seen/vehicle", pass_on_vehicle, qos_profile_sensor_data)
node.create_subscription(PoseStamped, "seen/target", pass_on_target, qos_profile_sensor_data)
rclpy.spin(node)
