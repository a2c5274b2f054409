//! The plug-in's socket. It takes one run at a time, and leaves the world alone between runs.

use std::os::unix::net::UnixListener;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use astrobed_gazebo::protocol::{Channel, PULSE, Reply, Request, VERSION, listen, own_partition};
use astrobed_gnc::time::Nanos;

use crate::engine::Engine;
use crate::run::{Progress, Run};

/// Each model may list the plug-in, and the first to load serves them all.
static IS_OPEN: AtomicBool = AtomicBool::new(false);

pub struct Service {
    listener: UnixListener,
    run: Option<Run>,
    last_look: Instant,
}

impl Service {
    pub fn open() -> Option<Self> {
        if IS_OPEN.load(Ordering::Relaxed) {
            return None;
        }
        let listener = listen(&own_partition()).inspect_err(|error| {
            eprintln!("astrobed: no run can join this server ({error}): give it a GZ_PARTITION that no other one has");
        });
        let listener = listener.ok()?;
        IS_OPEN.store(true, Ordering::Relaxed);
        Some(Self { listener, run: None, last_look: Instant::now() })
    }

    /// Comes before each of the engine's updates, and returns once every vehicle has its commands for the step.
    pub fn update(&mut self, engine: &Engine, is_paused: bool, step: Nanos) {
        loop {
            if self.run.as_ref().is_none_or(|run| !run.is_flying()) || self.last_look.elapsed() >= PULSE {
                self.look_round(engine);
            }
            let Some(run) = &mut self.run else { return };
            match run.update(engine, is_paused, step) {
                Ok(Progress::Done) => return,
                Ok(Progress::Waiting) if !engine.is_stopping() => {}
                Ok(Progress::Waiting) => return self.fail(engine, "Gazebo was told to stop during the run"),
                Ok(Progress::Over) => return self.fail(engine, "the run has left Gazebo"),
                Err(error) => return self.fail(engine, &format!("{error:#}")),
            }
        }
    }

    /// Ends the run, if there is one, and tells whoever still listens why.
    pub fn fail(&mut self, engine: &Engine, cause: &str) {
        self.run.take().into_iter().for_each(|run| run.end(engine, cause));
    }

    fn look_round(&mut self, engine: &Engine) {
        self.last_look = Instant::now();
        if self.run.as_mut().is_some_and(|run| !run.pulse()) {
            self.fail(engine, "the run has left Gazebo");
        }
        while let Ok(mut channel) = self.listener.accept().and_then(|(stream, _)| Channel::new(stream)) {
            // A caller speaks as soon as it has connected.
            let request = (0..10).find_map(|_| channel.receive().transpose());
            let refusal = match (request, &mut self.run) {
                (Some(Ok(Request::Attach { vehicle })), Some(run)) => {
                    run.attach(vehicle, channel);
                    continue;
                }
                (Some(Ok(Request::Attach { .. })), None) => "Gazebo has no run for this vehicle".to_owned(),
                (Some(Ok(Request::Join { .. })), Some(_)) => {
                    "Gazebo's world is busy with another run: wait for it, or set another GZ_PARTITION".to_owned()
                }
                (Some(Ok(Request::Join { version, scenario, vehicles })), None) if version == VERSION => {
                    match Run::plan(engine, &scenario, &vehicles) {
                        Ok(plan) => {
                            self.run = Some(Run::new(plan, channel));
                            continue;
                        }
                        Err(error) => format!("{error:#}"),
                    }
                }
                _ => format!("Gazebo has loaded the plug-in of astrobed {VERSION}: start it again with this version's"),
            };
            // A caller that has gone needs no answer.
            let _ = channel.send(&Reply::Failed(refusal));
        }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // A model's plug-in goes with the model.
        let cause = "Gazebo has ended, or the model that holds astrobed's plug-in was removed";
        self.run.take().into_iter().for_each(|run| run.abandon(cause));
        IS_OPEN.store(false, Ordering::Relaxed);
    }
}
