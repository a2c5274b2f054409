//! From commands to the times at which a thruster was open.

use astrobed_gnc::identification::Pulse;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_scenario::vehicle::Thruster;

/// How soon a pulse that must wait out its valve's gap is noticed to begin.
const POLL: Nanos = SECOND / 1000;

pub struct Command<'a> {
    /// When it took effect.
    pub time: Nanos,
    /// The time until the next was due.
    pub period: Nanos,
    pub throttles: &'a [f64],
}

/// The pulses of a thruster that gives its throttle's share of its thrust.
pub fn throttled(index: usize, commands: &[Command]) -> Vec<Pulse> {
    let pulse = |(command, until): (&Command, Nanos)| Pulse {
        start: seconds(command.time),
        end: seconds(until.min(command.time + 2 * command.period)),
        throttle: command.throttles[index].clamp(0.0, 1.0),
    };
    spans(commands).map(pulse).filter(|pulse| pulse.throttle > 0.0).collect()
}

/// The pulses of a valve, by the rules that every plant keeps.
pub fn modulated(index: usize, thruster: &Thruster, commands: &[Command]) -> Vec<Pulse> {
    let (mut modulator, mut pulses) = (thruster.modulator(), Vec::new());
    for (command, until) in spans(commands) {
        modulator.command(command.time, command.throttles[index], seconds(command.period));
        let (mut start, mut open_for) = (command.time, modulator.open_for(command.time));
        while modulator.is_waiting() && start + POLL < until {
            start += POLL;
            open_for = modulator.open_for(start);
        }
        let (start, end) = (seconds(start), seconds(until).min(seconds(start) + open_for));
        pulses.extend((end > start).then_some(Pulse { start, end, throttle: 1.0 }));
    }
    pulses
}

/// Each command, with the time at which the next took its place.
fn spans<'a, 'b>(commands: &'a [Command<'b>]) -> impl Iterator<Item = (&'a Command<'b>, Nanos)> {
    let ends = commands.iter().skip(1).map(|next| next.time);
    commands.iter().zip(ends.chain(commands.last().map(|last| last.time + last.period)))
}
