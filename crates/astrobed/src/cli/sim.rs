//! `astrobed sim`.

use std::sync::atomic::Ordering;
use std::time::Instant;

use astrobed_results::{Cost, Folder, Judge, Progress, Recorder};
use astrobed_runtime::cpu_time::thread_cpu_seconds;
use astrobed_runtime::{Registry, Simulation, Stop};
use clap::Args;

use crate::cli::run_options::RunOptions;

/// Reading the clock at every tick would be a tenth of the work.
const TICKS_BETWEEN_LOOKS: u32 = 1024;

#[derive(Args)]
pub struct Arguments {
    /// A file, or the name of a shipped scenario
    scenario: String,
    #[command(flatten)]
    options: RunOptions,
}

pub fn run(Arguments { scenario, options }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let graph = options.graph(scenario, registry)?;
    let (mut simulation, scenario) = (Simulation::of(&graph)?, &graph.scenario);
    let interrupted = crate::cli::process::catch_interrupts()?;
    let folder = Folder::create(options.out.as_deref(), &scenario.name)?;
    let mut recorder = (!options.no_record).then(|| Recorder::create(&folder.bag(), &graph, None)).transpose()?;
    let mut judge = Judge::new(&simulation);
    let mut progress = Progress::new(&scenario.name, scenario.duration as u64);

    let (began, cpu_before, mut ticks) = (Instant::now(), thread_cpu_seconds(), 0_u32);
    let ending = simulation.run(|simulation| {
        judge.observe(simulation);
        if let Some(recorder) = &mut recorder {
            recorder.record_tick(simulation)?;
        }
        ticks = ticks.wrapping_add(1);
        if ticks % TICKS_BETWEEN_LOOKS == 0 {
            progress.show(simulation.time() as u64);
        }
        if interrupted.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    });
    let cost = Cost { cpu_seconds: thread_cpu_seconds() - cpu_before, wall_seconds: began.elapsed().as_secs_f64() };
    drop(progress);

    let passed =
        astrobed_report::conclude(&folder, recorder, judge.summary(&ending, Some(cost)), registry, &interrupted)?;
    Ok(ending.err().map_or(u8::from(!passed), |stop| astrobed_report::exit_status(&stop)))
}
