//! A node that takes part in a run.

use astrobed_runtime::ComponentId;

use crate::background::Background;
use crate::link::RosLink;
use crate::options::Options;
use crate::tuning::Tuning;

pub struct Member {
    /// The component that it runs, or the recorder.
    pub id: ComponentId,
    pub link: RosLink,
    pub options: Options,
    pub tuning: Tuning,
    pub background: Background,
}
