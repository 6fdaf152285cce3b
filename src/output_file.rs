//! Writes a user's file whole or not at all, and never over one that a campaign was read from.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use cellfarm_campaign::Definition;
use cellfarm_store::Store;
use nix::fcntl::{AT_FDCWD, AtFlags};

use crate::error::Error;

/// The files that campaigns were read from, each with its campaign's name.
#[derive(Default)]
pub(crate) struct InputFiles(Vec<(PathBuf, String)>);

impl InputFiles {
    pub fn of_store(store: &Store) -> Self {
        let mut files = Self::default();
        store.campaigns().iter().flatten().for_each(|stored| files.add(&stored.definition));
        files
    }

    pub fn add(&mut self, definition: &Definition) {
        self.0.extend(definition.input_files().into_iter().map(|file| (file, definition.name().into())));
    }

    /// Refuses `path` if it leads to one of the files, however it is spelled or linked. It makes the folders on the way,
    /// since a path through a missing folder and back out of it leads nowhere until that is there.
    pub fn refuse(&self, path: &Path) -> Result<(), Error> {
        std::fs::create_dir_all(folder_of(path)).map_err(|source| Error::Write { path: path.into(), source })?;
        let (Ok(output), Ok(resolved)) = (path.metadata(), path.canonicalize()) else { return Ok(()) };
        let is_output = |(input, _): &&(PathBuf, String)| match input.metadata() {
            Ok(input) => (input.dev(), input.ino()) == (output.dev(), output.ino()),
            // Its folder may have been moved since, or copied here from another machine.
            Err(_) => [path, &resolved].iter().any(|output| output.file_name() == input.file_name()),
        };
        match self.0.iter().find(is_output) {
            Some((_, campaign)) => Err(Error::OutputIsInput { path: path.into(), campaign: campaign.clone() }),
            None => Ok(()),
        }
    }
}

/// A file that has no name until it is complete, so that not even a kill leaves half of it.
pub(crate) struct Draft {
    file: File,
    path: PathBuf,
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let written = Draft::new(path).and_then(|mut draft| draft.file.write_all(bytes).and_then(|()| draft.publish()));
    written.map_err(|source| Error::Write { path: path.into(), source })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Draft {
    pub fn new(path: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder_of(path))?;
        // Through a symbolic link, the file that it points to is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        if path.exists() && !path.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a plain file; give another name"));
        }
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
        self.pass_on_mode(&self.file);
        self.file.sync_all()?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".cellfarm-");
        let source = PathBuf::from(format!("/proc/self/fd/{}", self.file.as_raw_fd()));
        let link =
            |name: &Path| Ok(nix::unistd::linkat(AT_FDCWD, &source, AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)?);
        // Not every system can give a name to an open file.
        if let Ok(linked) = builder.make_in(self.folder(), link) {
            return Ok(linked.persist(&self.path)?);
        }
        let mut copy = builder.permissions(Permissions::from_mode(0o666)).tempfile_in(self.folder())?;
        self.pass_on_mode(copy.as_file());
        self.file.rewind()?;
        io::copy(&mut self.file, copy.as_file_mut())?;
        copy.as_file().sync_all()?;
        Ok(copy.persist(&self.path).map(drop)?)
    }

    /// Gives `new` the mode and group of the file that it replaces, as far as the file system has them and allows it.
    fn pass_on_mode(&self, new: &File) {
        if let Ok(old) = self.path.metadata() {
            let _ = fchown(new, None, Some(old.gid()));
            let _ = new.set_permissions(old.permissions());
        }
    }
}
