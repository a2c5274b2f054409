//! The suite's vehicles, and a case's scenario on one of them.

use serde_json::{Value, json};

use crate::cli::launch::Plant;

pub struct Rig {
    pub name: &'static str,
    /// The scenario's vehicle, environment, start and table.
    keys: &'static str,
    pub wheels: usize,
    pub thrusters: usize,
    /// The wheel about whose axis the body can turn all the way round.
    pub tumbling_wheel: usize,
}

const FREE: Rig = Rig { name: "free", keys: include_str!("free.yaml"), wheels: 3, thrusters: 6, tumbling_wheel: 1 };
const FLOOR: Rig = Rig { name: "floor", keys: include_str!("floor.yaml"), wheels: 1, thrusters: 7, tumbling_wheel: 0 };
const SPHERE: Rig =
    Rig { name: "sphere", keys: include_str!("sphere.yaml"), wheels: 3, thrusters: 0, tumbling_wheel: 2 };

/// Fixed commands for some seconds, and then a rest in which to see what they did.
#[derive(Clone, Default)]
pub struct Burn {
    pub name: String,
    pub seconds: f64,
    /// At full throttle.
    pub thruster: Option<usize>,
    /// With its torque.
    pub wheel: Option<(usize, f64)>,
    pub rest: f64,
    /// Whether the rest has no commands at all, in place of zeros.
    pub ends_in_silence: bool,
}

/// A first rest, and the burns. So burn `n` is phase `2n + 1`.
pub struct Plan {
    pub rest: f64,
    pub burns: Vec<Burn>,
}

impl Rig {
    pub fn all_for(plant: Plant) -> &'static [Self] {
        match plant {
            Plant::Sim | Plant::Gazebo => &[FREE],
            Plant::AirBearing => &[FLOOR, SPHERE],
        }
    }

    /// Writes the scenario of a trial as a file's text.
    pub fn scenario(&self, name: &str, Plan { rest, burns }: &Plan) -> String {
        let phase = |name: &str, seconds: f64, controller: Value| {
            let components = json!({"controller": controller});
            format!(
                "  - {}\n",
                json!({"name": name, "guidance": "hold", "duration": seconds, "components": components})
            )
        };
        let mut timeline = phase("start", *rest, json!({"awake": !burns.is_empty()}));
        for burn in burns {
            let throttles: Vec<_> = (0..self.thrusters).map(|index| u8::from(burn.thruster == Some(index))).collect();
            let torque = |index| burn.wheel.filter(|(wheel, _)| *wheel == index).map_or(0.0, |(_, torque)| torque);
            let joint_torques: Vec<_> = (0..self.wheels).map(torque).collect();
            let commands = json!({"open_loop": {"throttles": throttles, "joint_torques": joint_torques}});
            timeline += &phase(&burn.name, burn.seconds, commands);
            timeline += &phase(&format!("after {}", burn.name), burn.rest, json!({"awake": !burn.ends_in_silence}));
        }
        let duration = rest + burns.iter().map(|burn| burn.seconds + burn.rest).sum::<f64>();
        format!(
            "version: 1\nname: {name}\nduration: {duration}\n{}\
             components: {{period: 0.05 s, controller: {{open_loop: {{}}}}}}\ntimeline:\n{timeline}",
            self.keys
        )
    }
}
