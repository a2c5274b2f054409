//! The floor of a table, filled as a bag plays.

use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_messages::{Odometry, Topic};
use astrobed_scenario::Mission;
use astrobed_scenario::vehicle::Cuboid;
use nalgebra::Vector3;

use crate::page::{Envelope, Floor, FloorVehicle, Nozzle, Route};
use crate::recording::Moment;

pub struct FloorWatch {
    floor: Floor,
    /// The floor's vehicles are the missions' own, and then this one's target.
    target_of: Option<usize>,
}

impl FloorWatch {
    /// There is none unless the vehicles are on a flat floor.
    pub fn new(missions: &[Arc<Mission>]) -> Option<Self> {
        let site = &missions.first().filter(|first| first.environment.is_flat_floor())?.believed.site;
        let mut vehicles = Vec::from_iter(missions.iter().map(|mission| {
            let nozzles = mission.vehicle.thrusters.iter().map(|thruster| Nozzle {
                position: thruster.position.get().xy().into(),
                direction: thruster.direction.0.xy().into(),
                share: Envelope::default(),
            });
            let name = if mission.prefix.is_empty() { "vehicle" } else { &mission.name };
            FloorVehicle { nozzles: nozzles.collect(), ..body(name, &[mission.vehicle.hub.cuboid()]) }
        }));
        // Among several vehicles the target is one of them.
        let target = missions[0].target.as_ref().filter(|_| missions.len() == 1);
        vehicles.extend(target.map(|target| body("target", &target.shape)));
        let floor = Floor {
            fence: site.fence.map(|corners| corners.map(Into::into)),
            obstacles: site.obstacles.iter().map(|ball| [ball.center.x, ball.center.y, ball.radius]).collect(),
            vehicles,
        };
        Some(Self { floor, target_of: target.map(|_| 0) })
    }

    pub fn watch(&mut self, moment: &Moment) {
        let (time, count) = (seconds(moment.now), self.floor.vehicles.len() - self.target_of.iter().count());
        let (vehicles, target) = self.floor.vehicles.split_at_mut(count);
        for (index, drawn) in vehicles.iter_mut().enumerate() {
            let (view, fresh) = (moment.view(index), moment.fresh(index));
            if let Some(truth) = view.bus.odometry().filter(|_| fresh[Topic::Odometry as usize]) {
                follow(drawn, time, truth);
                view.position_error()
                    .into_iter()
                    .for_each(|error| drawn.plan.push((truth.position - error).xy().into()));
            }
            if let Some(propulsion) = view.bus.propulsion().filter(|_| fresh[Topic::Propulsion as usize]) {
                let own = &propulsion.thrusts[propulsion.thrusts.len() - drawn.nozzles.len()..];
                for ((nozzle, thruster), thrust) in
                    drawn.nozzles.iter_mut().zip(&view.mission.vehicle.thrusters).zip(own)
                {
                    nozzle.share.push(time, thrust / thruster.thrust.0);
                }
            }
        }
        if let Some(index) = self.target_of.filter(|&index| moment.fresh(index)[Topic::TargetOdometry as usize]) {
            moment.view(index).bus.target_odometry().into_iter().for_each(|it| follow(&mut target[0], time, &it.0));
        }
    }

    pub fn finish(self) -> Floor {
        self.floor
    }
}

fn body(name: &str, boxes: &[Cuboid]) -> FloorVehicle {
    let flat =
        |cuboid: &Cuboid| [cuboid.center.get().x, cuboid.center.get().y, cuboid.size.get().x, cuboid.size.get().y];
    FloorVehicle {
        name: name.to_owned(),
        boxes: boxes.iter().map(flat).collect(),
        path: Route::new(name),
        plan: Route::new(name),
        pose: Default::default(),
        nozzles: Vec::new(),
    }
}

fn follow(drawn: &mut FloorVehicle, time: f64, Odometry { position, attitude, .. }: &Odometry) {
    let ahead = attitude * Vector3::x();
    drawn.path.push(position.xy().into());
    for (series, value) in drawn.pose.iter_mut().zip([position.x, position.y, libm::atan2(ahead.y, ahead.x)]) {
        series.push(time, value);
    }
}
