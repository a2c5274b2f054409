//! The messages in which motion capture gives several bodies by name. Their packages need not be there when we are built.

use astrobed_bag::messages;
use astrobed_bag::msg::{Header, Point, Pose};

messages! {
    "mocap4r2_msgs";

    pub struct Marker { id_type: i8, marker_index: i32, marker_name: String, translation: Point }
    pub struct RigidBody { rigid_body_name: String, markers: Vec<Marker>, pose: Pose }
    pub struct RigidBodies { header: Header, frame_number: u32, rigidbodies: Vec<RigidBody> }
}

messages! {
    "motion_capture_tracking_interfaces";

    pub struct NamedPose { name: String, pose: Pose }
    pub struct NamedPoseArray { header: Header, poses: Vec<NamedPose> }
}
