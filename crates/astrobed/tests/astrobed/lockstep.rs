use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use astrobed_bag::msg::{JointState, Time};
use astrobed_bag::{Message, decode, encode};
use astrobed_gnc::time::SECOND;
use astrobed_lockstep::{Inbox, Link, Participant};
use astrobed_messages::ros::{NavigationState, Pace};
use astrobed_messages::{Topic, stamp_of};
use astrobed_runtime::{ComponentId, Graph, Pacing, Stop, TopicIndex};

use crate::support::*;

/// How many steps the plant may run ahead of the recorder: few, so that short runs meet the limit.
const LEAD: u64 = 4;

type Log = Vec<(TopicIndex, Vec<u8>)>;

#[derive(Clone)]
enum Packet {
    Message(TopicIndex, Vec<u8>),
    Pace(Pace),
    /// A node has failed, so nobody need wait any longer.
    End,
}

struct Channels {
    component: ComponentId,
    graph: Arc<Graph>,
    incoming: Receiver<Packet>,
    peers: Vec<(ComponentId, Sender<Packet>)>,
    permitted_steps: u64,
}

impl Channels {
    fn send(&self, packet: &Packet, to: impl Fn(ComponentId) -> bool) {
        for (_, peer) in self.peers.iter().filter(|(component, _)| to(*component)) {
            // A peer that has finished needs nothing more.
            peer.send(packet.clone()).ok();
        }
    }
}

impl Link for Channels {
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop> {
        if self.component == self.graph.recorder() && inbox.health.steps + LEAD / 2 >= self.permitted_steps {
            self.permitted_steps = inbox.health.steps + LEAD;
            let pace = Pace {
                now: Time::from_nanos(inbox.health.now),
                permitted_steps: self.permitted_steps,
                ..Pace::default()
            };
            self.send(&Packet::Pace(pace), |component| component != self.component);
        }
        match self.incoming.recv_timeout(timeout) {
            Ok(Packet::Message(topic, cdr)) => inbox.file(topic, "a topic", cdr),
            Ok(Packet::Pace(pace)) => inbox.file_pace(&pace),
            Ok(Packet::End) => return Err(Stop::Interrupted),
            Err(_) => {}
        }
        Ok(())
    }

    fn publish(&mut self, topic: TopicIndex, cdr: &[u8]) -> Result<(), Stop> {
        self.send(&Packet::Message(topic, cdr.to_vec()), |component| self.graph.inputs_of(component).contains(&topic));
        Ok(())
    }
}

/// Runs each node on a thread, and returns what the recorder heard.
pub fn on_threads(scenario: &Arc<Graph>) -> Log {
    let components = scenario.components().chain([scenario.recorder()]);
    let (peers, receivers): (Vec<_>, Vec<_>) = components
        .map(|component| (component, channel()))
        .map(|(component, (sender, receiver))| ((component, sender), (component, receiver)))
        .unzip();
    let node = |component, incoming| {
        let mut link =
            Channels { component, graph: scenario.clone(), incoming, peers: peers.clone(), permitted_steps: 0 };
        let mut participant = Participant::new(component, scenario, Pacing::Lockstep, Duration::from_secs(60));
        let (steps, mut log) = (component != scenario.recorder(), Log::new());
        if steps {
            participant.simulation.host(component).unwrap();
        }
        let mut follow = || -> Result<(), Stop> {
            while participant
                .next_turn(&mut link, &mut |topic, bus| {
                    let mut cdr = Vec::new();
                    bus.encode(topic, &mut cdr);
                    log.push((topic, cdr));
                    Ok(())
                })?
                .is_some()
            {
                if steps {
                    participant.simulation.step_component(component)?;
                }
                participant.publish(&mut link)?;
            }
            Ok(())
        };
        follow().inspect_err(|_| link.send(&Packet::End, |_| true)).unwrap();
        log
    };
    thread::scope(|scope| {
        let spawn = |(component, incoming)| scope.spawn(move || node(component, incoming));
        let mut threads: Vec<_> = receivers.into_iter().map(spawn).collect();
        threads.pop().unwrap().join().unwrap()
    })
}

pub fn in_one_process(scenario: &Arc<Graph>) -> Log {
    let log = rest_of_run(&mut simulation(scenario));
    log.into_iter().map(|(name, cdr)| (scenario.topic(&name).unwrap(), cdr)).collect()
}

