//! Each type of message as a flat list of fields, which bear the names that they have in ROS.

use std::borrow::Cow;

use astrobed_gnc::momentum::Reach;
use astrobed_gnc::slew::State;
use astrobed_gnc::time::Nanos;
use astrobed_messages::{self as messages, DockingStage, Goal, Kind, Payload, Progress, Task, Value};
use nalgebra::{Matrix3, Quaternion, Unit, UnitQuaternion, Vector3};

/// A field's value.
#[derive(Debug, Clone)]
pub enum Datum<'a> {
    List(Cow<'a, [f64]>),
    Number(f64),
    Flag(bool),
    Integer(u64),
    Time(Nanos),
    Text(Cow<'a, str>),
}

type Set = fn(&mut Value, Datum) -> Result<(), String>;

pub struct Field {
    /// It is the last word of its path.
    pub name: &'static str,
    /// From the root of the ROS message.
    pub path: &'static str,
    pub get: fn(&Value) -> Datum,
    /// It takes the same variant as `get` gives, and leaves it to [`Value::validate`] to refuse a NaN or a wrong count.
    pub set: Set,
}

/// What holds a field's value.
trait Part {
    fn get(&self) -> Datum<'_>;
    fn set(&mut self, datum: Datum) -> Result<(), String>;
}

const SAME_VARIANT: &str = "a field is set with the variant that it gives";

macro_rules! parts {
    ($($type:ty: $variant:ident, |$own:ident| $get:expr, |$given:ident| $set:expr;)*) => {$(
        impl Part for $type {
            #[inline]
            fn get(&self) -> Datum<'_> {
                let $own = self;
                Datum::$variant($get)
            }

            fn set(&mut self, datum: Datum) -> Result<(), String> {
                let Datum::$variant($given) = datum else { unreachable!("{SAME_VARIANT}") };
                *self = $set;
                Ok(())
            }
        }
    )*};
}

parts! {
    f64: Number, |own| *own, |given| given;
    bool: Flag, |own| *own, |given| given;
    u64: Integer, |own| *own, |given| given;
    usize: Integer, |own| *own as u64, |given| given as usize;
    Nanos: Time, |own| *own, |given| given;
    String: Text, |own| own.into(), |given| given.into_owned();
    Vec<f64>: List, |own| own.into(), |given| given.into_owned();
    Vector3<f64>: List, |own| own.as_slice().into(), |given| exactly::<3>(&given)?.into();
    Unit<Vector3<f64>>: List, |own| own.as_slice().into(), |given| Unit::new_unchecked(exactly::<3>(&given)?.into());
    UnitQuaternion<f64>: List, |own| own.coords.as_slice().into(),
        |given| Unit::new_unchecked(Quaternion::from(exactly::<4>(&given)?));
    Matrix3<f64>: List, |own| own.transpose().as_slice().to_vec().into(),
        |given| Matrix3::from_row_slice(&exactly::<9>(&given)?);
    Vec<Unit<Vector3<f64>>>: List, |own| own.iter().flat_map(|vector| vector.iter().copied()).collect(),
        |given| directions(&given)?;
    Reach: Integer, |own| *own as u64, |given| choice(&[Reach::Exact, Reach::BeyondLimits, Reach::NoSolution], given)?;
    Progress: Integer, |own| *own as u64, |given| choice(&Progress::ALL, given)?;
    Option<DockingStage>: Text, |own| own.as_ref().map_or("", DockingStage::name).into(),
        |given| DockingStage::named(given.into_owned());
}

fn exactly<const COUNT: usize>(given: &[f64]) -> Result<[f64; COUNT], String> {
    given.try_into().map_err(|_| format!("has {} values, and needs {COUNT}", given.len()))
}

fn directions(given: &[f64]) -> Result<Vec<Unit<Vector3<f64>>>, String> {
    let (vectors, []) = given.as_chunks::<3>() else { return Err("needs three values for each direction".to_owned()) };
    Ok(vectors.iter().map(|&vector| Unit::new_unchecked(vector.into())).collect())
}

fn choice<T: Copy>(all: &[T], index: u64) -> Result<T, String> {
    all.get(index as usize).copied().ok_or_else(|| "is none of its constants".to_owned())
}

const fn last_word(path: &'static str) -> &'static str {
    let mut start = path.len();
    while start > 0 && path.as_bytes()[start - 1] != b'.' {
        start -= 1;
    }
    path.split_at(start).1
}

fn inside<T: Payload>(value: &Value) -> &T {
    T::inside(value).expect("a value is given to the fields of its own type")
}

macro_rules! fields {
    ($($kind:ident { $($path:literal: $($member:tt).+),* })*) => {
        pub fn fields(kind: Kind) -> &'static [Field] {
            match kind {
                $(Kind::$kind => const { &[$(Field {
                    name: last_word($path),
                    path: $path,
                    get: |value| Part::get(&inside::<messages::$kind>(value).$($member).+),
                    set: |value, datum| {
                        let own = messages::$kind::inside_mut(value).expect("a value is given to its own fields");
                        Part::set(&mut own.$($member).+, datum)
                    },
                }),*] },)*
                Kind::Goal => &GOAL,
            }
        }

        /// Shows each field's value in turn, faster than the list of fields does.
        #[inline]
        pub fn visit(value: &Value, mut show: impl FnMut(Datum)) {
            match value {
                $(Value::$kind(own) => { $(show(Part::get(&own.$($member).+));)* })*
                Value::Goal(_) => GOAL.iter().for_each(|field| show((field.get)(value))),
            }
        }
    };
}

