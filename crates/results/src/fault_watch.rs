//! When a vehicle's faults acted, and what its flight software took for broken.

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::VehicleBus;
use astrobed_runtime::Tick;
use astrobed_scenario::{Mission, Part};

use crate::summary::{FaultResult, Finding};

pub(crate) struct FaultWatch {
    /// The first stamp at which each fault acted, and the first at which it no longer did.
    spans: Vec<[Option<Nanos>; 2]>,
    /// The last numbers heard of the wheels, and of the thrusters.
    conditions: [Vec<f64>; 2],
    findings: Vec<(Part, f64, Nanos)>,
}

impl FaultWatch {
    pub fn new(mission: &Mission) -> Self {
        let conditions = [mission.layout.wheel_count, mission.layout.thruster_count].map(|count| vec![0.0; count]);
        Self { spans: vec![[None; 2]; mission.faults.len()], conditions, findings: Vec::new() }
    }

    #[inline(always)]
    pub fn observe(&mut self, mission: &Mission, tick: &Tick, bus: VehicleBus) {
        for ([start, end], fault) in self.spans.iter_mut().zip(&mission.faults) {
            if fault.is_active(tick.now, (tick.phase, tick.phase_start)) {
                start.get_or_insert(tick.now);
            } else if start.is_some() {
                end.get_or_insert(tick.now);
            }
        }
        if let Some(wheels) = bus.failed_wheels() {
            self.compare(0, Part::Wheel, &wheels.0, tick.now);
        }
        if let Some(thrusters) = bus.failed_thrusters() {
            self.compare(1, Part::Thruster, &thrusters.0, tick.now);
        }
    }

    fn compare(&mut self, list: usize, part: fn(usize) -> Part, heard: &[f64], now: Nanos) {
        for (index, (known, &heard)) in self.conditions[list].iter_mut().zip(heard).enumerate() {
            if std::mem::replace(known, heard) != heard {
                self.findings.push((part(index), heard, now));
            }
        }
    }

    pub fn faults(&self, mission: &Mission) -> impl Iterator<Item = FaultResult> {
        self.spans.iter().zip(&mission.faults).filter_map(|(&[start, end], fault)| {
            let (part, defect) = (format!("{}{}", mission.prefix, fault.part), fault.defect.to_string());
            Some(FaultResult { part, defect, start: seconds(start?), end: end.map(seconds) })
        })
    }

    pub fn findings(&self, mission: &Mission) -> impl Iterator<Item = Finding> {
        self.findings.iter().map(|(part, number, time)| Finding {
            part: format!("{}{part}", mission.prefix),
            condition: ["sound", "failed", "stuck open"].get(*number as usize).unwrap_or(&"faulty").to_string(),
            time: seconds(*time),
        })
    }

    /// A run that passes without its fault has shown less than it seems to.
    pub fn warnings(&self, mission: &Mission) -> impl Iterator<Item = String> {
        let all = self.spans.iter().zip(&mission.faults).enumerate();
        let missed = all.filter(|(_, ([start, _], fault))| start.is_none() && fault.is_drawn());
        missed.map(|(index, (_, fault))| format!("faults.{index} never came: {} {}", fault.part, fault.defect))
    }
}
