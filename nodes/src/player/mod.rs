//! The player node: a bag's messages at their times and with their QoS, and `/clock`.

mod settings;
mod transport;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use astrobed_bag::msg::{Clock, Time};
use astrobed_bag::{Channel, InTimeOrder, Inventory, Message, Qos, encode};
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_runtime::Stop;
use r2r::{Node, QosProfile};
use settings::Settings;
use transport::Transport;

use crate::any_type::{Id, Publishers};
use crate::arguments;
use crate::background::Background;
use crate::every::Every;
use crate::input::Publisher;
use crate::wire::latched;

const CLOCK_TOPIC: &str = "/clock";
const CLOCK_PERIOD: Duration = Duration::from_millis(10);
/// ROS cannot say when all subscribers are found, so the play begins once none has come for this long.
const DISCOVERY: Duration = Duration::from_secs(1);
/// The same before the first. Fast DDS announces a node every 3 s, and one announcement may be lost.
const FIRST_DISCOVERY: Duration = Duration::from_secs(5);
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// Longer than a subscriber that was killed takes to be forgotten.
const LONGEST_DELIVERY: Duration = Duration::from_secs(30);
/// A burst on a latched topic must outlast its delivery.
const LATCHED_HISTORY: usize = 1024;

struct Player<'a> {
    node: Node,
    interrupted: &'a AtomicBool,
    inventory: Inventory,
    publishers: Publishers,
    /// For each channel that is played.
    ids: Vec<Option<Id>>,
    /// Unless the bag has its own. It is among the publishers, so that a subscriber finds it when it finds them.
    clock: Option<Id>,
    ticks: Every,
    transport: Transport,
    sent: u64,
    lost: u64,
}

pub fn run(mut node: Node, background: &Background) -> anyhow::Result<u8> {
    let settings = Settings::read(arguments::parameters(&node.fully_qualified_name()?)?)?;
    let (inventory, bag) = (Inventory::take(&settings.bag)?, settings.bag.display());
    let start = stamp_at(&inventory, settings.start).map_err(|cause| anyhow!("{bag}: start {cause}"))?;
    inventory.warnings().iter().for_each(|warning| tracing::warn!("player: {bag}: {warning}"));
    let mut publishers = Publishers::new("player_topics")?;
    let ids = advertise(&inventory, &settings, &mut publishers);
    ensure!(ids.iter().any(Option::is_some), "{bag} has no topic that can be played");
    let has_clock = inventory.find(CLOCK_TOPIC).any(|index| ids[index].is_some());
    let mut player = Player {
        clock: (!has_clock).then(|| publishers.add(CLOCK_TOPIC, Clock::NAME, QosProfile::default())).transpose()?,
        transport: Transport::new(&mut node, settings.rate)?,
        node,
        interrupted: &background.interrupted,
        inventory,
        publishers,
        ids,
        ticks: Every::new(CLOCK_PERIOD),
        sent: 0,
        lost: 0,
    };
    player.await_listeners(&settings.wait_for)?;
    tracing::info!("player: playing {bag}, which lasts {} s", seconds(player.inventory.duration()));
    let mut next = Some(start);
    while let Some(from) = next {
        next = player.play(&settings, from)?.or(settings.loops.then_some(start));
    }
    if !player.await_delivery()? {
        return Err(Stop::Fault("a subscriber has not confirmed the last messages".to_owned()).into());
    }
    tracing::info!("player: sent {} messages", player.sent);
    if player.lost > 0 {
        return Err(Stop::Fault(format!("{} messages could not be sent", player.lost)).into());
    }
    Ok(0)
}

fn stamp_at(inventory: &Inventory, offset: f64) -> Result<Nanos, String> {
    let (first, last) = inventory.span.unwrap_or_default();
    match (0.0..=seconds(inventory.duration())).contains(&offset) {
        true => Ok(first.saturating_add((offset * SECOND as f64).round() as Nanos).min(last)),
        false => Err(format!("is {offset} s, and must be from 0 to {} s", seconds(inventory.duration()))),
    }
}

fn advertise(inventory: &Inventory, settings: &Settings, publishers: &mut Publishers) -> Vec<Option<Id>> {
    let channels = |topics: &[String]| topics.iter().flat_map(|topic| inventory.find(topic)).collect::<BTreeSet<_>>();
    let (named, excluded) = (channels(&settings.topics), channels(&settings.exclude));
    let mut add = |Channel { topic, kind, is_cdr, qos }: &Channel| {
        ensure!(*is_cdr, "its messages are not CDR");
        publishers.add(topic, &kind.name, profile(qos))
    };
    let ids = inventory.topics.iter().enumerate().map(|(index, tally)| {
        let is_wanted = (settings.topics.is_empty() || named.contains(&index)) && !excluded.contains(&index);
        let warn = |error: &_| tracing::warn!("player: {} is left out: {error}", tally.channel.topic.escape_debug());
        (is_wanted && tally.messages > 0).then(|| add(&tally.channel).inspect_err(warn).ok())?
    });
    ids.collect()
}

