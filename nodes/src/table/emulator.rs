//! `table_emulator`: a table in a process of its own.

use std::net::SocketAddr;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, anyhow};
use astrobed_lockstep::LONGEST_WAIT;
use astrobed_runtime::Stop;
use astrobed_scenario::Scenario;
use astrobed_table::port::{End, Port};
use astrobed_table::{Emulator, PoseType, table_of};
use r2r::{Node, ParameterValue, QosProfile};

use super::truth_log::TruthLog;
use super::{cameras, run_name, since};
use crate::background::Background;
use crate::wire::Outlet;

const PARAMETERS: [&str; 3] = ["scenario", "log", "udp"];

/// Each of [`PARAMETERS`] that is given.
fn parameters(node: &Node) -> anyhow::Result<[Option<String>; 3]> {
    let mut values = [const { None }; 3];
    for (name, given) in node.params.lock().map_err(|_| anyhow!("the parameters cannot be read"))?.iter() {
        match (PARAMETERS.iter().position(|known| known == name), &given.value) {
            (Some(index), ParameterValue::String(text)) => values[index] = Some(text.clone()),
            _ if name == "use_sim_time" => {}
            _ => anyhow::bail!("cannot take the parameter `{name}`: it takes {}, as text", PARAMETERS.join(", ")),
        }
    }
    Ok(values)
}

pub fn run(mut node: Node, background: &Background) -> anyhow::Result<u8> {
    let [scenario, log, udp] = parameters(&node)?;
    let scenario = Scenario::load(&scenario.context("the parameter scenario must be a file or a shipped name")?)?;
    let mission = scenario.only_mission("a table")?;
    let (table, _) = table_of(mission).map_err(anyhow::Error::msg)?;
    // A real table does not stop with its launch either.
    background.catch_suspension()?;
    let is_interrupted = || background.interrupted.load(Ordering::Relaxed);
    let mut port = match (udp, &table.hardware) {
        (Some(address), _) => {
            let parsed: SocketAddr = address.parse().context("the parameter udp must be ADDRESS:PORT")?;
            Port::listening(parsed).with_context(|| format!("cannot listen on {address}"))?
        }
        (None, None) => Port::local(End::Emulator, &run_name(&node.namespace()?)).map_err(anyhow::Error::msg)?,
        // A launch file cannot see that the table is real, and leaving would end the launch.
        (None, Some(_)) => {
            while !is_interrupted() {
                std::thread::sleep(LONGEST_WAIT);
            }
            return Err(Stop::Interrupted.into());
        }
    };
    let mut emulator = Emulator::new(mission).map_err(anyhow::Error::msg)?;
    let create = |path: String| TruthLog::create(&path).with_context(|| format!("cannot create the log {path}"));
    let mut log = log.map(create).transpose()?;
    let mut outlets = Vec::new();
    for (body, topic) in cameras::topics(table) {
        outlets.push((body, Outlet::new(&mut node, &topic, PoseType::PoseStamped.name(), QosProfile::sensor_data())?));
    }

    crate::priority::raise();
    crate::priority::stay_in_memory();
    let (began, epoch) = (Instant::now(), SystemTime::UNIX_EPOCH.elapsed()?.as_nanos() as i64);
    let mut buffer = [0; 1024];
    while !is_interrupted() {
        let wait = Duration::from_nanos((emulator.next_event() - since(began)).max(0) as u64);
        let bytes = port.receive(&mut buffer, wait.min(LONGEST_WAIT));
        let now = since(began);
        emulator.hear(now, bytes).iter().for_each(|answer| port.send(answer));
        while let Some(shot) = emulator.shot(now) {
            // Stamped as it leaves, as vrpn_mocap does.
            let message = shot.message(epoch + now);
            outlets
                .iter()
                .filter(|(body, _)| *body == shot.body)
                .try_for_each(|(_, outlet)| outlet.send_cdr(&message))?;
        }
        log.iter_mut().try_for_each(|log| log.write(epoch + now, emulator.take_truth())).context("the log failed")?;
    }
    Err(Stop::Interrupted.into())
}
