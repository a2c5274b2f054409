//! The other vehicles on the table, as their bridges report them.
//!
//! Every bridge sends a [`Report`] with each packet. It holds all that matters, so one that is lost costs only time.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::Odometry;
use astrobed_runtime::Graph;
use astrobed_scenario::Spacing;
use astrobed_sim::plant::Motion;
use nalgebra::{UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};

use crate::brake::Brake;
use crate::safety::{Breach, Request, Rule, State};

/// Ten missed reports.
const SILENCE: Nanos = SECOND / 5;
/// By which two vehicles may differ in being armed, and in reaching the run's end.
const OUT_OF_STEP: Nanos = 3 * SECOND / 10;
/// A vehicle may stop in as little as this share of the distance that is counted on, which is bad for one behind it.
const SHORTEST_STOP: f64 = 0.4;
/// Two braking paths are compared at steps of this length (m), and at most at so many.
const PATH_STEP: f64 = 0.02;
const MOST_STEPS: f64 = 256.0;

/// What one vehicle's bridge tells the others.
#[derive(Debug, Clone, Deserialize, Serialize)]
pub struct Report {
    pub(crate) state: State,
    /// The first since it was last armed.
    pub(crate) breach: Option<String>,
    /// What stands in the way of arming it.
    pub(crate) obstacle: Option<String>,
    /// The latest request that it took from an operator, which is for all, and their count.
    pub(crate) order: Option<(u64, Request)>,
    pub(crate) motion: Option<FloorMotion>,
}

/// Of the body origin, in x, y and yaw.
#[derive(Debug, Clone, Copy, Deserialize, Serialize)]
pub(crate) struct FloorMotion {
    pose: [f64; 3],
    velocity: [f64; 3],
}

impl FloorMotion {
    pub fn of(Motion { position, velocity, attitude, rate }: Motion) -> Self {
        Self { pose: [position.x, position.y, attitude.scaled_axis().z], velocity: [velocity.x, velocity.y, rate.z] }
    }

    fn after(self, time: f64) -> Odometry {
        let (pose, rates) =
            (Vector3::from(self.pose) + Vector3::from(self.velocity) * time, Vector3::from(self.velocity));
        Odometry::of(&Motion {
            position: pose.xy().push(0.0),
            velocity: rates.xy().push(0.0),
            attitude: UnitQuaternion::from_scaled_axis(Vector3::z() * pose.z),
            rate: Vector3::z() * rates.z,
        })
    }
}

struct Partner {
    vehicle: usize,
    name: String,
    brake: Brake,
    /// Our own vehicle is the first of its pair.
    spacing: Option<Spacing>,
    /// With the time at which it came.
    latest: Option<(Nanos, Report)>,
    /// When it was last heard to be armed, since we were.
    armed_at: Option<Nanos>,
}

pub(crate) struct Partners {
    partners: Vec<Partner>,
    /// When our own vehicle was armed.
    armed_at: Nanos,
}

impl Partner {
    fn fresh(&self, now: Nanos) -> Result<&Report, Breach> {
        match &self.latest {
            Some((heard, report)) if now - heard <= SILENCE => Ok(report),
            _ => Err(Rule::Partner.broken(format!("the air_bearing of {} is silent", self.name))),
        }
    }
}

impl Partners {
    pub fn new(graph: &Graph, own: usize) -> Result<Self, String> {
        let missions = &graph.scenario.missions;
        let partner = |vehicle: usize| {
            Ok(Partner {
                vehicle,
                name: missions[vehicle].name.clone(),
                brake: Brake::of(graph, vehicle)?,
                spacing: Spacing::between([&missions[own], &missions[vehicle]]),
                latest: None,
                armed_at: None,
            })
        };
        let partners = (0..missions.len()).filter(|&vehicle| vehicle != own).map(partner);
        Ok(Self { partners: partners.collect::<Result<_, String>>()?, armed_at: 0 })
    }

