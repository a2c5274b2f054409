//! The emulator's receiver, which keeps the rules of the one in firmware/.

use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_scenario::Vehicle;

use crate::packet::{Kind, Packet, Parser};

const TIMEOUT: Nanos = SECOND / 10;

pub struct Receiver {
    pub parser: Parser,
    /// Whether the sender has said "disarmed" since the last time-out. Until it has, nothing arms.
    is_ready: bool,
    heard: Nanos,
    /// The packet in force, whose `armed` is the receiver's own state.
    pub packet: Packet,
}

impl Receiver {
    pub fn new(vehicle: &Vehicle) -> Self {
        let (open_for, wheels) = (vec![0.0; vehicle.thrusters.len()], vec![0.0; vehicle.wheels.len()]);
        let packet = Packet { open_for, wheels, ..Packet::default() };
        Self { parser: Parser::new(Kind::Command, vehicle), is_ready: false, heard: 0, packet }
    }

    /// Gives whether the byte ends a packet that is taken.
    pub fn take(&mut self, now: Nanos, byte: u8) -> bool {
        let Some(packet) = self.parser.take(byte) else { return false };
        if packet.armed && packet.sequence.wrapping_sub(self.packet.sequence).cast_signed() <= 0 {
            return false;
        }
        self.keep_timeout(now);
        self.is_ready |= !packet.armed;
        (self.packet, self.heard) = (packet, now);
        if !(self.is_ready && self.packet.armed) {
            self.shut();
        }
        true
    }

    pub(crate) fn keep_timeout(&mut self, now: Nanos) {
        if now - self.heard > TIMEOUT {
            self.is_ready = false;
            self.shut();
        }
    }

    /// When each valve shuts, unless another packet comes.
    pub(crate) fn closing_times(&self) -> impl Iterator<Item = Nanos> {
        self.packet.open_for.iter().map(|time| self.heard + ((time * SECOND as f64) as Nanos).min(TIMEOUT))
    }

    fn shut(&mut self) {
        self.packet.armed = false;
        self.packet.open_for.fill(0.0);
        self.packet.wheels.fill(0.0);
    }
}
