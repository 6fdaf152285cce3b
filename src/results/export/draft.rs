//! A file that has no name until it is complete, so that not even a kill leaves half of it.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use nix::fcntl::{AT_FDCWD, AtFlags};

pub(super) struct Draft {
    file: File,
    path: PathBuf,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Draft {
    pub fn new(path: &Path) -> io::Result<Self> {
        // Through a symbolic link, the file that it points to is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        if path.exists() && !path.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a plain file; give another name"));
        }
        std::fs::create_dir_all(folder_of(&path))?;
        Ok(Self { file: tempfile::tempfile_in(folder_of(&path))?, path })
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    pub fn writer(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Replaces whatever has the name.
    pub fn publish(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".cellfarm-");
        let source = PathBuf::from(format!("/proc/self/fd/{}", self.file.as_raw_fd()));
        let link =
            |name: &Path| Ok(nix::unistd::linkat(AT_FDCWD, &source, AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)?);
        if let Ok(linked) = builder.make_in(self.folder(), link) {
            return Ok(linked.persist(&self.path)?);
        }
        // Not every system can give a name to an open file.
        let mut copy = builder.permissions(Permissions::from_mode(0o666)).tempfile_in(self.folder())?;
        self.file.rewind()?;
        io::copy(&mut self.file, copy.as_file_mut())?;
        copy.as_file().sync_all()?;
        Ok(copy.persist(&self.path).map(drop)?)
    }
}
