//! Makes the server acknowledge the bridge's messages, by means of Gazebo's stock `TriggeredPublisher` system.
//!
//! Commands and step requests travel on different sockets, so a step could overtake its commands. All of a
//! process's topics share one socket, however, and arrive in order. The bridge therefore publishes a marker, the fence,
//! after its commands, and asks for a step only once the fence is acknowledged.
//!
//! A topic loses what is sent before it has connected, so each command topic is acknowledged too. That acknowledgement
//! holds the world's digest, which shows the bridge whether it has reached the right world.

use crate::bodies::{self, Body};
use crate::names::{ACKNOWLEDGEMENT_TOPIC, FENCE_ACKNOWLEDGEMENT, FENCE_TOPIC, torque_topic, wrench_topic};
use crate::sdf::system;

/// Lists each topic that the bridge publishes, with its message type.
pub fn command_topics(bodies: &[Body]) -> impl Iterator<Item = (String, &'static str)> {
    let torques = bodies::joints(bodies).map(|joint| (torque_topic(&joint.name), "Double"));
    torques.chain([(wrench_topic(), "EntityWrench"), (FENCE_TOPIC.to_owned(), "Boolean")])
}

/// Gives the SDF of the systems that acknowledge each command topic and the fence.
pub fn systems(bodies: &[Body], digest: &str) -> String {
    let each = command_topics(bodies).map(|(topic, kind)| acknowledger(&topic, kind, "", &format!("{digest} {topic}")));
    each.chain([acknowledger(FENCE_TOPIC, "Boolean", "<match>data: true</match>", FENCE_ACKNOWLEDGEMENT)]).collect()
}

fn acknowledger(topic: &str, kind: &str, condition: &str, reply: &str) -> String {
    let settings = format!(
        r#"
      <input type="gz.msgs.{kind}" topic="{topic}">{condition}</input>
      <output type="gz.msgs.StringMsg" topic="{ACKNOWLEDGEMENT_TOPIC}">data: "{reply}"</output>
    "#
    );
    system(4, "triggered-publisher", "TriggeredPublisher", &settings)
}
