//! Names and numbers as URDF and SDF take them.

use libm::atan2;
use nalgebra::{Isometry3, Rotation3, Vector3};

pub const DECLARATION: &str = "<?xml version=\"1.0\"?>\n";

/// A name that is safe in XML and in Gazebo's topics.
pub fn word(name: &str) -> String {
    let word = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    // SDF reserves `world`, and names between double underscores.
    if word == "world" || word.starts_with('_') { format!("vehicle_{word}") } else { word }
}

pub fn triple(vector: &Vector3<f64>) -> String {
    // Adding zero takes the sign off -0.
    format!("{} {} {}", vector.x + 0.0, vector.y + 0.0, vector.z + 0.0)
}

/// Position, roll, pitch and yaw.
pub fn pose(pose: &Isometry3<f64>) -> String {
    // At a pitch of 90° the yaw is rounding noise. Taking the rest from what it leaves makes up for that.
    let turn = pose.rotation.to_rotation_matrix();
    let yaw = atan2(turn[(1, 0)], turn[(0, 0)]);
    let rest = Rotation3::from_axis_angle(&Vector3::z_axis(), -yaw) * turn;
    let angles = Vector3::new(atan2(-rest[(1, 2)], rest[(1, 1)]), atan2(-rest[(2, 0)], rest[(0, 0)]), yaw);
    format!("{} {}", triple(&pose.translation.vector), triple(&angles))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use nalgebra::UnitQuaternion;

    use super::*;

    #[test]
    fn a_pose_keeps_its_attitude_at_a_pitch_of_ninety_degrees() {
        for pitch in [0.4, FRAC_PI_2, -FRAC_PI_2, FRAC_PI_2 - 1e-9, 2.5] {
            let attitude = UnitQuaternion::from_euler_angles(0.3, pitch, -1.1);
            let text = pose(&Isometry3::from_parts(Vector3::zeros().into(), attitude));
            let numbers: Vec<f64> = text.split(' ').map(|number| number.parse().unwrap()).collect();
            let read = UnitQuaternion::from_euler_angles(numbers[3], numbers[4], numbers[5]);
            assert!((read.inverse() * attitude).imag().norm() < 1e-14, "{pitch}: {text}");
        }
    }
}
