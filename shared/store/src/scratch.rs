//! Temporary folders for private copies of a database. A killed process leaves its own behind, so the next one sweeps.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;

const PREFIX: &str = "cellfarm-copy-";
/// A folder this young may be one that its maker has yet to lock.
const GRACE: Duration = Duration::from_secs(60);

/// It is locked while in use, and removed when dropped.
pub(crate) struct Scratch {
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let entries = fs::read_dir(parent).into_iter().flatten().flatten();
        for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)) {
            let is_old = |about: fs::Metadata| Some(about.is_dir() && about.modified().ok()?.elapsed().ok()? > GRACE);
            if entry.metadata().ok().and_then(is_old) == Some(true)
                && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        let lock = File::open(&folder)?;
        // Where folders cannot be locked, no sweeper gets the lock either.
        let _ = lock.try_lock();
        Ok(Self { folder, _lock: lock })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_abandoned_copies_are_swept() {
        let parent = tempfile::tempdir().unwrap();
        let in_use = Scratch::new_in(parent.path()).unwrap();
        let [abandoned, young, foreign] =
            ["cellfarm-copy-old", "cellfarm-copy-new", "cellfarm-store"].map(|name| parent.path().join(name));
        for folder in [&abandoned, &young, &foreign] {
            fs::create_dir_all(folder.join("blobs")).unwrap();
        }
        for folder in [in_use.path(), &abandoned, &foreign] {
            File::open(folder).unwrap().set_modified(SystemTime::now() - 2 * GRACE).unwrap();
        }
        Scratch::new_in(parent.path()).unwrap();
        assert_eq!([&abandoned, in_use.path(), &young, &foreign].map(Path::exists), [false, true, true, true]);
    }
}
