//! `gazebo_bridge`: Gazebo in the place of one vehicle's plant.

use anyhow::ensure;
use astrobed_gazebo::{Bridge, Host, Session};
use astrobed_launch::Process;
use astrobed_runtime::{Graph, Pacing};
use serde_json::Value;

use crate::component;
use crate::member::Member;
use crate::options::Options;

pub const BRIDGE: &str = "gazebo_bridge";

pub fn run(member: &mut Member) -> anyhow::Result<u8> {
    let Options { graph, pacing, gazebo_partition, .. } = &member.options;
    let vehicle = graph[member.id].vehicle;
    let host = match gazebo_partition {
        Some(partition) => Host::Elsewhere(partition.trim_start_matches(PARTITION_MARK).to_owned()),
        None => {
            ensure!(
                graph.scenario.missions.len() == 1,
                "several vehicles share one world, so the launch must start their bridges"
            );
            Session::check(graph, *pacing)?;
            Host::of(Session::open(graph, *pacing, vec![vehicle]), |note| tracing::info!("{BRIDGE}: {note}"))
        }
    };
    let bridge = Bridge::new(graph, vehicle, host)?;
    component::run(member, Some(Box::new(bridge)))
}

/// It leads the parameter's value, since Gazebo's default partition has an empty name.
const PARTITION_MARK: char = '@';

/// Takes hold of one world for several bridges, and tells them where it is. Each is a place in `processes` and a vehicle.
pub fn hold_for(
    graph: &Graph,
    pacing: Pacing,
    bridges: &[(usize, usize)],
    processes: &mut [Process],
) -> anyhow::Result<Option<Session>> {
    if bridges.is_empty() {
        return Ok(None);
    }
    Session::check(graph, pacing)?;
    // Without a world the bridges still start, and fail, so that the recorder leaves the run's results.
    let session = Session::open(graph, pacing, bridges.iter().map(|&(_, vehicle)| vehicle).collect());
    let session = session.inspect_err(|error| tracing::error!("spawner: {error:#}")).ok();
    session.iter().flat_map(|session| &session.notes).for_each(|note| tracing::info!("spawner: {note}"));
    let partition = session.as_ref().map_or("astrobed-nowhere", |session| &session.partition);
    for &(place, _) in bridges {
        let parameter = ("gazebo_partition", Value::from(format!("{PARTITION_MARK}{partition}")));
        processes[place] = processes[place].clone().with([parameter]);
    }
    Ok(session)
}
