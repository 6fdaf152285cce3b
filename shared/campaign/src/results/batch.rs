//! The records of consecutive drops of one series, in the encoding that both the wire and the store use.
//!
//! Numbers are little-endian. A batch is its first drop (u64), its count (u32), its users (u16), a byte with a bit for
//! each further figure that its records hold, and those records.

use std::ops::Range;

use cellfarm_radio::{MAX_USERS, Outcome, Scenario, Scheme};

use super::encoding::{Encoded, FAILED, INFEASIBLE, Shape, take};
use super::figure::Layout;
use super::record::{Fault, Figures, Record};

const HEADER_BYTES: usize = 15;

/// The records of consecutive drops of one scheme in one scenario. It is always well formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    drops: Range<u64>,
    shape: Shape,
    body: Vec<u8>,
}

/// Why bytes are not a batch.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BatchError {
    /// The header is short or impossible.
    #[error("the header of a batch of results is malformed")]
    Header,
    /// The record of this drop is short, or holds an impossible value.
    #[error("the result of drop {0} is malformed")]
    Record(u64),
    /// Bytes follow the last record.
    #[error("a batch of results is longer than its count says")]
    Trailing,
    /// It is well formed, but not what was asked for.
    #[error("the results are for other drops or another scenario than the task's")]
    Mismatch,
}

impl Batch {
    /// An empty batch, whose first record will be of `first_drop`. It holds only the figures of format 1, among them the
    /// simulated SE if `link_level` is set. [`Batch::for_series`] also serves the series that have more.
    pub fn new(first_drop: u64, users: usize, link_level: bool) -> Self {
        Self::of_shape(first_drop, Shape { users, layout: Layout::plain(link_level) })
    }

    /// An empty batch with room for all the figures that `scheme` has in `scenario`.
    pub fn for_series(first_drop: u64, scenario: &Scenario, scheme: Scheme, link_level: bool) -> Self {
        let layout = Layout::of_series(scenario, scheme, link_level);
        Self::of_shape(first_drop, Shape { users: scenario.users, layout })
    }

    /// An empty batch for other drops of the same series.
    #[must_use]
    pub fn emptied(&self, first_drop: u64) -> Self {
        Self::of_shape(first_drop, self.shape)
    }

    fn of_shape(first_drop: u64, shape: Shape) -> Self {
        Self { drops: first_drop..first_drop, shape, body: Vec::new() }
    }

    /// The most bytes that one record takes.
    pub fn max_record_bytes(users: usize) -> usize {
        Shape { users, layout: Layout::full() }.max_record_bytes()
    }

    /// Adds the next drop. An answer with impossible numbers, or without its link-level SEs, is recorded as failed.
    pub fn push(&mut self, outcome: &Outcome, link_se_bps_hz: Option<&[f64]>) {
        match outcome {
            Outcome::Solved(allocation) => match Figures::of(allocation, link_se_bps_hz, self.shape.layout) {
                Some(figures) => self.push_solved(&figures, &allocation.se_bps_hz),
                None => self.push_failed(Fault::Numerical),
            },
            Outcome::Infeasible | Outcome::OverCapacity => self.push_tag(INFEASIBLE),
            Outcome::Failed(reason) => self.push_failed((*reason).into()),
        }
    }

    /// Adds the next drop as failed.
    pub fn push_failed(&mut self, fault: Fault) {
        self.push_tag(FAILED | fault as u8);
    }

    fn push_tag(&mut self, tag: u8) {
        self.body.push(tag);
        self.drops.end += 1;
    }

    pub(super) fn push_solved(&mut self, figures: &Figures, se_bps_hz: &[f64]) {
        if self.shape.write(figures, se_bps_hz, &mut self.body) {
            self.drops.end += 1;
        } else {
            self.push_failed(Fault::Numerical);
        }
    }

    /// The drops that it holds.
    pub fn drops(&self) -> Range<u64> {
        self.drops.clone()
    }

    /// The users of its scenario.
    pub fn users(&self) -> usize {
        self.shape.users
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    /// Whether it holds figures that a store of format 1 cannot.
    pub fn needs_format_2(&self) -> bool {
        self.shape.layout != Layout::plain(self.shape.layout.is_link_level())
    }

    /// The length of [`Batch::encode`].
    pub fn encoded_len(&self) -> usize {
        HEADER_BYTES + self.body.len()
    }

    /// The bytes to send or store. Equal results give equal bytes.
    pub fn encode(&self) -> Vec<u8> {
        [&header(self.drops(), self.shape)[..], &self.body].concat()
    }

    /// Reads what [`Batch::encode`] wrote, and checks every record. Any bytes are safe to pass.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, BatchError> {
        let (drops, shape) = read_header(&mut bytes).ok_or(BatchError::Header)?;
        let mut rest = bytes;
        for drop in drops.clone() {
            match shape.take(&mut rest) {
                Some(Encoded::Solved(solved)) if !solved.is_possible(shape.users) => Err(BatchError::Record(drop))?,
                Some(_) => {}
                None => Err(BatchError::Record(drop))?,
            }
        }
        if rest.is_empty() { Ok(Self { drops, shape, body: bytes.to_vec() }) } else { Err(BatchError::Trailing) }
    }

