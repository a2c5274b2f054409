//! The legs of a rendezvous.

use std::sync::Arc;

use astrobed_document::geometry::Vector;
use astrobed_document::units::{Length, PositiveDistance, PositiveSpan, Span};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::docking::{Leg, Place};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::environment::{CentralBody, Environment};
use crate::timeline::{Guidance, PhaseEntry};

/// A coast is worked out in steps, each time that it is looked at (s).
const LONGEST_TRANSFER: f64 = 86_400.0;
/// About the period of a low orbit (s).
const USUAL_INSPECTION: f64 = 6300.0;

/// Give one of `hold` and `inspect`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Leg")]
pub(crate) struct LegEntry {
    /// A point to stop at, in the target's Hill frame: radial, along the track and across it. In free space, inertial.
    hold: Option<Vector<Length>>,
    /// The least distance of a free orbit round the target, which reaches twice as far along its track.
    inspect: Option<PositiveDistance>,
    /// The longest that the transfer may take. The cheapest that is safe is flown.
    within: PositiveSpan,
    /// How long the vehicle stays. Without it, no time at a hold point and 105 minutes on an inspection.
    stay: Option<Span>,
}

impl LegEntry {
    fn leg(&self, environment: &Environment) -> Result<Leg, Flaw> {
        let (place, usual_stay) = match (self.hold, self.inspect) {
            (Some(point), None) => (Place::Point(point.get()), 0.0),
            (None, Some(radius)) => {
                ensure!(environment.central_body == CentralBody::Earth, "inspect", "needs `central_body: earth`");
                (Place::Round(radius.0), USUAL_INSPECTION)
            }
            _ => return Err(Flaw::new("", "needs exactly one of `hold` and `inspect`")),
        };
        let within = self.within.into();
        ensure!(within <= LONGEST_TRANSFER, "within", "may be a day at most");
        Ok(Leg { place, within, stay: self.stay.map_or(usual_stay, Into::into) })
    }
}

/// Paths are from the phase's entry.
pub(crate) fn route(entry: &PhaseEntry, environment: &Environment) -> Result<Option<Arc<[Leg]>>, Flaw> {
    if entry.guidance != Guidance::Rendezvous {
        ensure!(entry.route.is_empty(), "route", "needs `guidance: rendezvous`");
        return Ok(None);
    }
    ensure!(!entry.route.is_empty(), "route", "is missing, and a rendezvous needs it");
    ensure!(environment.bearing.is_none(), "guidance", "cannot be `rendezvous` on a table; use `goto`");
    let leg =
        |(index, leg): (usize, &LegEntry)| leg.leg(environment).map_err(|flaw| flaw.under(&format!("route.{index}")));
    entry.route.iter().enumerate().map(leg).collect::<Result<_, _>>().map(Some)
}
