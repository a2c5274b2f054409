//! The conversation with a server: finding it, commanding it and stepping it.

use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_sim::plant::Motion;
use gz_msgs::boolean::Boolean;
use gz_msgs::double::Double;
use gz_msgs::entity::{Entity, entity};
use gz_msgs::entity_wrench::EntityWrench;
use gz_msgs::vector3d::Vector3d;
use gz_msgs::world_control::WorldControl;
use gz_msgs_common::GzMessage;
use gz_transport::{Node, Publisher};
use nalgebra::Vector3;

use super::feedback::{Feedback, Listener};
use super::server::Server;
use super::{State, Wrench};
use crate::names::{FENCE_TOPIC, MODEL, WORLD, torque_topic, wrench_topic};
use crate::{World, acknowledgements, bodies};

/// A running server answers discovery at once, and then publishes its clock each millisecond.
const SEARCH: Duration = Duration::from_millis(700);
const START_UP: Duration = Duration::from_secs(60);
/// Less than the nodes' default `stall_timeout`, so that ours is the error that ends the run.
const ANSWER: Duration = Duration::from_secs(5);
/// Well within the time that a launch gives its nodes to end.
const FAREWELL: Duration = Duration::from_millis(500);
const RETRY: Duration = Duration::from_millis(20);
/// The transport drops messages once a thousand wait, and a step makes four.
const MOST_STEPS: u32 = 100;

const EXPORT_HINT: &str = "start it on what `astrobed export sdf SCENARIO` prints, or stop it";

struct Joint {
    name: String,
    /// The angle at which Gazebo's is zero.
    zero: f64,
    motor: Publisher<Double>,
    /// As last sent. The server holds it for ever.
    torque: f64,
}

pub struct Connection {
    joints: Vec<Joint>,
    links: Vec<String>,
    wrenches: Publisher<EntityWrench>,
    fence: Publisher<Boolean>,
    fences_sent: u64,
    /// Whether anything was published since the last fence.
    is_unfenced: bool,
    /// Gazebo's step, and its time once it has taken all that were asked for.
    step: Nanos,
    time: Nanos,
    listener: Listener,
    node: Node,
    server: Option<Server>,
}

// SAFETY: gz-transport's nodes and publishers lock what they share, and are tied to no thread.
#[expect(unsafe_code, reason = "the crate's handles are raw pointers, so they are not Send by themselves")]
unsafe impl Send for Connection {}

impl Connection {
    pub fn open(world: &World) -> anyhow::Result<Self> {
        let (mut node, mut listener) = listen(Node::new())?;
        let mut server = None;
        if listener.wait(SEARCH, |feedback| feedback.clock.is_some()) {
            tracing::info!("gazebo_bridge: joining the server that runs the world `{WORLD}`");
        } else {
            let started = server.insert(Server::start(&world.sdf())?);
            (node, listener) = listen(Node::with_partition(&started.partition))?;
        }
        wait(&listener, &mut server, START_UP, "published no clock", |feedback| feedback.clock.is_some())?;
        // Before any command, so that someone else's run is left alone.
        let time = listener.feedback().clock.unwrap_or_default();
        ensure!(
            time == 0,
            "Gazebo's world `{WORLD}` has run for {} s already: start the server afresh, and without -r",
            seconds(time)
        );

        let joints = bodies::joints(&world.bodies).zip(&world.angles).map(|(joint, &zero)| {
            let motor = advertise(&mut node, &torque_topic(&joint.name))?;
            Ok(Joint { name: joint.name.clone(), zero, motor, torque: 0.0 })
        });
        let mut connection = Self {
            joints: joints.collect::<anyhow::Result<_>>()?,
            links: world.bodies.iter().map(|body| format!("{MODEL}::{}", body.name)).collect(),
            wrenches: advertise(&mut node, &wrench_topic())?,
            fence: advertise(&mut node, FENCE_TOPIC)?,
            fences_sent: 0,
            is_unfenced: true,
            step: world.step,
            time,
            listener,
            node,
            server,
        };
        connection.greet(world)?;
        Ok(connection)
    }