    /// Checks that it answers a task for exactly these drops of such a scenario.
    pub fn check(&self, drops: Range<u64>, users: usize, link_level: bool) -> Result<(), BatchError> {
        let fits = (&self.drops, self.shape.users, self.shape.layout.is_link_level()) == (&drops, users, link_level);
        if fits { Ok(()) } else { Err(BatchError::Mismatch) }
    }

    /// Each drop's number and record, in order.
    pub fn records(&self) -> Records<'_> {
        Records { drops: self.drops(), shape: self.shape, rest: &self.body }
    }

    pub(super) fn encoded_records(&self) -> impl Iterator<Item = (u64, Encoded<'_>)> {
        let mut records = self.records();
        std::iter::from_fn(move || records.next_encoded())
    }

    /// The number and the EE of each solved drop. It is quicker than [`Batch::records`].
    pub fn solved_ee_mbit_per_j(&self) -> impl Iterator<Item = (u64, f64)> {
        self.encoded_records().filter_map(|(drop, record)| match record {
            Encoded::Solved(solved) => Some((drop, solved.basic()[0])),
            _ => None,
        })
    }

    /// The part of it that lies in `drops`.
    pub fn slice(&self, drops: Range<u64>) -> Self {
        let start = drops.start.clamp(self.drops.start, self.drops.end);
        let end = drops.end.clamp(start, self.drops.end);
        let mut records = self.records();
        let mut offset_of = |drop| {
            if drop == self.drops.end {
                return self.body.len();
            }
            while records.drops.start < drop && records.next_encoded().is_some() {}
            self.body.len() - records.rest.len()
        };
        let body = self.body[offset_of(start)..offset_of(end)].to_vec();
        Self { drops: start..end, body, ..*self }
    }

    /// Cuts it into pieces of at most `bytes` encoded, or of one record where that is longer.
    pub fn split(&self, bytes: usize) -> Vec<Self> {
        self.pieces(bytes).map(|(drops, body)| Self { drops, body: body.to_vec(), ..*self }).collect()
    }

    /// Gives `visit` the first drop of each of those pieces, and its encoding in two parts. It copies no record.
    pub fn visit_encoded_pieces(&self, bytes: usize, mut visit: impl FnMut(u64, [&[u8]; 2])) {
        self.pieces(bytes).for_each(|(drops, body)| visit(drops.start, [&header(drops, self.shape), body]));
    }

    fn pieces(&self, bytes: usize) -> impl Iterator<Item = (Range<u64>, &[u8])> {
        let mut left = Some(self.records());
        std::iter::from_fn(move || {
            let mut records = left.take()?;
            let (first, uncut) = (records.drops.start, records.rest);
            while HEADER_BYTES + uncut.len() > bytes {
                let before = records.rest;
                let Some((drop, _)) = records.next_encoded() else { break };
                if drop > first && HEADER_BYTES + uncut.len() - records.rest.len() > bytes {
                    left = Some(Records { drops: drop..self.drops.end, rest: before, ..records });
                    return Some((first..drop, &uncut[..uncut.len() - before.len()]));
                }
            }
            Some((first..self.drops.end, uncut))
        })
    }

    /// Appends the batch that follows this one in the same series.
    pub fn append(&mut self, next: &Self) -> Result<(), BatchError> {
        if (next.drops.start, next.shape) != (self.drops.end, self.shape) {
            return Err(BatchError::Mismatch);
        }
        self.body.extend_from_slice(&next.body);
        self.drops.end = next.drops.end;
        Ok(())
    }

    /// The same records under other drop numbers, to fill a store for a benchmark or a load test.
    #[must_use]
    pub fn renumbered(&self, first_drop: u64) -> Self {
        Self { drops: first_drop..first_drop + (self.drops.end - self.drops.start), ..self.clone() }
    }
}

/// The records of a [`Batch`].
pub struct Records<'a> {
    drops: Range<u64>,
    shape: Shape,
    rest: &'a [u8],
}

impl<'a> Records<'a> {
    #[inline(always)]
    fn next_encoded(&mut self) -> Option<(u64, Encoded<'a>)> {
        Some((self.drops.next()?, self.shape.take(&mut self.rest)?))
    }
}

impl Iterator for Records<'_> {
    type Item = (u64, Record);

    fn next(&mut self) -> Option<Self::Item> {
        self.next_encoded().map(|(drop, record)| (drop, record.record(self.shape.layout)))
    }
}

fn header(drops: Range<u64>, shape: Shape) -> [u8; HEADER_BYTES] {
    let mut bytes = [shape.layout.to_byte(); HEADER_BYTES];
    bytes[..8].copy_from_slice(&drops.start.to_le_bytes());
    bytes[8..12].copy_from_slice(&((drops.end - drops.start) as u32).to_le_bytes());
    bytes[12..14].copy_from_slice(&(shape.users as u16).to_le_bytes());
    bytes
}

fn read_header(bytes: &mut &[u8]) -> Option<(Range<u64>, Shape)> {
    let first = u64::from_le_bytes(take(bytes)?);
    let end = first.checked_add(u32::from_le_bytes(take(bytes)?).into())?;
    let users = usize::from(u16::from_le_bytes(take(bytes)?));
    let layout = Layout::from_byte(u8::from_le_bytes(take(bytes)?))?;
    (1..=MAX_USERS).contains(&users).then_some((first..end, Shape { users, layout }))
}
