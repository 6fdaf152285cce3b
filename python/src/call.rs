//! Makes a blocking call of the library behave like one of Python: other threads go on, and Ctrl-C stops it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cellfarm::campaign::shell_quote;
use cellfarm::radio::Simd;
use cellfarm::{Error, Event, Monitor};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::{bad_input, exception};

/// How often the calling thread lets Python handle signals and show progress.
const TICK: Duration = Duration::from_millis(50);
/// As much as the command line has on its main thread.
const STACK_BYTES: usize = 8 << 20;

enum Message {
    Note(String),
    Warning(String),
    Ended,
}

/// How much is done, of how much. Only the latest matters, so it does not queue up among the messages.
type Progress = Arc<Mutex<Option<(u64, u64)>>>;

/// Runs `work` on a thread of its own, and tells `listener`, a `Terminal` of the Python side, how it is going.
///
/// Python runs signal handlers only on its main thread, so this one stays free for them. If a handler or the listener
/// raises an exception, the work is stopped, and that exception is raised once the work has ended.
pub fn call<T: Send>(listener: &Bound<PyAny>, work: impl FnOnce(Monitor) -> Result<T, Error> + Send) -> PyResult<T> {
    Simd::detect().map_err(bad_input)?;
    let ((sender, mut messages), progress) = (mpsc::channel(), Progress::default());
    let monitor = forward(sender.clone(), progress.clone());
    let work = || {
        let ended = catch_unwind(AssertUnwindSafe(|| work(monitor.clone())));
        let _ = sender.send(Message::Ended);
        ended
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("cellfarm".into()).stack_size(STACK_BYTES);
        let thread = thread.spawn_scoped(scope, work)?;
        let followed = follow(listener, &mut messages, &progress).inspect_err(|_| monitor.stop());
        let ended = listener.py().detach(|| thread.join()).flatten();
        followed?;
        ended.map_err(|panic| internal_error(&*panic))?.map_err(exception)
    })
}

fn forward(sender: Sender<Message>, progress: Progress) -> Monitor {
    Monitor::new(move |event| {
        let send = |message| _ = sender.send(message);
        let show = |done, total| *progress.lock().unwrap_or_else(PoisonError::into_inner) = Some((done, total));
        match event {
            Event::Note(text) => send(Message::Note(text.into())),
            Event::Warning(text) => send(Message::Warning(text.into())),
            Event::Launcher(notice) => send(Message::Warning(notice.to_string())),
            Event::Listening { address, worker_access } => {
                let file = shell_quote(&worker_access.to_string_lossy());
                send(Message::Note(format!(
                    "listening on {address}; add workers with: cellfarm worker --access {file}"
                )));
            }
            Event::Campaigns([campaign]) => {
                campaign.problems.iter().for_each(|problem| send(Message::Warning(problem.clone())));
                show(campaign.done, campaign.total);
            }
            Event::Progress { done, total } => show(done, total),
            _ => {}
        }
    })
}

/// Returns when the work has ended, or Python has raised an exception.
fn follow(listener: &Bound<PyAny>, messages: &mut Receiver<Message>, progress: &Progress) -> PyResult<()> {
    let py = listener.py();
    loop {
        let messages = &mut *messages;
        match py.detach(move || messages.recv_timeout(TICK)) {
            Ok(Message::Ended) => return Ok(()),
            Ok(Message::Note(text)) => _ = listener.call_method1("note", (text,))?,
            Ok(Message::Warning(text)) => _ = listener.call_method1("warn", (text,))?,
            Err(_) => {}
        }
        py.check_signals()?;
        let latest = progress.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(latest) = latest {
            listener.call_method1("progress", latest)?;
        }
    }
}

/// An ordinary exception, as PyO3's own for a panic would get past `except Exception`.
fn internal_error(panic: &(dyn std::any::Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("a bug in cellfarm ended the call: {}", text.unwrap_or("it gave no reason")))
}
