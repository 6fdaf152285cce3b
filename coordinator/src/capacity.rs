//! Keeps connections from taking the file descriptors that the store needs.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use nix::sys::resource::{Resource, getrlimit};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tonic::transport::server::{Connected, TcpConnectInfo};

/// The pause after a connection could not be accepted, as when the whole system is out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// No system allows more, and a limit may be given as infinite.
const MOST_DESCRIPTORS: u64 = 1 << 24;

/// How many peers a coordinator can have at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    pub connections: usize,
    /// Fewer, so that clients still get through, and surplus workers can be told to wait.
    pub workers: usize,
}

/// A connection that counts against the capacity for as long as it is open.
pub struct Admitted {
    stream: TcpStream,
    _permit: OwnedSemaphorePermit,
}

impl Capacity {
    /// From the descriptors that this process may still open.
    pub fn of_this_process() -> Self {
        let limit = getrlimit(Resource::RLIMIT_NOFILE).map_or(MOST_DESCRIPTORS, |(soft, _)| soft.min(MOST_DESCRIPTORS));
        let open = std::fs::read_dir("/dev/fd").map_or(32, Iterator::count);
        Self::within((limit as usize).saturating_sub(open))
    }

    /// The rest is for the store's files, the pipes of launchers, and the dialling end of the local worker.
    fn within(free_descriptors: usize) -> Self {
        let connections = free_descriptors.saturating_sub((free_descriptors / 8).max(32)).max(3);
        Self { connections, workers: connections - (connections / 4).clamp(2, 64) }
    }
}

/// Accepts connections while fewer than `most` are open. The others wait in the system's queue, and cost nothing.
pub async fn accept(listener: TcpListener, most: usize, accepted: mpsc::Sender<io::Result<Admitted>>) {
    let permits = Arc::new(Semaphore::new(most));
    while let Ok(permit) = permits.clone().acquire_owned().await {
        match listener.accept().await {
            Ok((stream, _)) => {
                let _ = stream.set_nodelay(true);
                if accepted.send(Ok(Admitted { stream, _permit: permit })).await.is_err() {
                    return;
                }
            }
            Err(error) => {
                tracing::debug!(%error, "could not accept a connection");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

impl Connected for Admitted {
    type ConnectInfo = TcpConnectInfo;

    fn connect_info(&self) -> TcpConnectInfo {
        self.stream.connect_info()
    }
}

impl AsyncRead for Admitted {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Admitted {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[io::IoSlice],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
