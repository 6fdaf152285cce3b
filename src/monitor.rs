//! How a front end follows a call, and stops it.

use std::fmt::{self, Display};
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cellfarm_coordinator::launch::Notice;
use cellfarm_proto::v1::CampaignStatus;
use tokio::sync::Notify;

use crate::error::Error;

/// Something that happened during a call.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something that the user should know.
    Note(&'a str),
    /// Something that looks wrong, but does not end the call.
    Warning(&'a str),
    /// A run waits for workers from elsewhere.
    Listening {
        /// Where its coordinator listens.
        address: SocketAddr,
        /// The file that a worker needs.
        worker_access: &'a Path,
    },
    /// Something is amiss with the workers that a run starts on other machines.
    Launcher(&'a Notice),
    /// How the campaigns of a run stand: a few times a second, and once more at its end, also if it was stopped.
    Campaigns(&'a [CampaignStatus]),
    /// How far any other long call is, in rows or drops.
    Progress {
        /// What is finished.
        done: u64,
        /// What there is to do in all.
        total: u64,
    },
}

type Listener = dyn Fn(Event) + Send + Sync;

/// Hears the events of the calls that it is given to, and stops them on request. Clones are the same monitor.
///
/// The default one ignores all events.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    is_stopped: Arc<AtomicBool>,
    waiters: Arc<Notify>,
}

impl Monitor {
    /// `listener` may be called from any thread, and holds up the work while it runs.
    pub fn new(listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// Makes every call that has this monitor end soon with [`Error::Stopped`], now and later.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        self.waiters.notify_waiters();
    }

    /// Whether [`Self::stop`] was called.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }

    /// Completes once it is stopped.
    pub(crate) async fn stopped(&self) {
        let notified = self.waiters.notified();
        if !self.is_stopped() {
            notified.await;
        }
    }

    pub(crate) fn go_on(&self) -> Result<(), Error> {
        if self.is_stopped() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// What a solver looks at during a long drop.
    pub(crate) fn stop_flag(&self) -> Arc<AtomicBool> {
        self.is_stopped.clone()
    }

    pub(crate) fn tell(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }

    pub(crate) fn note(&self, text: impl Display) {
        self.tell(Event::Note(&text.to_string()));
    }

    pub(crate) fn warn(&self, text: impl Display) {
        self.tell(Event::Warning(&text.to_string()));
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Monitor").field("is_stopped", &self.is_stopped()).finish_non_exhaustive()
    }
}
