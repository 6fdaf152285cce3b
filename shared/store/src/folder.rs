//! The store's folder: its format, and who may use it.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use nix::errno::Errno;

use crate::error::At;
use crate::layout::{FORMAT, FORMAT_FILE};
use crate::{Result, StoreError, files};

const FORMAT_PREFIX: &str = "cellfarm store format ";
/// Held by a coordinator for as long as it runs, and names it.
const COORDINATOR_LOCK: &str = "coordinator.lock";
/// Held by whoever uses the database's files.
const RESULTS_LOCK: &str = "results.lock";

/// The lock of a process that was just killed takes a moment to go.
const COORDINATOR_PATIENCE: Duration = Duration::from_millis(1500);
const READER_PATIENCE: Duration = Duration::from_secs(60);

/// The format of the store in `folder`, which must be a known one. `None` if there is no store.
pub(crate) fn format(folder: &Path) -> Result<Option<u64>> {
    let Some(bytes) = files::read(&folder.join(FORMAT_FILE))? else { return Ok(None) };
    let text = String::from_utf8_lossy(&bytes);
    match text.lines().next().and_then(|line| line.strip_prefix(FORMAT_PREFIX)?.parse().ok()) {
        Some(known @ 1..=FORMAT) => Ok(Some(known)),
        Some(found) if found > FORMAT => Err(StoreError::NewerFormat { folder: folder.into(), found }),
        _ => Err(StoreError::damaged(folder, "its FORMAT file names no format")),
    }
}

pub(crate) fn mark_format(folder: &Path, format: u64) -> Result<()> {
    files::replace(&folder.join(FORMAT_FILE), format!("{FORMAT_PREFIX}{format}\n").as_bytes())
}

/// Fails unless `folder` holds a store that this release can read.
pub(crate) fn require_store(folder: &Path) -> Result<()> {
    check_path(folder)?;
    format(folder)?.map(drop).ok_or_else(|| StoreError::Missing(folder.into()))
}

/// Fails if the path cannot lead to a folder, which the system would report only as "File exists".
fn check_path(folder: &Path) -> Result<()> {
    // Without a slash at its end, a link is not followed.
    let plain = folder.components().as_path();
    let Some(found) = plain.ancestors().find(|path| path.symlink_metadata().is_ok()) else { return Ok(()) };
    let subject = if found == plain { "it".into() } else { found.display().to_string() };
    let reason = match (fs::metadata(found), fs::read_link(found)) {
        (Ok(about), _) if !about.is_dir() => {
            format!("{subject} is a file; name a folder, or a path where nothing is yet")
        }
        (Err(error), Ok(target)) if error.kind() == ErrorKind::NotFound => format!(
            "{subject} is a link to {}, which does not exist; create that folder, mount its disk, or delete the link",
            target.display()
        ),
        _ => return Ok(()),
    };
    Err(StoreError::NotAFolder { folder: folder.into(), reason })
}

/// File locks, which end with their process.
pub(crate) struct Locks {
    _held: Vec<File>,
}

impl Locks {
    pub fn for_coordinator(folder: &Path) -> Result<Self> {
        check_path(folder)?;
        if let Err(newer @ StoreError::NewerFormat { .. }) = format(folder) {
            return Err(newer);
        }
        fs::create_dir_all(folder).at(folder)?;
        let refusal = |error| lock_error(folder, &error);
        let mut own = open_lock(&folder.join(COORDINATOR_LOCK))?;
        if !lock_within(&own, COORDINATOR_PATIENCE).map_err(refusal)? {
            return Err(in_use(folder));
        }
        let host = nix::unistd::gethostname().unwrap_or_default();
        // The name only improves a message, so a full disk is left for a later write to report.
        let _ = own.set_len(0).and_then(|()| writeln!(own, "process {} on {}", std::process::id(), host.display()));
        let results = open_lock(&folder.join(RESULTS_LOCK))?;
        if !lock_within(&results, Duration::from_secs(1)).map_err(refusal)? {
            tracing::warn!("waiting for a command that is reading {}", folder.display());
            if !lock_within(&results, READER_PATIENCE).map_err(refusal)? {
                return Err(StoreError::Busy(folder.into()));
            }
        }
        Ok(Self { _held: vec![results, own] })
    }

