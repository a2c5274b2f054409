//! Bodies and worlds as SDF 1.7, for Gazebo Harmonic.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_scenario::vehicle::Cuboid;
use nalgebra::{Isometry3, Vector3};

use crate::bodies::{self, Body, HUB, Joint};
use crate::world::WORLD;
use crate::xml::{DECLARATION, pose, triple};

pub const PLUGIN_FILE: &str = "astrobed-plant-system";
pub const PLUGIN_CLASS: &str = "astrobed::Plant";

/// Naming any system in a world turns off the default ones, which are these. Only the first is needed without a window.
const DEFAULT_SYSTEMS: [(&str, &str); 3] =
    [("physics", "Physics"), ("user-commands", "UserCommands"), ("scene-broadcaster", "SceneBroadcaster")];
/// A rate of 0 is every step.
const ODOMETRY: &str = "<dimensions>3</dimensions><odom_publish_frequency>0</odom_publish_frequency>";
const NO_FRICTION: &str = "<surface><friction><ode><mu>0</mu><mu2>0</mu2></ode></friction></surface>";
/// So deep does a hub start in its floor (m), or rounding could leave it to fall for a step.
const SEATING: f64 = 1e-8;
const VEHICLE_COLOUR: &str = "0.85 0.65 0.2 1";
const SCENERY_COLOUR: &str = "0.5 0.55 0.6 1";

/// A box along its frame's axes.
#[derive(Clone, Copy)]
pub struct Block {
    pub center: Vector3<f64>,
    pub size: Vector3<f64>,
}

impl From<Cuboid> for Block {
    fn from(cuboid: Cuboid) -> Self {
        Self { center: cuboid.center.get(), size: cuboid.size.get() }
    }
}

/// How a vehicle that the plug-in flies stands in its world.
pub struct Flown {
    pub pose: Isometry3<f64>,
    pub collides: bool,
    /// The height of the floor that it glides on.
    pub floor: Option<f64>,
    pub is_on_ball: bool,
}

impl Block {
    fn shape(&self) -> String {
        let (center, size) = (triple(&self.center), triple(&self.size));
        format!("<pose>{center} 0 0 0</pose><geometry><box><size>{size}</size></box></geometry>")
    }

    fn visual(&self, name: &str, colour: &str) -> String {
        let material = format!("<material><ambient>{colour}</ambient><diffuse>{colour}</diffuse></material>");
        format!("\n        <visual name=\"{name}\">{}{material}</visual>", self.shape())
    }

    fn collision(&self, name: &str, surface: &str) -> String {
        format!("\n        <collision name=\"{name}_collision\">{}{surface}</collision>", self.shape())
    }
}