fields! {
    Announcement { "index": index, "start": start, "settled_until": settled_until }
    ArrayReference { "position": angles, "velocity": rates }
    CenterOfMass {
        "position": estimate.position, "covariance": estimate.covariance, "unseen_directions": unseen_directions,
        "updates": updates
    }
    ControlStatus {
        "attitude_error": attitude_error, "rate_error": rate_error, "integral_torque": integral_torque,
        "saturated": saturated
    }
    Dipole { "vector": 0 }
    GoalPose { "pose.position": position, "pose.orientation": attitude }
    GuidanceStatus {
        "goal_id": goal_id, "progress": progress, "plan_start": plan_start, "remaining": remaining, "stage": stage,
        "reason": reason
    }
    Imu {
        "orientation": attitude, "orientation_covariance": attitude_covariance, "angular_velocity": rate,
        "angular_velocity_covariance": rate_covariance
    }
    JointStates { "position": angles, "velocity": rates, "effort": torques }
    JointTorques { "effort": 0 }
    MagneticField { "magnetic_field": 0 }
    NavigationState {
        "measured": measured, "attitude": attitude, "rate": rate, "position": position, "velocity": velocity,
        "sun_direction": sun_direction, "wheel_speeds": wheel_speeds, "hinge_angles": hinge_angles,
        "hinge_rates": hinge_rates
    }
    Numbers { "values": 0 }
    Odometry {
        "pose.pose.position": position, "pose.pose.orientation": attitude, "twist.twist.linear": body_velocity,
        "twist.twist.angular": rate
    }
    PlatformReference {
        "tip": aim.tip, "tilt": aim.tilt, "throttle": throttle, "thrust_direction": thrust_direction, "reach": aim.reach
    }
    Propulsion { "thrusts": thrusts, "propellant": propellant }
    Reference { "attitude": attitude, "rate": rate, "acceleration": acceleration }
    TargetOdometry {
        "pose.pose.position": 0.position, "pose.pose.orientation": 0.attitude, "twist.twist.linear": 0.body_velocity,
        "twist.twist.angular": 0.rate
    }
    TargetState {
        "measured": measured, "position": position, "velocity": velocity, "attitude": attitude, "rate": rate
    }
    Throttles { "throttles": 0 }
    TranslationReference {
        "active": active, "position": position, "velocity": velocity, "acceleration": acceleration,
        "estimated_position": estimated_position, "estimated_velocity": estimated_velocity
    }
    Twist { "twist.linear": linear, "twist.angular": angular }
    Vector { "vector": 0 }
    WheelSpeeds { "velocity": 0 }
    Wrench { "wrench.force": force, "wrench.torque": torque }
}

const fn of_goal(name: &'static str, get: fn(&Value) -> Datum) -> Field {
    Field { name, path: name, get, set: |_, _| Err("is written only by the built-in sequencer".to_owned()) }
}

static GOAL: [Field; 6] = [
    of_goal("id", |value| Datum::Integer(inside::<Goal>(value).id)),
    of_goal("task", |value| {
        Datum::Integer(inside::<Goal>(value).task.map_or(0, |task| 1 + u64::from(task == Task::Dock)))
    }),
    of_goal("cancelled", |value| Datum::Flag(inside::<Goal>(value).cancelled)),
    of_goal("attitude", |value| Datum::List(slew(value).0.attitude.coords.as_slice().to_vec().into())),
    of_goal("rate", |value| Datum::List(slew(value).0.rate.as_slice().to_vec().into())),
    of_goal("duration", |value| Datum::Number(slew(value).1)),
];

/// A goal's state and duration, which are those of its message even if it is no slew.
fn slew(value: &Value) -> (State, f64) {
    match inside::<Goal>(value).task {
        Some(Task::Slew { goal, duration }) => (goal, duration.unwrap_or_default()),
        _ => Default::default(),
    }
}

pub fn find(kind: Kind, name: &str) -> Option<&'static Field> {
    fields(kind).iter().find(|field| field.name == name)
}

/// Says that there is no such field, and which one may have been meant.
pub fn unknown(kind: Kind, name: &str) -> String {
    format!("has no field `{name}`; {}", astrobed_document::nearest(name, fields(kind).iter().map(|field| field.name)))
}
