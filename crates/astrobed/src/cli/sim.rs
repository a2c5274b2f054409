//! `astrobed sim`.

use std::sync::atomic::Ordering;
use std::time::Instant;

use astrobed_gazebo::{Bridge, Host, Session};
use astrobed_results::{Cost, Folder, Judge, Progress, Recorder};
use astrobed_runtime::cpu_time::thread_cpu_seconds;
use astrobed_runtime::{Pacing, Registry, Simulation, Stop};
use clap::{Args, ValueEnum};

use crate::cli::run_options::RunOptions;
use crate::cli::terminal::note;

/// Reading the clock at every tick would be a tenth of the work. It is a power of two.
const TICKS_BETWEEN_LOOKS: u32 = 1024;

#[derive(Args)]
pub struct Arguments {
    /// A file, or the name of a shipped scenario
    scenario: String,
    #[command(flatten)]
    options: RunOptions,
    /// What moves the spacecraft
    #[arg(long, value_enum, default_value_t = Plant::Sim)]
    plant: Plant,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Plant {
    /// Our simulator
    Sim,
    /// Gazebo: a server that you have started, or else one of the run's own
    Gazebo,
}

pub fn run(Arguments { scenario, options, plant }: &Arguments, registry: &Registry) -> anyhow::Result<u8> {
    let graph = options.graph(scenario, registry)?;
    let (mut simulation, scenario) = (Simulation::of(&graph)?, &graph.scenario);
    let is_in_gazebo = *plant == Plant::Gazebo;
    is_in_gazebo.then(|| Session::check(&graph, Pacing::Lockstep)).transpose()?;
    let interrupted = crate::cli::process::catch_interrupts()?;
    let folder = Folder::create(options.out.as_deref(), &scenario.name)?;
    let mut recorder = (!options.no_record).then(|| Recorder::create(&folder.bag(), &graph, None)).transpose()?;
    if is_in_gazebo {
        hand_to_gazebo(&mut simulation)?;
    }
    let mut judge = Judge::new(&simulation);
    let mut progress = Progress::new(&scenario.name, scenario.duration as u64);

    let ticks_between_looks = if is_in_gazebo { 1 } else { TICKS_BETWEEN_LOOKS };
    let (began, cpu_before, mut ticks) = (Instant::now(), thread_cpu_seconds(), 0_u32);
    let observe = |simulation: &Simulation| {
        judge.observe(simulation);
        if let Some(recorder) = &mut recorder {
            recorder.record_tick(simulation)?;
        }
        ticks = ticks.wrapping_add(1);
        if ticks & (ticks_between_looks - 1) == 0 {
            progress.show(simulation.time() as u64);
        }
        if interrupted.load(Ordering::Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    };
    let ending = if is_in_gazebo { simulation.run_looking_ahead(observe) } else { simulation.run(observe) };
    // Ctrl-C fails a step that is waiting for Gazebo.
    let ending = ending.map_err(|stop| if interrupted.load(Ordering::Relaxed) { Stop::Interrupted } else { stop });
    let cost = Cost { cpu_seconds: thread_cpu_seconds() - cpu_before, wall_seconds: began.elapsed().as_secs_f64() };
    simulation.warnings().into_iter().for_each(|warning| judge.warn(warning));
    // Gazebo ends with it, and need not wait for the report.
    drop((progress, simulation));

    let passed =
        astrobed_report::conclude(&folder, recorder, judge.summary(&ending, Some(cost)), registry, &interrupted)?;
    Ok(ending.err().map_or(u8::from(!passed), |stop| astrobed_report::exit_status(&stop)))
}

fn hand_to_gazebo(simulation: &mut Simulation) -> anyhow::Result<()> {
    let graph = simulation.graph().clone();
    let vehicles = 0..graph.scenario.missions.len();
    let host = Host::of(Session::open(&graph, Pacing::Lockstep, vehicles.clone().collect()), |line| note(line));
    for vehicle in vehicles {
        simulation.host_stand_in(graph.plant(vehicle), Box::new(Bridge::new(&graph, vehicle, host.clone())?));
    }
    Ok(())
}