    /// Sends commands of zero on every topic, until the right world has acknowledged each topic.
    fn greet(&mut self, world: &World) -> anyhow::Result<()> {
        let (digest, began) = (world.digest(), Instant::now());
        let unheard = |feedback: &Feedback| {
            let mut topics = acknowledgements::command_topics(&world.bodies).map(|(topic, _)| topic);
            topics.find(|topic| !feedback.acknowledgements.contains(&format!("{digest} {topic}")))
        };
        loop {
            self.joints.iter_mut().try_for_each(|joint| publish(&mut joint.motor, &Double::new()))?;
            self.push(&Wrench::default())?;
            publish(&mut self.fence, &Boolean::new())?;
            self.listener.wait(RETRY, |feedback| unheard(feedback).is_none());
            let feedback = self.listener.feedback();
            let is_ours = feedback.acknowledgements.iter().all(|reply| reply.starts_with(&digest));
            ensure!(is_ours, "Gazebo runs the world of another vehicle, start or period: {EXPORT_HINT}");
            let Some(topic) = unheard(&feedback) else { return Ok(()) };
            ensure!(began.elapsed() < ANSWER, "Gazebo's world does not acknowledge {topic}: {EXPORT_HINT}");
        }
    }

    /// The pose and the rate come only from steps, not from the first, and only once their topics have connected.
    pub fn step_until_all_report(&mut self) -> anyhow::Result<()> {
        self.wait("published no joint states", |feedback| feedback.joints.is_some())?;
        self.request_steps(1)?;
        self.wait("took no step", |feedback| feedback.joints.as_ref().is_some_and(|(stamp, _)| *stamp > 0))?;
        self.time = self.listener.feedback().joints.as_ref().map_or(0, |(stamp, _)| *stamp);
        // Gazebo cuts its step down to whole nanoseconds.
        let (found, wanted) = (seconds(self.time), seconds(self.step));
        ensure!((self.time - self.step).abs() <= 1, "Gazebo steps by {found} s, and not by {wanted} s: {EXPORT_HINT}");
        self.step = self.time;

        let began = Instant::now();
        loop {
            self.request_steps(1)?;
            let time = self.time;
            self.wait("took no step", |feedback| feedback.joints.as_ref().is_some_and(|(stamp, _)| *stamp >= time))?;
            if self.listener.wait(RETRY, |feedback| feedback.has_reached(time)) {
                return Ok(());
            }
            ensure!(began.elapsed() < ANSWER, "Gazebo's world publishes no odometry or no IMU: {EXPORT_HINT}");
        }
    }

    pub fn set_torques(&mut self, torques: &[f64]) -> anyhow::Result<()> {
        for (joint, &torque) in self.joints.iter_mut().zip(torques).filter(|(joint, torque)| joint.torque != **torque) {
            (joint.torque, self.is_unfenced) = (torque, true);
            publish(&mut joint.motor, &Double { data: torque, ..Double::new() })?;
        }
        Ok(())
    }

    /// Takes up to `most` steps, and gives how many. Wrenches, in the world's axes, last for just one.
    pub fn step(&mut self, wrenches: &[Wrench], most: u32) -> anyhow::Result<u32> {
        wrenches.iter().try_for_each(|wrench| self.push(wrench))?;
        let count = if wrenches.is_empty() { most.min(MOST_STEPS) } else { 1 };
        self.request_steps(count)?;
        let time = self.time;
        self.wait("did not finish its steps", |feedback| feedback.has_reached(time))?;
        Ok(count)
    }

    pub fn state(&self) -> anyhow::Result<State> {
        let feedback = self.listener.feedback();
        let (Some((stamp, model)), Some(track), Some((_, rate))) = (&feedback.joints, &feedback.track, feedback.rate)
        else {
            bail!("Gazebo has published no state");
        };
        ensure!(*stamp == self.time, "someone else has stepped Gazebo: its world must stay paused");
        let (mut angles, mut rates) = (Vec::new(), Vec::new());
        for Joint { name, zero, .. } in &self.joints {
            let found = model.joint.iter().find(|joint| joint.name == *name);
            let axis = &found.with_context(|| format!("Gazebo's model has no joint {name}: {EXPORT_HINT}"))?.axis1;
            angles.push(zero + axis.position);
            rates.push(axis.velocity);
        }
        let (position, attitude) = (track.pose.translation.vector, track.pose.rotation);
        Ok(State { motion: Motion { position, velocity: track.velocity(), attitude, rate }, angles, rates })
    }

