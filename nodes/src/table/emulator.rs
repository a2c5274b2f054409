//! `table_emulator`: a table in a process of its own.

use std::net::SocketAddr;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, anyhow};
use astrobed_bag::Message;
use astrobed_bag::msg::Imu;
use astrobed_document::nearest;
use astrobed_lockstep::LONGEST_WAIT;
use astrobed_messages::{Announcement, Kind, Payload, Topic};
use astrobed_runtime::Stop;
use astrobed_scenario::Scenario;
use astrobed_table::port::{End, Port};
use astrobed_table::{Emulator, PoseType, table_of};
use r2r::{Node, ParameterValue, QosProfile};

use super::truth_log::TruthLog;
use super::{run_name, sensors, since};
use crate::background::Background;
use crate::wire::{Inlet, Outlet, latched};

const PARAMETERS: [&str; 4] = ["scenario", "vehicle", "log", "udp"];

/// Each of [`PARAMETERS`] that is given.
fn parameters(node: &Node) -> anyhow::Result<[Option<String>; 4]> {
    let mut values = [const { None }; 4];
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
    let [scenario, vehicle, log, udp] = parameters(&node)?;
    let scenario = Scenario::load(&scenario.context("the parameter scenario must be a file or a shipped name")?)?;
    // A real table does not stop with its launch either.
    background.catch_suspension()?;
    let is_interrupted = || background.interrupted.load(Ordering::Relaxed);
    // A launch file cannot see that there is nothing to emulate here, and leaving would end the launch.
    let idle = || {
        while !is_interrupted() {
            std::thread::sleep(LONGEST_WAIT);
        }
        Err(Stop::Interrupted.into())
    };
    let names = || scenario.missions.iter().filter(|it| !it.prefix.is_empty()).map(|it| it.name.as_str());
    let mission = match (&vehicle, names().next()) {
        (None, None) => &scenario.missions[0],
        (None, Some(_)) if log.is_none() && udp.is_none() => return idle(),
        (None, Some(_)) => anyhow::bail!("the parameter vehicle is missing, and must name one of the `vehicles`"),
        (Some(name), _) => {
            let index = names().position(|known| known == name);
            let index =
                index.with_context(|| format!("vehicle: `{name}` is none of them; {}", nearest(name, names())))?;
            let namespace = node.namespace()?;
            anyhow::ensure!(
                namespace.ends_with(&format!("/{name}")),
                "its namespace must end in /{name}, and is {namespace}"
            );
            &scenario.missions[index]
        }
    };
    let (table, _) = table_of(mission).map_err(anyhow::Error::msg)?;
    anyhow::ensure!(
        udp.is_none() || table.hardware.iter().all(|it| it.mocap_body.is_none() && it.target_body.is_none()),
        "it publishes one pose a topic, so rehearse without table.hardware.mocap_body and target_body"
    );
    let mut port = match (udp, &table.hardware) {
        (Some(address), _) => {
            let parsed: SocketAddr = address.parse().context("the parameter udp must be ADDRESS:PORT")?;
            Port::listening(parsed).with_context(|| format!("cannot listen on {address}"))?
        }
        (None, None) => Port::local(End::Emulator, &run_name(&node.namespace()?)).map_err(anyhow::Error::msg)?,
        (None, Some(_)) => return idle(),
    };
    let mut emulator = Emulator::new(mission).map_err(anyhow::Error::msg)?;
    let create = |path: String| TruthLog::create(&path).with_context(|| format!("cannot create the log {path}"));
    let mut log = log.map(create).transpose()?;
    let mut outlets = Vec::new();
    for (body, topic) in sensors::pose_topics(table) {
        outlets.push((body, Outlet::new(&mut node, topic, PoseType::PoseStamped.name(), QosProfile::sensor_data())?));
    }
    let imu = table.imu_topic().map(|topic| Outlet::new(&mut node, topic, Imu::NAME, QosProfile::sensor_data()));
    let imu = imu.transpose()?;
    let listen = |_| Inlet::new(&mut node, Topic::Phase.name(), &Kind::Announcement.message_type().name, latched(1));
    let mut phases = mission.faults.iter().find(|fault| fault.is_of_actuator()).map(listen).transpose()?;

    crate::priority::raise();
    crate::priority::stay_in_memory();
    let (began, epoch) = (Instant::now(), SystemTime::UNIX_EPOCH.elapsed()?.as_nanos() as i64);
    let mut buffer = [0; 1024];
    while !is_interrupted() {
        let wait = Duration::from_nanos((emulator.next_event() - since(began)).max(0) as u64);
        let bytes = port.receive(&mut buffer, wait.min(LONGEST_WAIT));
        if let Some(inlet) = &mut phases {
            node.spin_once(Duration::ZERO);
            let heard = inlet.take_cdr().and_then(|cdr| Kind::Announcement.decode(&mission.layout, &cdr).ok());
            heard.iter().filter_map(Announcement::inside).for_each(|next| emulator.announce(next));
        }
        let now = since(began);
        emulator.hear(now, bytes).iter().for_each(|answer| port.send(answer));
        while let Some(message) = emulator.imu_message(now, epoch) {
            imu.iter().try_for_each(|outlet| outlet.send_cdr(&message))?;
        }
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
