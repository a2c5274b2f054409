//! What a viewer needs, whatever the plant: `/clock`, the frames, the robot's description and markers.

use std::sync::Arc;
use std::time::Duration;

use astrobed_bag::Message;
use astrobed_bag::msg::{Clock, Text, TfMessage, Time};
use astrobed_gnc::time::Nanos;
use astrobed_messages::Topic;
use astrobed_results::{DESCRIPTION_TOPIC, Frames, Viewer, qualified, scene_lines, viewer_stamp};
use astrobed_runtime::{Simulation, Stop};
use astrobed_scenario::Mission;
use r2r::QosProfile;

use crate::every::Every;
use crate::link::RosLink;
use crate::markers::Markers;
use crate::wire::{Outlet, latched};

/// Faster than any viewer draws. The bag has every transform.
const VIEW_PERIOD: Duration = Duration::from_millis(10);
const MARKER_PERIOD: Duration = Duration::from_millis(50);

pub struct LiveView {
    vehicles: Vec<VehicleView>,
    clock: Option<Outlet>,
    tf: Outlet,
    _tf_static: Outlet,
    frames: Every,
}

struct VehicleView {
    mission: Arc<Mission>,
    viewer: Viewer,
    frames: Frames,
    /// There is none of a vehicle that no robot description can hold.
    _description: Option<Outlet>,
    /// The stamp of the motion last shown. tf complains of a transform that comes twice.
    shown: Option<Nanos>,
    markers: Markers,
}

impl LiveView {
    pub fn new(link: &mut RosLink, publishes_clock: bool) -> Result<Self, Stop> {
        let missions = link.graph.scenario.missions.clone();
        let clock = publishes_clock.then(|| Outlet::new(&mut link.node, "/clock", Clock::NAME, QosProfile::default()));
        let vehicles: Vec<_> =
            missions.into_iter().map(|mission| VehicleView::new(link, mission)).collect::<Result<_, _>>()?;
        let tf_static = Outlet::new(&mut link.node, "/tf_static", TfMessage::NAME, latched(1))?;
        tf_static.send(&TfMessage {
            transforms: vehicles.iter().flat_map(|vehicle| vehicle.frames.fixed.clone()).collect(),
        })?;
        Ok(Self {
            clock: clock.transpose()?,
            vehicles,
            _tf_static: tf_static,
            tf: Outlet::new(&mut link.node, "/tf", TfMessage::NAME, QosProfile::default().keep_last(100))?,
            frames: Every::new(VIEW_PERIOD),
        })
    }

    pub fn show(&mut self, simulation: &Simulation) -> Result<(), Stop> {
        if !self.frames.is_due() {
            return Ok(());
        }
        let now = Clock { clock: Time::from_nanos(viewer_stamp(simulation.time())) };
        self.clock.iter().try_for_each(|clock| clock.send(&now))?;
        for (index, vehicle) in self.vehicles.iter_mut().enumerate() {
            let tick = simulation.schedule().tick(index);
            let view = vehicle.viewer.view(&vehicle.mission, tick.phase, simulation.bus().vehicle(index));
            let stamp = view.bus.stamp(Topic::Odometry);
            if let Some(stamp) = stamp.filter(|_| stamp > vehicle.shown) {
                vehicle.shown = Some(stamp);
                let (mut transforms, mut of_target) = (Vec::new(), Vec::new());
                vehicle.frames.place_vehicle(stamp, view.bus, &mut transforms);
                vehicle.frames.place_target(stamp, view.bus, &mut of_target);
                transforms.extend(of_target);
                self.tf.send(&TfMessage { transforms })?;
            }
            vehicle.markers.show(|| scene_lines::scene(&view))?;
        }
        Ok(())
    }
}

impl VehicleView {
    fn new(link: &mut RosLink, mission: Arc<Mission>) -> Result<Self, Stop> {
        let frames = Frames::new(&mission, &link.namespace);
        let description = match frames.description.clone() {
            Ok(data) => {
                let topic = qualified(&frames.namespace, DESCRIPTION_TOPIC);
                let outlet = Outlet::new(&mut link.node, &topic, Text::NAME, latched(1))?;
                outlet.send(&Text { data })?;
                Some(outlet)
            }
            Err(cause) => {
                tracing::warn!("recorder: there is no robot_description: {cause}");
                None
            }
        };
        Ok(Self {
            viewer: Viewer::new(&mission),
            frames,
            _description: description,
            shown: None,
            markers: Markers::new(link, &mission, MARKER_PERIOD)?,
            mission,
        })
    }
}