    fn push(&mut self, Wrench { body, force, torque }: &Wrench) -> anyhow::Result<()> {
        let vector = |value: &Vector3<f64>| Some(Vector3d { x: value.x, y: value.y, z: value.z, ..Vector3d::new() });
        let link = Entity { name: self.links[*body].clone(), type_: entity::Type::LINK.into(), ..Entity::new() };
        let mut message = EntityWrench { entity: Some(link).into(), ..EntityWrench::new() };
        let wrench = message.wrench.mut_or_insert_default();
        (wrench.force, wrench.torque) = (vector(force).into(), vector(torque).into());
        self.is_unfenced = true;
        publish(&mut self.wrenches, &message)
    }

    /// Returns once the server has all that was published.
    fn pass_fence(&mut self, limit: Duration) -> anyhow::Result<()> {
        if std::mem::take(&mut self.is_unfenced) {
            publish(&mut self.fence, &Boolean { data: true, ..Boolean::new() })?;
            self.fences_sent += 1;
            let sent = self.fences_sent;
            wait(&self.listener, &mut self.server, limit, "took no commands", |feedback| feedback.fences >= sent)?;
        }
        Ok(())
    }

    /// The reply says only that they are queued.
    fn request_steps(&mut self, count: u32) -> anyhow::Result<()> {
        self.pass_fence(ANSWER)?;
        self.time += self.step * Nanos::from(count);
        self.listener.feedback().awaited = self.time - 1;
        let service = format!("/world/{WORLD}/control");
        let request = WorldControl { pause: true, multi_step: count, ..WorldControl::new() };
        let reply: Option<(Boolean, bool)> = self.node.request(&service, &request, ANSWER);
        self.server.iter_mut().try_for_each(Server::ensure_running)?;
        ensure!(
            reply.is_some_and(|(queued, done)| done && queued.data),
            "Gazebo did not answer {service} in {ANSWER:?}"
        );
        Ok(())
    }

    fn wait(&mut self, failure: &str, holds: impl Fn(&Feedback) -> bool) -> anyhow::Result<()> {
        wait(&self.listener, &mut self.server, ANSWER, failure, holds)
    }
}

/// A server that the user started goes on, and would keep the last torques.
impl Drop for Connection {
    fn drop(&mut self) {
        let zeroed = self.set_torques(&vec![0.0; self.joints.len()]).and_then(|()| self.pass_fence(FAREWELL));
        if let (Err(error), None) = (zeroed, &self.server) {
            tracing::warn!("gazebo_bridge: the joints may still be driven: {error}");
        }
    }
}

fn listen(node: Option<Node>) -> anyhow::Result<(Node, Listener)> {
    let mut node = node.context("Gazebo's transport cannot start")?;
    let listener = Listener::on(&mut node)?;
    Ok((node, listener))
}

fn advertise<T: GzMessage>(node: &mut Node, topic: &str) -> anyhow::Result<Publisher<T>> {
    node.advertise(topic).with_context(|| format!("Gazebo's transport cannot advertise {topic}"))
}

fn publish<T: GzMessage>(publisher: &mut Publisher<T>, message: &T) -> anyhow::Result<()> {
    ensure!(publisher.publish(message), "Gazebo's transport cannot publish a {}", T::GZ_TYPE_NAME);
    Ok(())
}

/// Ends early if a server of our own has died.
fn wait(
    listener: &Listener,
    server: &mut Option<Server>,
    limit: Duration,
    failure: &str,
    holds: impl Fn(&Feedback) -> bool,
) -> anyhow::Result<()> {
    let began = Instant::now();
    while !listener.wait(RETRY, &holds) {
        server.iter_mut().try_for_each(Server::ensure_running)?;
        ensure!(began.elapsed() < limit, "Gazebo does not answer: in {limit:?} it {failure}");
    }
    Ok(())
}
