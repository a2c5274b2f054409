//! The QoS that a topic's publishers offered.

use std::time::Duration;

/// Older bags write "for ever" as this many seconds, and newer ones as more.
const FOREVER_SECONDS: u64 = i32::MAX as u64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Qos {
    pub is_reliable: bool,
    pub is_latched: bool,
    pub deadline: Option<Duration>,
    pub lifespan: Option<Duration>,
    pub liveliness_lease: Option<Duration>,
}

impl Qos {
    /// From rosbag2's YAML, which gives policies by number or by name. Of several offers, the one that suits most readers.
    pub(crate) fn parse(profiles: &str, topic: &str) -> Self {
        let words: Vec<_> =
            profiles.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
        let values = |key: &'static str| words.windows(2).filter(move |pair| pair[0] == key).map(|pair| pair[1]);
        let time = |key| {
            let &[_, _, first, _, second] = words.windows(5).find(|entry| entry[0] == key)? else { return None };
            let is_sorted = words.windows(2).any(|pair| pair == [key, "nsec"]);
            let (seconds, nanos) = if is_sorted { (second, first) } else { (first, second) };
            let seconds = seconds.parse().ok().filter(|&seconds| seconds < FOREVER_SECONDS)?;
            Some(Duration::new(seconds, nanos.parse().ok()?)).filter(|time| !time.is_zero())
        };
        let is_unstated = values("reliability").next().is_none();
        Self {
            is_reliable: is_unstated || values("reliability").any(|value| !["2", "best_effort"].contains(&value)),
            is_latched: (is_unstated && topic.ends_with("/tf_static"))
                || values("durability").any(|value| ["1", "transient_local"].contains(&value)),
            deadline: time("deadline"),
            lifespan: time("lifespan"),
            liveliness_lease: time("liveliness_lease_duration"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::metadata::offered_qos_profiles;

    #[test]
    fn policies_are_read_by_number_and_by_name() {
        let latched =
            Qos { is_reliable: true, is_latched: true, deadline: None, lifespan: None, liveliness_lease: None };
        assert_eq!(Qos::parse(&offered_qos_profiles(true), "/a"), latched);
        assert_eq!(Qos::parse("", "/tf_static"), latched);
        let named = "- reliability: best_effort\n  durability: volatile\n  deadline:\n    sec: 1\n    nsec: 5\n  \
                     lifespan: {nsec: 7, sec: 2}";
        let (deadline, lifespan) = (Some(Duration::new(1, 5)), Some(Duration::new(2, 7)));
        assert_eq!(
            Qos::parse(named, "/a"),
            Qos { is_reliable: false, is_latched: false, deadline, lifespan, ..latched }
        );
    }
}
