//! Bodies as an SDF 1.7 world, with none but Gazebo Harmonic's stock systems.

use nalgebra::Isometry3;

use crate::bodies::{self, Body, Joint};
use crate::names::{IMU, WORLD};
use crate::xml::{DECLARATION, pose, triple};

/// Naming any system in a world turns off the default ones, so the first three are those.
const WORLD_SYSTEMS: [(&str, &str, &str); 5] = [
    ("physics", "Physics", ""),
    ("user-commands", "UserCommands", ""),
    ("scene-broadcaster", "SceneBroadcaster", ""),
    ("imu", "Imu", ""),
    ("apply-link-wrench", "ApplyLinkWrench", "<verbose>false</verbose>"),
];

/// A rate of 0 is every step.
const ODOMETRY: &str = "<dimensions>3</dimensions><odom_publish_frequency>0</odom_publish_frequency>";

/// What a world has when the bridge is to step it.
pub struct Bridged<'a> {
    /// In seconds.
    pub step: f64,
    pub pose: Isometry3<f64>,
    /// SDF 1.7 has no initial angles, so these become the joints' zeros.
    pub angles: &'a [f64],
    pub systems: &'a str,
}

pub fn world(name: &str, bodies: &[Body], bridged: Option<Bridged>) -> String {
    let mut world_systems = WORLD_SYSTEMS.map(|(file, class, settings)| system(4, file, class, settings)).concat();
    let (step, pace, placed) = match &bridged {
        Some(bridged) => (bridged.step, 0, pose(&bridged.pose)),
        None => (0.001, 1, pose(&Isometry3::identity())),
    };
    world_systems.extend(bridged.as_ref().map(|bridged| bridged.systems));

    // Odometry's twist is a late finite difference, so the body's rate needs a sensor.
    let imu = format!(r#"<sensor name="{IMU}" type="imu"><always_on>true</always_on></sensor>"#);
    let mut model = link(&bodies[0], &imu);
    for (index, each) in bodies::joints(bodies).enumerate() {
        let (parent, child) = (&bodies[each.parent].name, &bodies[index + 1]);
        let angle = bridged.as_ref().map_or(0.0, |bridged| bridged.angles[index]);
        // The bridge keeps to the limits itself, but for the impulse that gives a wheel its first speed.
        let effort = each.limits.map(|(torque, _)| torque).filter(|_| bridged.is_none());
        model += &link(child, &format!(r#"<pose relative_to="{parent}">{}</pose>"#, pose(&each.pose(angle))));
        model += &joint(each, parent, &child.name, 0.0 - angle, effort);
        model += &system(6, "apply-joint-force", "ApplyJointForce", &format!("<joint_name>{}</joint_name>", each.name));
    }
    model += &system(6, "joint-state-publisher", "JointStatePublisher", "");
    model += &system(6, "odometry-publisher", "OdometryPublisher", ODOMETRY);
    format!(
        r#"{DECLARATION}<sdf version="1.7">
  <world name="{WORLD}">
    <gravity>0 0 0</gravity>
    <physics name="step" type="dart">
      <max_step_size>{step}</max_step_size>
      <real_time_factor>{pace}</real_time_factor>
    </physics>
{world_systems}    <model name="{name}">
      <pose>{placed}</pose>
{model}    </model>
  </world>
</sdf>
"#
    )
}

pub fn system(indent: usize, file: &str, class: &str, settings: &str) -> String {
    let names = format!(r#"filename="gz-sim-{file}-system" name="gz::sim::systems::{class}""#);
    format!("{:indent$}<plugin {names}>{settings}</plugin>\n", "")
}

fn link(Body { name, inertial, drawn, .. }: &Body, first_child: &str) -> String {
    let (mass, center) = (inertial.mass, triple(&inertial.center));
    let entries = inertial.entries().map(|(key, value)| format!("<{key}>{value}</{key}>")).concat();
    let visual = drawn.map_or_else(String::new, |cuboid| {
        let (center, size) = (triple(&cuboid.center.get()), triple(&cuboid.size.get()));
        format!(
            r#"
        <visual name="box"><pose>{center} 0 0 0</pose><geometry><box><size>{size}</size></box></geometry></visual>"#
        )
    });
    format!(
        r#"      <link name="{name}">
        {first_child}
        <inertial>
          <pose>{center} 0 0 0</pose>
          <mass>{mass}</mass>
          <inertia>{entries}</inertia>
        </inertial>{visual}
      </link>
"#
    )
}

fn joint(joint: &Joint, parent: &str, child: &str, slack_angle: f64, effort: Option<f64>) -> String {
    let Joint { name, stiffness, damping, friction, .. } = joint;
    let axis = triple(&joint.axis);
    // The speed limit is left out: the engine would brake the wheel there, while a motor only stops driving it.
    let limit = effort.map_or_else(String::new, |effort| {
        format!("\n          <limit><lower>-1e16</lower><upper>1e16</upper><effort>{effort}</effort></limit>")
    });
    format!(
        r#"      <joint name="{name}" type="revolute">
        <parent>{parent}</parent>
        <child>{child}</child>
        <axis>
          <xyz>{axis}</xyz>
          <dynamics>
            <damping>{damping}</damping>
            <friction>{friction}</friction>
            <spring_reference>{slack_angle}</spring_reference>
            <spring_stiffness>{stiffness}</spring_stiffness>
          </dynamics>{limit}
        </axis>
      </joint>
"#
    )
}