fn profile(qos: &Qos) -> QosProfile {
    let profile = if qos.is_latched { latched(LATCHED_HISTORY) } else { QosProfile::default().keep_all() };
    QosProfile {
        deadline: qos.deadline.unwrap_or_default(),
        lifespan: qos.lifespan.unwrap_or_default(),
        liveliness_lease_duration: qos.liveliness_lease.unwrap_or_default(),
        ..if qos.is_reliable { profile } else { profile.best_effort() }
    }
}

impl Player<'_> {
    fn spin(&mut self, timeout: Duration) -> Result<(), Stop> {
        self.node.spin_once(timeout);
        if self.interrupted.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    fn await_listeners(&mut self, awaited: &[String]) -> Result<(), Stop> {
        let began = Instant::now();
        for topic in awaited {
            while Publisher::all_of(&self.node, topic)?.is_empty() {
                if began.elapsed() > LONGEST_WAIT {
                    return Err(Stop::Fault(format!("no node published {topic} within {LONGEST_WAIT:?}")));
                }
                self.spin(CLOCK_PERIOD)?;
            }
        }
        let (mut found, mut quiet_since) = (0, Instant::now());
        while quiet_since.elapsed() < if found == 0 { FIRST_DISCOVERY } else { DISCOVERY }
            && began.elapsed() < LONGEST_WAIT
        {
            self.spin(CLOCK_PERIOD)?;
            if std::mem::replace(&mut found, self.publishers.subscriptions()) < found {
                quiet_since = Instant::now();
            }
        }
        Ok(())
    }

    /// Plays to the end, or gives the stamp that a seek asks for.
    fn play(&mut self, settings: &Settings, from: Nanos) -> anyhow::Result<Option<Nanos>> {
        let mut records = InTimeOrder::of_channels(&settings.bag, &self.inventory, |index| self.ids[index].is_some())?;
        let first = self.inventory.span.unwrap_or_default().0;
        // What a subscriber would have been left with by then.
        let mut held = Some(BTreeMap::new());
        while let Some(record) = records.next_record()? {
            let Some(id) = self.ids.get(record.index).copied().flatten() else { continue };
            // What was recorded before the clock was set comes at the start.
            let stamp = record.stamp.max(first);
            if stamp < from {
                if let Some(held) = held.as_mut().filter(|_| record.channel.qos.is_latched) {
                    // Each message of /tf_static has frames of its own.
                    let earlier: &mut Vec<_> = held.entry(record.index).or_default();
                    earlier.truncate(if record.channel.topic.ends_with("/tf_static") { LATCHED_HISTORY } else { 0 });
                    earlier.push((id, record.data.to_vec()));
                }
                continue;
            }
            if let Some(held) = held.take() {
                held.values().flatten().try_for_each(|(id, cdr)| self.send(*id, cdr))?;
                self.transport.move_to(from);
                self.tell_time(from)?;
            }
            if let Some(seek) = self.wait_until(stamp)? {
                return Ok(Some(seek));
            }
            self.send(id, record.data)?;
        }
        self.tell_time(self.transport.now.min(self.inventory.span.unwrap_or_default().1))?;
        // Or a bag of one instant would loop without rest.
        self.spin(CLOCK_PERIOD)?;
        Ok(None)
    }

    fn wait_until(&mut self, stamp: Nanos) -> Result<Option<Nanos>, Stop> {
        loop {
            let left = self.transport.approach(stamp);
            if self.ticks.is_due() {
                self.tell_time(self.transport.now.min(stamp))?;
                self.spin(Duration::ZERO)?;
            }
            match self.transport.serve().map(|offset| stamp_at(&self.inventory, offset)) {
                Some(Ok(seek)) => return Ok(Some(seek)),
                Some(Err(cause)) => tracing::warn!("player: a seek is refused: it {cause}"),
                None => {}
            }
            let Some(left) = left else { return Ok(None) };
            self.spin(left.min(CLOCK_PERIOD))?;
        }
    }

    fn tell_time(&self, now: Nanos) -> Result<(), Stop> {
        let mut cdr = Vec::new();
        encode(&Clock { clock: Time::from_nanos(now) }, &mut cdr);
        self.clock.map_or(Ok(()), |clock| self.publishers.send(clock, &cdr).map_err(Stop::fault))
    }

    /// A slow subscriber fills a reliable publisher's queue, and is waited for.
    fn send(&mut self, id: Id, cdr: &[u8]) -> Result<(), Stop> {
        let mut outcome = self.publishers.send(id, cdr);
        if outcome.is_err() {
            self.await_delivery()?;
            outcome = self.publishers.send(id, cdr);
        }
        *if outcome.is_ok() { &mut self.sent } else { &mut self.lost } += 1;
        Ok(())
    }

    /// Gives whether all was delivered in time.
    fn await_delivery(&mut self) -> Result<bool, Stop> {
        let began = Instant::now();
        while began.elapsed() < LONGEST_DELIVERY {
            if self.publishers.await_delivery(10 * CLOCK_PERIOD) {
                return Ok(true);
            }
            self.spin(Duration::ZERO)?;
        }
        Ok(false)
    }
}