    pub fn for_reader(folder: &Path, exclusive: bool) -> Result<Self> {
        require_store(folder)?;
        let path = folder.join(RESULTS_LOCK);
        let results = match File::open(&path) {
            _ if exclusive => open_lock(&path)?,
            // A store that was unpacked from an archive may have no lock file.
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self { _held: Vec::new() }),
            opened => opened.reading(&path)?,
        };
        let is_held = |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        match if exclusive { results.try_lock() } else { results.try_lock_shared() } {
            Ok(()) => Ok(Self { _held: vec![results] }),
            Err(TryLockError::Error(error)) => match lock_error(folder, &error) {
                // No coordinator can run there, so a store that was copied there is safe to read.
                StoreError::NoLocks { .. } if !exclusive => Ok(Self { _held: Vec::new() }),
                error => Err(error),
            },
            Err(_) if File::open(folder.join(COORDINATOR_LOCK)).is_ok_and(is_held) => Err(in_use(folder)),
            Err(_) => Err(StoreError::Busy(folder.into())),
        }
    }
}

/// Whether a folder lies on a file system without locks.
pub(crate) fn lacks_locks(folder: &Path) -> bool {
    match File::open(folder).map(|opened| opened.try_lock_shared()) {
        Ok(Err(TryLockError::Error(error))) => matches!(lock_error(folder, &error), StoreError::NoLocks { .. }),
        _ => false,
    }
}

fn lock_error(folder: &Path, error: &std::io::Error) -> StoreError {
    match error.raw_os_error().map(Errno::from_raw) {
        Some(Errno::ENOSYS | Errno::ENOLCK | Errno::EOPNOTSUPP) => StoreError::NoLocks { folder: folder.into() },
        _ => StoreError::io(folder, error),
    }
}

fn open_lock(path: &Path) -> Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path).at(path)
}

/// Whether the exclusive lock was had in time.
pub(crate) fn lock_within(file: &File, patience: Duration) -> std::io::Result<bool> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() > patience => return Ok(false),
            Err(TryLockError::WouldBlock) => std::thread::sleep((start.elapsed() / 4).min(Duration::from_millis(20))),
        }
    }
}

fn in_use(folder: &Path) -> StoreError {
    let named = fs::read_to_string(folder.join(COORDINATOR_LOCK)).unwrap_or_default();
    let holder = match named.trim() {
        "" => "another coordinator".into(),
        name => format!("another coordinator ({name})"),
    };
    StoreError::InUse { folder: folder.into(), holder }
}

#[cfg(target_os = "linux")]
pub(crate) fn network_warning(folder: &Path) -> Option<String> {
    let system = match nix::sys::statfs::statfs(folder).ok()?.filesystem_type().0 as u32 {
        0x6969 => "NFS",
        0x0bd0_0bd0 => "Lustre",
        0x4750_4653 => "GPFS",
        0x1983_0326 => "BeeGFS",
        0xff53_4d42 | 0xfe53_4d42 => "SMB",
        _ => return None,
    };
    Some(format!(
        "the store {} is on {system}, where file locks may not reach other machines; never start two coordinators on \
         it, and read it from other machines through the coordinator",
        folder.display()
    ))
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn network_warning(_folder: &Path) -> Option<String> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_without_locks_is_explained() {
        let error = |number: Errno| lock_error("/lustre/store".as_ref(), &number.into()).to_string();
        for number in [Errno::ENOSYS, Errno::ENOLCK, Errno::EOPNOTSUPP] {
            let message = error(number);
            assert!(message.contains("/lustre/store has no file locks") && message.contains("on a local disk"));
        }
        assert!(!error(Errno::EIO).contains("locks"));
    }
}
