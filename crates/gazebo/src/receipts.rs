//! Stock systems that tell the bridge what has reached the server.
//!
//! Commands and step requests travel on different sockets, so a step could overtake its commands. But all of a
//! process's topics share one socket. So the bridge publishes a fence after its commands, and steps once that is answered.
//!
//! A topic loses what is sent before it has connected, so each has a receipt of its own too, which names the world.

use crate::bodies::{self, Body};
use crate::names::{FENCE_RECEIPT, FENCE_TOPIC, RECEIPT_TOPIC, torque_topic, wrench_topic};
use crate::sdf::system;

/// Each topic that the bridge publishes, with its type.
pub fn command_topics(bodies: &[Body]) -> impl Iterator<Item = (String, &'static str)> {
    let torques = bodies::joints(bodies).map(|joint| (torque_topic(&joint.name), "Double"));
    torques.chain([(wrench_topic(), "EntityWrench"), (FENCE_TOPIC.to_owned(), "Boolean")])
}

pub fn systems(bodies: &[Body], digest: &str) -> String {
    let each = command_topics(bodies).map(|(topic, kind)| answer(&topic, kind, "", &format!("{digest} {topic}")));
    each.chain([answer(FENCE_TOPIC, "Boolean", "<match>data: true</match>", FENCE_RECEIPT)]).collect()
}

fn answer(topic: &str, kind: &str, condition: &str, receipt: &str) -> String {
    let settings = format!(
        r#"
      <input type="gz.msgs.{kind}" topic="{topic}">{condition}</input>
      <output type="gz.msgs.StringMsg" topic="{RECEIPT_TOPIC}">data: "{receipt}"</output>
    "#
    );
    system(4, "triggered-publisher", "TriggeredPublisher", &settings)
}
