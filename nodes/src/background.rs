//! The thread that takes signals and answers services, so that neither delays a step.

use std::future::{Future, pending};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, thread};

use rustix::process::Signal;
use tokio::runtime::{Builder, Handle};
use tokio::signal::unix::{SignalKind, signal};

pub struct Background {
    /// Set by SIGINT and SIGTERM, and by the end of `ros2 launch`.
    pub interrupted: Arc<AtomicBool>,
    runtime: Handle,
}

impl Background {
    pub fn start() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_io().build()?;
        let background = Self { interrupted: astrobed_runtime::interruption(), runtime: runtime.handle().clone() };
        for kind in [SignalKind::interrupt(), SignalKind::terminate()] {
            background.raise_on(kind, background.interrupted.clone())?;
        }
        crate::siblings::leave_with_launcher(background.interrupted.clone());
        // A limit on the size of files then fails a write as a full disk does. It would otherwise end the process.
        background.raise_on(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()), Arc::default())?;
        thread::spawn(move || runtime.block_on(pending::<()>()));
        Ok(background)
    }

    /// From now on Ctrl-Z does not stop the process, and only raises this flag.
    pub fn catch_suspension(&self) -> io::Result<Arc<AtomicBool>> {
        let flag = Arc::<AtomicBool>::default();
        self.raise_on(SignalKind::from_raw(Signal::TSTP.as_raw()), flag.clone()).map(|()| flag)
    }

    fn raise_on(&self, kind: SignalKind, flag: Arc<AtomicBool>) -> io::Result<()> {
        let _inside = self.runtime.enter();
        let mut signals = signal(kind)?;
        self.spawn(async move {
            while signals.recv().await.is_some() {
                flag.store(true, Ordering::Relaxed);
            }
        });
        Ok(())
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.runtime.spawn(task);
    }
}
