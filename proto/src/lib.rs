//! The gRPC protocol of cellfarm: its messages and services, and how to reach a coordinator.

mod access;
mod connect;
mod session;

pub use access::{Access, AccessError, CLIENT_ACCESS_FILE, LOCAL_ACCESS_FILE, WORKER_ACCESS_FILE};
pub use connect::{ConnectError, Connection, KEY_HEADER, Key, SERVER_NAME, describe};
pub use session::{FEATURES_HEADER, SAME_PROCESS, TETHER_JOINED, farewell, is_farewell};

/// The generated messages, clients and servers of the package `cellfarm.v1`.
#[allow(clippy::all, missing_docs)]
pub mod v1 {
    tonic::include_proto!("cellfarm.v1");
}

/// Raised only when a worker and a coordinator of different releases can no longer understand each other.
pub const PROTOCOL_VERSION: u32 = 1;
