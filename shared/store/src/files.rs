//! Small files beside the database, written whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::At;
use crate::{Result, StoreError};

/// Replaces `path`, so that neither a kill nor a power cut leaves part of the new file. One writer at a time.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_with(path, bytes, File::sync_all)?;
    sync_folder(path.parent().unwrap_or(Path::new(".")));
    Ok(())
}

/// The same without waiting for the disk, for a cache that has a checksum.
pub(crate) fn replace_unsynced(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_with(path, bytes, |_| Ok(()))
}

fn replace_with(path: &Path, bytes: &[u8], finish: fn(&File) -> io::Result<()>) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".draft");
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        finish(&file)?;
        fs::rename(&draft, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft))).at(path)
}

/// Puts a folder's list of names on the disk, where the file system can do that.
pub(crate) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Deletes a file, or a folder with all that is in it, unless it is gone already.
pub(crate) fn delete(path: &Path) -> Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        deleted => deleted.at(path),
    }
}

/// The last part of a path, or nothing if that is not text.
pub(crate) fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Opens a file to read it.
pub(crate) fn open(path: &Path) -> Result<File> {
    File::open(path).reading(path)
}

/// `None` if there is no such file.
pub(crate) fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some).reading(path),
    }
}

/// Fails with [`StoreError::Forbidden`] if the user may not read a file. One that does not exist passes.
pub fn check_readable(path: &Path) -> Result<()> {
    match open(path) {
        Err(forbidden @ StoreError::Forbidden { .. }) => Err(forbidden),
        _ => Ok(()),
    }
}

/// The plain files in `folder` that are not hidden, sorted. None if there is no such folder.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.reading(folder)?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>().at(folder)?;
    // macOS leaves hidden files such as `._NAME` beside others, on disks and in archives that are not its own.
    paths.retain(|path| path.is_file() && !name(path).starts_with('.'));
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