/// A weightless world with one vehicle, which stock systems drive and report.
pub fn stock_world(name: &str, bodies: &[Body]) -> String {
    let own = [("imu", "Imu", ""), ("apply-link-wrench", "ApplyLinkWrench", "<verbose>false</verbose>")];
    let systems = DEFAULT_SYSTEMS.map(|(file, class)| (file, class, "")).into_iter().chain(own);
    let mut contents: String = systems.map(|(file, class, settings)| system(4, file, class, settings)).collect();

    // Odometry's twist is a late finite difference, so the body's rate needs a sensor.
    let mut model = link(&bodies[0], r#"<sensor name="imu" type="imu"><always_on>true</always_on></sensor>"#, "");
    for (each, child) in bodies::joints(bodies).zip(&bodies[1..]) {
        model += &hinged_link(bodies, each, child, "", &passive_parts(each));
        model += &system(6, "apply-joint-force", "ApplyJointForce", &format!("<joint_name>{}</joint_name>", each.name));
    }
    model += &system(6, "joint-state-publisher", "JointStatePublisher", "");
    model += &system(6, "odometry-publisher", "OdometryPublisher", ODOMETRY);
    contents += &self::model(name, &Isometry3::identity(), &model);
    world(0.001, 1, &Vector3::zeros(), &contents)
}

pub fn flown_world(step: Nanos, gravity: &Vector3<f64>, models: &str, is_watched: bool) -> String {
    let systems = DEFAULT_SYSTEMS.iter().take(if is_watched { DEFAULT_SYSTEMS.len() } else { 1 });
    let mut contents: String = systems.map(|(file, class)| system(4, file, class, "")).collect();
    if is_watched {
        contents += "    <light name=\"lamp\" type=\"directional\"><direction>-0.5 0.3 -0.8</direction></light>\n";
    }
    // Gazebo cuts its step down to whole nanoseconds, so the number must not be a hair short.
    let is_short = ((seconds(step) * SECOND as f64) as Nanos) < step;
    world(if is_short { seconds(step).next_up() } else { seconds(step) }, 0, gravity, &(contents + models))
}

/// Its joints have no friction, springs or limits, which are the plug-in's to apply.
pub fn flown_model(name: &str, bodies: &[Body], flown: &Flown) -> String {
    let collision = |body: &Body| {
        let Some(mut block) = body.drawn.filter(|_| flown.collides).map(Block::from) else { return String::new() };
        // A hub that is flatter than another's reaches down to their floor.
        let gap = flown.floor.map_or(0.0, |floor| block.center.z - block.size.z / 2.0 - floor + SEATING);
        (block.size.z, block.center.z) = (block.size.z + gap, block.center.z - gap / 2.0);
        block.collision("box", if flown.floor.is_some() { NO_FRICTION } else { "" })
    };
    let mut contents = format!("      <plugin filename=\"{PLUGIN_FILE}\" name=\"{PLUGIN_CLASS}\"/>\n");
    contents += &link(&bodies[0], "<pose>0 0 0 0 0 0</pose>", &collision(&bodies[0]));
    for (each, child) in bodies::joints(bodies).zip(&bodies[1..]) {
        contents += &hinged_link(bodies, each, child, &collision(child), "");
    }
    if flown.is_on_ball {
        contents += &format!(
            "      <joint name=\"bearing\" type=\"ball\"><parent>world</parent><child>{HUB}</child></joint>\n"
        );
    }
    model(name, &flown.pose, &contents)
}

/// A model that the engine does not move.
pub fn scenery(name: &str, place: &Vector3<f64>, blocks: &[Block], collides: bool) -> String {
    let shapes = blocks.iter().enumerate().map(|(index, block)| {
        let name = format!("box_{index}");
        block.visual(&name, SCENERY_COLOUR)
            + &if collides { block.collision(&name, NO_FRICTION) } else { String::new() }
    });
    let shapes: String = shapes.collect();
    let contents = format!("      <static>true</static>\n      <link name=\"link\">{shapes}\n      </link>\n");
    model(name, &(*place).into(), &contents)
}

fn world(step: f64, pace: u8, gravity: &Vector3<f64>, contents: &str) -> String {
    let gravity = triple(gravity);
    format!(
        r#"{DECLARATION}<sdf version="1.7">
  <world name="{WORLD}">
    <gravity>{gravity}</gravity>
    <physics name="step" type="dart">
      <max_step_size>{step}</max_step_size>
      <real_time_factor>{pace}</real_time_factor>
    </physics>
{contents}  </world>
</sdf>
"#
    )
}

fn model(name: &str, placed: &Isometry3<f64>, contents: &str) -> String {
    format!("    <model name=\"{name}\">\n      <pose>{}</pose>\n{contents}    </model>\n", pose(placed))
}

fn system(indent: usize, file: &str, class: &str, settings: &str) -> String {
    let names = format!(r#"filename="gz-sim-{file}-system" name="gz::sim::systems::{class}""#);
    format!("{:indent$}<plugin {names}>{settings}</plugin>\n", "")
}

fn link(Body { name, inertial, drawn, .. }: &Body, first_child: &str, collision: &str) -> String {
    let (mass, center) = (inertial.mass, triple(&inertial.center));
    let entries = inertial.entries().map(|(key, value)| format!("<{key}>{value}</{key}>")).concat();
    let visual = drawn.map_or_else(String::new, |cuboid| Block::from(cuboid).visual("box", VEHICLE_COLOUR));
    format!(
        r#"      <link name="{name}">
        {first_child}
        <inertial>
          <pose>{center} 0 0 0</pose>
          <mass>{mass}</mass>
          <inertia>{entries}</inertia>
        </inertial>{visual}{collision}
      </link>
"#
    )
}

fn hinged_link(bodies: &[Body], joint: &Joint, child: &Body, collision: &str, passive_parts: &str) -> String {
    let (name, parent, axis) = (&joint.name, &bodies[joint.parent].name, triple(&joint.axis));
    let link = link(child, &format!(r#"<pose relative_to="{parent}">{}</pose>"#, pose(&joint.pose(0.0))), collision);
    format!(
        r#"{link}      <joint name="{name}" type="revolute">
        <parent>{parent}</parent>
        <child>{}</child>
        <axis>
          <xyz>{axis}</xyz>{passive_parts}
        </axis>
      </joint>
"#,
        child.name
    )
}

fn passive_parts(Joint { stiffness, damping, friction, limits, .. }: &Joint) -> String {
    // The speed limit is left out: the engine would brake the wheel there, while a motor only stops driving it.
    let limit = limits.map_or_else(String::new, |(effort, _)| {
        format!("\n          <limit><lower>-1e16</lower><upper>1e16</upper><effort>{effort}</effort></limit>")
    });
    format!(
        r#"
          <dynamics>
            <damping>{damping}</damping>
            <friction>{friction}</friction>
            <spring_reference>0</spring_reference>
            <spring_stiffness>{stiffness}</spring_stiffness>
          </dynamics>{limit}"#
    )
}