#[test]
fn lock_step_gives_the_bytes_of_one_process_on_any_timeline() {
    let mut dice = Dice::new(4);
    for _ in 0..100 {
        let scenario = random_timeline(&mut dice);
        assert!(on_threads(&scenario) == in_one_process(&scenario), "{}", scenario.text());
    }
}

/// Has every message at hand from the start, so that only a missing one can run out a node's timer.
struct Playback(Log);

impl Link for Playback {
    fn receive(&mut self, timeout: Duration, inbox: &mut Inbox) -> Result<(), Stop> {
        if self.0.is_empty() {
            thread::sleep(timeout);
        }
        self.0.drain(..).for_each(|(topic, cdr)| inbox.file(topic, "a topic", cdr));
        Ok(())
    }

    fn publish(&mut self, _: TopicIndex, _: &[u8]) -> Result<(), Stop> {
        unreachable!("the recorder publishes no topic")
    }
}

/// Why the recorder stops when `topic` is spoilt from 3 s on. `spoil` says whether to send the message at all.
fn complaint<M: Message>(topic: Topic, spoil: impl Fn(&mut M) -> bool) -> Stop {
    let scenario = short(&[]);
    let mut log = in_one_process(&scenario);
    log.retain_mut(|(other, cdr)| {
        if scenario[*other].standard != Some(topic) || stamp_of(cdr).unwrap() < 3 * SECOND {
            return true;
        }
        let mut message = decode(cdr).unwrap();
        let is_sent = spoil(&mut message);
        encode(&message, cdr);
        is_sent
    });
    let mut recorder = Participant::new(scenario.recorder(), &scenario, Pacing::Lockstep, Duration::from_millis(10));
    let mut link = Playback(log);
    std::iter::from_fn(|| recorder.next_turn(&mut link, &mut |_, _| Ok(())).transpose()).find_map(Result::err).unwrap()
}

#[test]
fn a_stall_names_the_node_the_topic_and_the_stamp() {
    let stop = complaint(Topic::JointTorques, |_: &mut JointState| false);
    assert_mentions(stop, &["controller stalled", "command/joint_torques for 3 s"]);
}

#[test]
fn a_bad_command_is_named() {
    let named = |spoil: fn(&mut JointState), cause| {
        let stop = complaint(Topic::JointTorques, |message| {
            spoil(message);
            true
        });
        assert_mentions(stop, &["controller ", cause, "command/joint_torques for 3 s"]);
    };
    named(|message| message.header.stamp = Time::from_nanos(77 * SECOND), "stamped a message 77 s");
    named(|message| message.effort[1] = f64::NAN, "effort holds NaN");
    named(|message| message.effort.truncate(3), "effort has 3 values, and needs 4");
    named(|message| message.name[2] = "wheel".into(), "lacks the joint wheel_2");
}

#[test]
fn a_zero_quaternion_is_named() {
    let stop = complaint(Topic::Navigation, |message: &mut NavigationState| {
        message.attitude = astrobed_bag::msg::Quaternion { x: 0.0, y: 0.0, z: 0.0, w: 0.0 };
        true
    });
    assert_mentions(stop, &["navigation published a bad message (attitude has length 0.0000", "for 3 s"]);
}

#[test]
fn lock_step_gives_the_bytes_of_one_process_in_thrusting_flight() {
    for name in ["cruise", "cruise_noisy"] {
        let dumping = "components.attitude_reference.arrays={mode: differential_dumping, dumping_gain: 0.1}";
        let changes = [
            "duration=600",
            "components.platform_reference.period=100",
            "components.cm_estimator.threshold=1",
            dumping,
        ];
        let scenario = scenario(name, &changes);
        assert!(on_threads(&scenario) == in_one_process(&scenario), "{name}");
    }
}

#[test]
fn lock_step_gives_the_bytes_of_one_process_while_detumbling() {
    let scenario = scenario("detumble", &["duration=300", "components.controller.period=2", "checks=null"]);
    let log = in_one_process(&scenario);
    assert!(log.iter().any(|(topic, _)| scenario[*topic].standard == Some(Topic::Dipole)));
    assert!(on_threads(&scenario) == log);
}
