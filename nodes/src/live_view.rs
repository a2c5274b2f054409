//! What a viewer needs, whatever the plant: `/clock`, `/tf`, the robot's description and markers.

use std::sync::Arc;
use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::{Clock, Text, TfMessage, Time, TransformStamped};
use astrobed_gazebo::{Links, vehicle_urdf};
use astrobed_gnc::time::Nanos;
use astrobed_messages::{BODY_FRAME, transform};
use astrobed_results::{View, Viewer, frame_in, qualified, scene_lines};
use astrobed_runtime::{Simulation, Stop};
use astrobed_scenario::Mission;
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::markers::Markers;
use crate::wire::{Outlet, latched};

/// Faster than any viewer draws. The bag has every transform of the body.
const VIEW_PERIOD: Duration = Duration::from_millis(10);
const MARKER_PERIOD: Duration = Duration::from_millis(50);

pub struct LiveView {
    vehicles: Vec<VehicleView>,
    clock: Option<Outlet>,
    tf: Outlet,
    frames: Every,
}

struct VehicleView {
    mission: Arc<Mission>,
    viewer: Viewer,
    /// There is none of a vehicle that no robot description can hold.
    robot: Option<(Links, Outlet)>,
    namespace: String,
    markers: Markers,
}

impl LiveView {
    pub fn new(link: &mut RosLink, publishes_clock: bool) -> Result<Self, Stop> {
        let missions = link.graph.scenario.missions.clone();
        let clock = publishes_clock.then(|| Outlet::new(&mut link.node, "/clock", Clock::NAME, QosProfile::default()));
        Ok(Self {
            clock: clock.transpose()?,
            vehicles: missions.into_iter().map(|mission| VehicleView::new(link, mission)).collect::<Result<_, _>>()?,
            tf: Outlet::new(&mut link.node, "/tf", TfMessage::NAME, QosProfile::default().keep_last(100))?,
            frames: Every::new(VIEW_PERIOD),
        })
    }

    pub fn show(&mut self, simulation: &Simulation) -> Result<(), Stop> {
        if !self.frames.is_due() {
            return Ok(());
        }
        self.clock.iter().try_for_each(|clock| clock.send(&Clock { clock: Time::from_nanos(simulation.time()) }))?;
        for (index, vehicle) in self.vehicles.iter_mut().enumerate() {
            let tick = simulation.schedule().tick(index);
            let view = vehicle.viewer.view(&vehicle.mission, tick.phase, simulation.bus().vehicle(index));
            self.tf.send(&TfMessage { transforms: vehicle.transforms(tick.now, &view) })?;
            vehicle.markers.show(|| scene_lines::scene(&view))?;
        }
        Ok(())
    }
}

impl VehicleView {
    fn new(link: &mut RosLink, mission: Arc<Mission>) -> Result<Self, Stop> {
        let namespace = qualified(&link.namespace, &mission.prefix);
        let robot = match (Links::of(&mission.vehicle), vehicle_urdf(&mission.name, &mission.vehicle)) {
            (Ok(links), Ok(data)) => {
                let description =
                    Outlet::new(&mut link.node, &qualified(&namespace, "robot_description"), Text::NAME, latched(1))?;
                description.send(&Text { data })?;
                Some((links, description))
            }
            (Err(error), _) | (_, Err(error)) => {
                tracing::warn!("recorder: there is no robot_description: {error}");
                None
            }
        };
        Ok(Self {
            viewer: Viewer::new(&mission),
            robot,
            namespace,
            markers: Markers::new(link, &mission, MARKER_PERIOD)?,
            mission,
        })
    }

    fn transforms(&self, now: Nanos, view: &View) -> Vec<TransformStamped> {
        let body = frame_in(&self.namespace, BODY_FRAME);
        let joints = self.robot.iter().zip(view.bus.joint_states());
        let links = joints.flat_map(|((links, _), joints)| links.poses(&joints.angles));
        let attached = links.chain(scene_lines::frames(view));
        let attached = attached.map(|(name, pose)| transform(now, [&body, &frame_in(&self.namespace, name)], &pose));
        view.bus.odometry().map(|truth| truth.transform(now, &body)).into_iter().chain(attached).collect()
    }
}
