//! Where a vehicle truly is, in the frame of its goals and obstacles.

use astrobed_gnc::position::Frame;
use astrobed_gnc::time::seconds;
use astrobed_messages::{Task, Topic};

use nalgebra::Vector3;

use crate::view::View;

impl View<'_> {
    pub(crate) fn frame(&self) -> Option<Frame> {
        let target = self.bus.target_odometry().map(|target| [target.0.position, target.0.velocity()]);
        Some(self.mission.believed.site.frame(seconds(self.bus.stamp(Topic::Odometry)?), target))
    }

    /// The body origin's position and velocity.
    pub fn place(&self) -> Option<[Vector3<f64>; 2]> {
        let (truth, site) = (self.bus.odometry()?, &self.mission.believed.site);
        Some(self.frame()?.local(&truth.position, &truth.velocity()).map(|vector| site.flattened(vector)))
    }

    /// The true position less the reference's, which is carried on to the truth's stamp.
    pub fn position_error(&self) -> Option<Vector3<f64>> {
        let (truth, path, frame) =
            (self.bus.odometry()?, self.bus.translation().filter(|path| path.active)?, self.frame()?);
        let age = seconds(self.bus.stamp(Topic::Odometry)? - self.bus.stamp(Topic::Translation)?);
        let wanted = path.position + (path.velocity + path.acceleration * (0.5 * age)) * age;
        let docks = self.bus.goal().map_or(self.phase.task, |goal| goal.task) == Some(Task::Dock);
        // A docking's path is that of the centre of mass. Any other is meant for the body origin.
        let offset = match docks {
            true => truth.position - self.bus.target_odometry()?.0.position + truth.attitude * self.center_of_mass()?,
            false => {
                truth.position - frame.position + self.reference()?.attitude * self.mission.believed.center_of_mass
            }
        };
        Some(self.mission.believed.site.flattened(frame.turn.attitude.inverse_transform_vector(&(offset - wanted))))
    }

    pub(crate) fn obstacle_clearance(&self) -> Option<f64> {
        let (truth, frame) = (self.bus.odometry()?, self.frame()?);
        let [position, _] = frame.local(&truth.position, &truth.velocity());
        let attitude = frame.turn.attitude.inverse() * truth.attitude;
        self.mission.believed.site.clearance(&self.mission.vehicle, &position, &attitude)
    }
}
