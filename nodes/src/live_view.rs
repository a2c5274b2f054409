//! What a viewer needs, whatever the plant: `/clock`, `/tf`, the robot's description and markers.

use std::sync::Arc;
use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::{Clock, Text, TfMessage, Time};
use astrobed_gazebo::{Links, vehicle_urdf};
use astrobed_testbed::Stop;
use astrobed_testbed::results::{View, Viewer, frame_in};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::schedule::Tick;
use astrobed_testbed::sketch;
use astrobed_testbed::time::Nanos;
use astrobed_testbed::topics::{BODY_FRAME, Bus, transform};
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::markers::Markers;
use crate::wire::{Outlet, latched};

/// Faster than any viewer draws. The bag has every transform of the body.
const VIEW_PERIOD: Duration = Duration::from_millis(10);
const MARKER_PERIOD: Duration = Duration::from_millis(50);

pub struct LiveView {
    scenario: Arc<Scenario>,
    viewer: Viewer,
    /// None of a vehicle that no robot description can hold.
    robot: Option<(Links, Outlet)>,
    clock: Option<Outlet>,
    tf: Outlet,
    namespace: String,
    frames: Every,
    markers: Markers,
}

impl LiveView {
    pub fn new(link: &mut RosLink, scenario: &Arc<Scenario>, publishes_clock: bool) -> Result<Self, Stop> {
        let robot = match (Links::of(&scenario.vehicle), vehicle_urdf(&scenario.name, &scenario.vehicle)) {
            (Ok(links), Ok(data)) => {
                let description = Outlet::new(&mut link.node, "robot_description", Text::NAME, latched(1))?;
                description.send(&Text { data })?;
                Some((links, description))
            }
            (Err(error), _) | (_, Err(error)) => {
                tracing::warn!("recorder: there is no robot_description: {error}");
                None
            }
        };
        let clock = publishes_clock.then(|| Outlet::new(&mut link.node, "/clock", Clock::NAME, QosProfile::default()));
        Ok(Self {
            scenario: scenario.clone(),
            viewer: Viewer::new(scenario),
            robot,
            clock: clock.transpose()?,
            tf: Outlet::new(&mut link.node, "/tf", TfMessage::NAME, QosProfile::default().keep_last(100))?,
            namespace: link.namespace.clone(),
            frames: Every::new(VIEW_PERIOD),
            markers: Markers::new(link, scenario, MARKER_PERIOD)?,
        })
    }

    pub fn show(&mut self, tick: &Tick, bus: &Bus) -> Result<(), Stop> {
        if !self.frames.is_due() {
            return Ok(());
        }
        self.clock.iter().try_for_each(|clock| clock.send(&Clock { clock: Time::from_nanos(tick.now) }))?;
        let view = self.viewer.view(&self.scenario, tick.phase, bus);
        self.tf.send(&self.transforms(tick.now, &view))?;
        self.markers.show(|| sketch::scene(&view))
    }

    fn transforms(&self, now: Nanos, view: &View) -> TfMessage {
        let body = frame_in(&self.namespace, BODY_FRAME);
        let joints = self.robot.iter().zip(view.bus.joint_states.get());
        let links = joints.flat_map(|((links, _), joints)| links.poses(&joints.angles));
        let attached = links.chain(sketch::frames(view));
        let attached = attached.map(|(name, pose)| transform(now, [&body, &frame_in(&self.namespace, name)], &pose));
        let own = view.bus.odometry.get().map(|truth| truth.transform(now, &body));
        TfMessage { transforms: own.into_iter().chain(attached).collect() }
    }
}
