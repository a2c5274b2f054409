//! What a plant is put through.

use clap::ValueEnum;

use super::measures::{Judge, Measure};
use super::rig::{Burn, Plan, Rig};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Case {
    /// A minute without commands leaves the vehicle where the scenario put it
    Idle,
    /// Each wheel takes its torque, and the body the opposite
    Wheels,
    /// Each thruster pushes and turns the body as its place and direction say
    Thrusters,
    /// A force through a centre of mass that is off the origin makes no spin
    CenteredThrust,
    /// Rates stay smooth through two whole turns
    Tumble,
    /// Thrust and torque end when commands stop coming
    Silence,
}

impl Case {
    /// Or why the case does not apply.
    pub fn plan(self, rig: &Rig) -> Result<Plan, &'static str> {
        let burn = |name: String| Burn { name, seconds: 0.5, rest: 1.5, ..Burn::default() };
        let fire = |index| Burn { thruster: Some(index), ..burn(format!("thruster {index}")) };
        let drive = |index, torque: f64| Burn {
            wheel: Some((index, torque)),
            ..burn(format!("wheel_{index} at {torque} N m"))
        };
        let burns = match self {
            Self::Idle => return Ok(Plan { rest: 60.0, burns: Vec::new() }),
            Self::Thrusters | Self::CenteredThrust if rig.thrusters == 0 => {
                return Err("a spherical bearing allows no translation");
            }
            Self::Wheels => (0..rig.wheels).flat_map(|index| [drive(index, 0.25), drive(index, -0.25)]).collect(),
            Self::Thrusters => (0..rig.thrusters).map(fire).collect(),
            Self::CenteredThrust => vec![Burn { seconds: 1.0, ..fire(0) }],
            // It reaches at least 1.33 rad/s, so the last ten seconds hold two turns.
            Self::Tumble => vec![Burn { seconds: 2.0, rest: 11.0, ..drive(rig.tumbling_wheel, 0.8) }],
            Self::Silence => {
                let thruster = (rig.thrusters > 0).then_some(0);
                let both =
                    Burn { thruster, wheel: Some((rig.tumbling_wheel, 0.25)), ..burn("the last command".to_owned()) };
                vec![Burn { rest: 3.0, ends_in_silence: true, ..both }]
            }
        };
        Ok(Plan { rest: 1.0, burns })
    }

    /// Whatever of the case the rig cannot show.
    pub fn shortfall(self, judge: &Judge) -> Option<&'static str> {
        (self == Self::Tumble && judge.is_on_table()).then_some("a table cannot pitch through 90°, so it turns about z")
    }

    pub fn measures(self, judge: &Judge) -> Vec<Measure> {
        let mut measures = vec![judge.stamps()];
        measures.extend(match self {
            Self::Idle => judge.stillness(),
            Self::Wheels | Self::Silence => judge.impulses(),
            Self::Thrusters | Self::CenteredThrust => judge.impulses().into_iter().chain([judge.path()]).collect(),
            Self::Tumble => judge.impulses().into_iter().chain(judge.steady_turn()).collect(),
        });
        measures
    }
}
