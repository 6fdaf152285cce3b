//! A campaign on its way from a client. Its matrices wait on disk, as a stack can be larger than the memory.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Arc;

use cellfarm_campaign::{
    Campaign, Definition, GainsId, MAX_CHUNK_GAINS, MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS, decode_gains,
};
use cellfarm_proto::v1::SubmitChunk;
use cellfarm_radio::Gains;
use tonic::Status;

/// Ranges are written out in a definition, so it can be much longer than its file.
const MAX_DEFINITION_BYTES: usize = 64 * MAX_FILE_BYTES;
/// A point may have its own gains and two sets of positions, and the chunks of stacks are far fewer.
const MAX_MATRICES: usize = 4 * MAX_POINTS;
/// Eight bytes a number, and a header for each matrix. This much may be held in memory.
const MAX_HELD_BYTES: u64 = 8 * MAX_GAINS as u64 + 16 * MAX_MATRICES as u64;
const MAX_SPOOLED_BYTES: u64 = MAX_HELD_BYTES + 8 * MAX_CHUNK_GAINS as u64;

pub struct Upload {
    folder: PathBuf,
    definition: Vec<u8>,
    /// A file without a name, made for the first matrix.
    spool: Option<File>,
    /// Where each whole matrix lies in it, and the one that is arriving.
    matrices: Vec<Range<u64>>,
    arriving: Range<u64>,
}

impl Upload {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, definition: Vec::new(), spool: None, matrices: Vec::new(), arriving: 0..0 }
    }

    /// It blocks.
    pub fn add(mut self, piece: SubmitChunk) -> Result<Self, Status> {
        self.definition.extend(piece.definition);
        self.arriving.end += piece.gains.len() as u64;
        if self.definition.len() > MAX_DEFINITION_BYTES
            || self.arriving.end > MAX_SPOOLED_BYTES.min(self.arriving.start + MAX_HELD_BYTES)
            || self.matrices.len() > MAX_MATRICES
        {
            return Err(too_large());
        }
        if !piece.gains.is_empty() {
            let cannot_keep = |error| Status::internal(format!("the coordinator cannot keep the gains: {error}"));
            self.write(&piece.gains).map_err(cannot_keep)?;
        }
        if piece.gains_end {
            self.matrices.push(self.arriving.clone());
            self.arriving.start = self.arriving.end;
        }
        Ok(self)
    }

    /// The campaign, which reads the chunks of its stacks from the spool. It blocks.
    pub fn assemble(self) -> Result<Campaign, Status> {
        let Self { definition, spool, matrices, .. } = self;
        let definition = Definition::from_json(&definition).map_err(refusal)?;
        let (to_hold, chunk_ids) = (definition.gains_ids(), definition.chunk_ids());
        let (mut held, mut held_bytes, mut places) = (HashMap::new(), 0, HashMap::new());
        for place in matrices {
            let gains = read(spool.as_ref(), &place).map_err(refusal)?;
            let id = GainsId::of(&gains);
            if to_hold.binary_search(&id).is_ok() {
                held_bytes += place.end - place.start;
                held.insert(id, gains);
            }
            if held_bytes > MAX_HELD_BYTES {
                return Err(too_large());
            }
            places.insert(id, place);
        }
        if !chunk_ids.iter().all(|id| places.contains_key(id)) {
            return Err(refusal("the campaign came without some networks of its stack"));
        }
        let campaign = Campaign::from_definition(definition, |id| held.get(&id).cloned()).map_err(refusal)?;
        if chunk_ids.is_empty() {
            return Ok(campaign);
        }
        Ok(campaign.with_chunks(move |id| read(spool.as_ref(), places.get(&id).ok_or("it was not submitted")?)))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.spool {
            Some(spool) => spool.write_all(bytes),
            None => self.spool.insert(tempfile::tempfile_in(&self.folder)?).write_all(bytes),
        }
    }
}

fn read(spool: Option<&File>, place: &Range<u64>) -> Result<Arc<Gains>, String> {
    let mut bytes = vec![0; (place.end - place.start) as usize];
    spool.map_or(Ok(()), |spool| spool.read_exact_at(&mut bytes, place.start)).map_err(|error| error.to_string())?;
    decode_gains(&bytes).map(Arc::new).map_err(|error| error.to_string())
}

fn refusal(reason: impl ToString) -> Status {
    Status::invalid_argument(reason.to_string())
}

fn too_large() -> Status {
    refusal("the campaign is larger than the limits allow")
}
