//! Standard input and output of a worker that a coordinator has started through SSH.

use std::io::{self, BufRead, Read, Write};

use cellfarm_proto::{Access, TETHER_JOINED};
use tokio::sync::oneshot;

use crate::error::Error;

/// Far more than a key and a certificate take.
const MAX_LINE_BYTES: u64 = 1 << 16;

/// Reads the access, which is a line of JSON. The receiver completes when standard input closes.
pub async fn attach() -> Result<(Access, oneshot::Receiver<()>), Error> {
    let ((give, given), (open, closed)) = (oneshot::channel(), oneshot::channel());
    // A thread of its own, as a runtime could not shut down while one of its threads waits here.
    let read = move || {
        let (mut input, mut line) = (io::stdin().lock(), String::new());
        let _ = input.by_ref().take(MAX_LINE_BYTES).read_line(&mut line);
        let _ = give.send(serde_json::from_str::<Access>(&line).ok());
        let _ = io::copy(&mut input, &mut io::sink());
        drop(open);
    };
    std::thread::Builder::new().name("tether".into()).spawn(read).map_err(Error::Thread)?;
    Ok((given.await.ok().flatten().ok_or(Error::Untethered)?, closed))
}

/// Tells the other end that the host, the program and the tunnel all work.
pub fn report_joined() {
    let _ = writeln!(io::stdout(), "{TETHER_JOINED}");
}