    /// Gives an operator's request that is news. Only one that makes safe is obeyed late.
    pub fn hear(&mut self, now: Nanos, vehicle: usize, report: Report) -> Option<Request> {
        let partner = self.partners.iter_mut().find(|partner| partner.vehicle == vehicle)?;
        let (order, is_armed, is_prompt) = (report.order, report.state == State::Armed, partner.fresh(now).is_ok());
        partner.armed_at = is_armed.then_some(now).or(partner.armed_at);
        let (_, before) = partner.latest.replace((now, report))?;
        let (_, request) = order.filter(|_| order != before.order)?;
        (request.makes_safe() || (is_prompt && (is_armed || request != Request::Arm))).then_some(request)
    }

    pub fn note_arming(&mut self, now: Nanos) {
        self.armed_at = now;
        self.partners.iter_mut().for_each(|partner| partner.armed_at = None);
    }

    /// Whether all could be armed.
    pub fn check_ready(&self, now: Nanos) -> Result<(), String> {
        self.partners.iter().try_for_each(|partner| {
            let obstacle = &partner.fresh(now).map_err(|breach| breach.to_string())?.obstacle;
            obstacle.as_ref().map_or(Ok(()), |obstacle| Err(format!("{}: {obstacle}", partner.name)))
        })
    }

    /// Whether all are heard, and none may move its actuators, as a valve check needs.
    pub fn check_idle(&self, now: Nanos) -> Result<(), Breach> {
        self.partners.iter().try_for_each(|partner| {
            let state = partner.fresh(now)?.state;
            Rule::Partner.require(state == State::Disarmed, || {
                format!("{} must be disarmed, and is {}", partner.name, format!("{state:?}").to_lowercase())
            })
        })
    }

    /// Whether all are flying too.
    pub fn check_armed(&self, now: Nanos) -> Result<(), Breach> {
        for partner @ Partner { name, armed_at, .. } in &self.partners {
            let Report { breach, obstacle, .. } = partner.fresh(now)?;
            // Until it has followed, its breach is of the last flight.
            if let Some(breach) = breach.as_ref().filter(|_| armed_at.is_some()) {
                return Err(Rule::Partner.broken(format!("{name} broke {breach}")));
            }
            Rule::Partner.require(now - armed_at.unwrap_or(self.armed_at) <= OUT_OF_STEP, || {
                format!("{name} is not armed{}", obstacle.as_ref().map(|why| format!(": {why}")).unwrap_or_default())
            })?;
        }
        Ok(())
    }

    /// Whether each keeps its distance, and with our `brake` whether it would if both braked now.
    pub fn check_apart(&self, now: Nanos, own: &Motion, brake: Option<&Brake>) -> Result<(), Breach> {
        for partner in &self.partners {
            let Partner { spacing: Some(spacing), latest: Some((heard, report)), name, .. } = partner else { continue };
            // One that is silent or blind is the other rule's.
            let Some(other) = report.motion.filter(|_| partner.fresh(now).is_ok()) else { continue };
            let centers = spacing.centers([&Odometry::of(own), &other.after(seconds(now - heard))]);
            let broken = |verb: &str, cause: String| Rule::Separation.broken(format!("it and {name} {verb} {cause}"));
            let distance = (centers[0].position - centers[1].position).norm();
            spacing.check(&centers, distance).map_err(|cause| broken("are", cause))?;
            if let Some(brake) = brake {
                let least = closest_approach(&centers, [brake, &partner.brake]);
                spacing.check(&centers, least).map_err(|cause| broken("would be", cause))?;
            }
        }
        Ok(())
    }
}

/// The least distance while both brake, each as weakly as is counted on or as hard as it can.
fn closest_approach(centers: &[Odometry; 2], brakes: [&Brake; 2]) -> f64 {
    let (offset, velocities) = (centers[0].position - centers[1].position, centers.each_ref().map(Odometry::velocity));
    let duration = brakes[0].time_to_rest(&velocities[0]).max(brakes[1].time_to_rest(&velocities[1]));
    let steps = ((velocities[0].norm() + velocities[1].norm()) * duration / PATH_STEP).ceil().clamp(1.0, MOST_STEPS);
    let distances = (1..=steps as u32).flat_map(|step| {
        let time = duration * f64::from(step) / steps;
        let [own, other] = [0, 1].map(|side| brakes[side].travel(&velocities[side], time));
        [own - other, own * SHORTEST_STOP - other, own - other * SHORTEST_STOP].map(|moved| (offset + moved).norm())
    });
    distances.fold(offset.norm(), f64::min)
}
