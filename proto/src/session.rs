//! What a worker and its coordinator say beside the messages of `tasks.proto`, whose structs cannot grow.

use tonic::Status;
use tonic::metadata::MetadataValue;

/// The header of a `Work` call that lists the worker's features, as `name=fingerprint,…`. The first release sends none.
pub const FEATURES_HEADER: &str = "cellfarm-features";
/// In [`FEATURES_HEADER`], says that the worker runs inside the coordinator's process, and so has all its features.
pub const SAME_PROCESS: &str = "same-process";
/// The line that a tethered worker writes to standard output once the coordinator has admitted it.
pub const TETHER_JOINED: &str = "cellfarm: joined";

const FAREWELL_HEADER: &str = "cellfarm-farewell";

/// Ends a session of a coordinator that stops on purpose, with all that it took on disk.
pub fn farewell() -> Status {
    let mut status = Status::unavailable("it has finished");
    status.metadata_mut().insert(FAREWELL_HEADER, MetadataValue::from_static("saved"));
    status
}

/// Whether a session ended with [`farewell`].
pub fn is_farewell(status: &Status) -> bool {
    status.metadata().contains_key(FAREWELL_HEADER)
}
