//! Lines as RViz markers.

use std::time::Duration;

use astrobed_results::{frame_in, qualified};
use astrobed_runtime::Stop;
use astrobed_runtime::lines::{Lines, Meaning, scale};
use astrobed_scenario::Mission;
use r2r::geometry_msgs::msg::Point;
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};
use r2r::{Publisher, QosProfile};

use crate::every::Every;
use crate::link::RosLink;
use crate::wire::fault;

const TOPIC: &str = "markers";
/// It is a share of the vehicle's scale.
const LINE_WIDTH: f64 = 0.008;

pub struct Markers {
    publisher: Publisher<MarkerArray>,
    namespace: String,
    width: f64,
    redraws: Every,
    /// The names of the last markers, which a viewer keeps until they are deleted.
    shown: Vec<String>,
}

impl Markers {
    pub fn new(link: &mut RosLink, mission: &Mission, period: Duration) -> Result<Self, Stop> {
        let namespace = qualified(&link.namespace, &mission.prefix);
        Ok(Self {
            publisher: link
                .node
                .create_publisher(&qualified(&namespace, TOPIC), QosProfile::default())
                .map_err(fault)?,
            namespace,
            width: LINE_WIDTH * scale(&mission.vehicle),
            redraws: Every::new(period),
            shown: Vec::new(),
        })
    }

    /// It draws nothing while nobody looks.
    pub fn show(&mut self, draw: impl FnOnce() -> Vec<Lines>) -> Result<(), Stop> {
        if !self.redraws.is_due() || self.publisher.get_inter_process_subscription_count().map_err(fault)? == 0 {
            return Ok(());
        }
        let drawn = draw().into_iter().filter(|lines| !lines.segments.is_empty());
        let mut markers: Vec<_> = drawn.map(|lines| self.marker(lines)).collect();
        let before = std::mem::replace(&mut self.shown, markers.iter().map(|marker| marker.ns.clone()).collect());
        let gone = before.into_iter().filter(|name| !self.shown.contains(name));
        markers.extend(gone.map(|ns| Marker { ns, action: Marker::DELETE as i32, ..Marker::default() }));
        if markers.is_empty() { Ok(()) } else { self.publisher.publish(&MarkerArray { markers }).map_err(fault) }
    }

    fn marker(&self, Lines { name, meaning, frame, segments }: Lines) -> Marker {
        let [r, g, b] = match meaning {
            Meaning::KeepOut => [0.95, 0.35, 0.25],
            Meaning::KeepIn => [0.3, 0.8, 0.5],
            Meaning::BodyAxis => [0.95, 0.95, 0.95],
            Meaning::Target => [0.85, 0.7, 0.35],
            Meaning::Plan => [0.4, 0.7, 1.0],
            Meaning::Thrust => [1.0, 0.55, 0.1],
        };
        let mut marker = Marker {
            ns: name,
            type_: Marker::LINE_LIST as i32,
            color: ColorRGBA { r, g, b, a: 1.0 },
            // With no stamp, it follows its frame's latest transform.
            frame_locked: true,
            points: segments.iter().flatten().map(|end| Point { x: end.x, y: end.y, z: end.z }).collect(),
            ..Marker::default()
        };
        marker.header.frame_id = frame_in(&self.namespace, frame);
        (marker.scale.x, marker.pose.orientation.w) = (self.width, 1.0);
        marker
    }
}
