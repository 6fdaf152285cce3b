//! Small files beside the database, written whole or not at all.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::At;
use crate::{Result, StoreError};

/// Replaces `path`, so that neither a kill nor a power cut leaves part of the new file. One writer at a time.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = path.as_os_str().to_owned();
    draft.push(".draft");
    let write = || {
        fs::create_dir_all(folder)?;
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft))).at(path)?;
    // Not every file system can sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// `None` if there is no such file.
pub(crate) fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some).at(path),
    }
}

/// Fails with [`StoreError::Forbidden`] if the user may not read a file. One that does not exist passes.
pub fn check_readable(path: &Path) -> Result<()> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Err(StoreError::Forbidden { path: path.into() }),
        _ => Ok(()),
    }
}

/// The plain files in `folder`, sorted. None if there is no such folder.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.at(folder)?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>().at(folder)?;
    paths.retain(|path| path.is_file());
    paths.sort();
    Ok(paths)
}

/// `text` on one line, and its CRC-32 on a second.
pub(crate) fn with_checksum(text: &str) -> Vec<u8> {
    format!("{text}\n{:08x}\n", crc32fast::hash(text.as_bytes())).into_bytes()
}

/// The inverse of [`with_checksum`].
pub(crate) fn checked(bytes: &[u8]) -> Option<&[u8]> {
    let (text, checksum) = bytes.split_last_chunk::<10>()?;
    (checksum == format!("\n{:08x}\n", crc32fast::hash(text)).as_bytes()).then_some(text)
}
