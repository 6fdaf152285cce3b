//! The log on stderr.

use std::io::{self, Write};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use crate::cli::output;

/// Logs events of `level` and above, or of the level that `CELLFARM_LOG` names.
pub fn log_from(level: Level) {
    let level = std::env::var("CELLFARM_LOG").ok().and_then(|name| name.parse().ok()).unwrap_or(level);
    let format = tracing_subscriber::fmt::layer().with_target(false).with_ansi(output::takes_colour(&io::stderr()));
    // Only our own crates: at their finer levels the HTTP libraries log headers, and with them keys.
    let ours = Targets::new().with_target("cellfarm", level);
    let _ = tracing_subscriber::registry().with(format.with_writer(|| AboveTheBar)).with(ours).try_init();
}

struct AboveTheBar;

impl Write for AboveTheBar {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        // A closed stderr must not stop the work.
        let _ = output::bar::above(|| io::stderr().write_all(line));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
