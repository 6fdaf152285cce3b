//! The ZIP archive in which NPZ files and workbooks keep their parts.

use std::io::{self, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::request::Input;
use crate::error::{ReadError, Reading, damaged, unusable};
use crate::guard::contain;

pub(super) struct Archive(ZipArchive<Box<dyn Input>>);

fn explain(error: ZipError) -> ReadError {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::UnsupportedArchive(why) => unusable(format!("its archive cannot be read ({why}); save it again")),
        other => damaged(other),
    }
}

impl Archive {
    pub fn open(input: Box<dyn Input>) -> Reading<Self> {
        contain(|| ZipArchive::new(input).map(Self).map_err(explain))
    }

    pub fn names(&self) -> Reading<Vec<String>> {
        self.0.file_names().map(|name| name.map(Into::into).map_err(explain)).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    /// Reading a member to its end verifies its checksum.
    pub fn member(&mut self, index: usize) -> Reading<impl Read> {
        self.0.by_index(index).map_err(explain)
    }

    pub fn member_named(&mut self, name: &str) -> Reading<impl Read> {
        self.0.by_name(name).map_err(explain)
    }

    /// Verifies the checksum of every member, and says whether they inflate to at most `max_bytes` together.
    pub fn verify(&mut self, max_bytes: u64) -> Reading<bool> {
        let mut left = max_bytes + 1;
        for index in 0..self.0.len() {
            let member = self.0.by_index(index).map_err(explain)?;
            left -= if member.size() >= left { left } else { io::copy(&mut member.take(left), &mut io::sink())? };
            if left == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn into_input(self) -> Reading<Box<dyn Input>> {
        let mut input = self.0.into_inner();
        input.rewind()?;
        Ok(input)
    }
}
