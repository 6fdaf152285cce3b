//! The records of consecutive drops of one series, in the encoding that both the wire and the store use.
//!
//! Numbers are little-endian. A batch is its first drop (u64), its count (u32), its users (u16), a byte that is 1 if
//! it has link-level figures, and its records. A record starts with a tag: 64 is infeasible, 128 + n is [`Fault`] n,
//! and 0 to 16 is solved with that many bits (0 for unquantized), plus 32 if any user is under its floor. A solved
//! record goes on with the count of those users (u16) if any, EE, sum SE, least SE, power and link-level sum SE (f64),
//! and the users' packed levels.

use std::ops::Range;

use cellfarm_radio::{Allocation, MAX_BITS, MAX_USERS, Outcome};

use super::levels;
use super::record::{Fault, Figures, Record};

const HEADER_BYTES: usize = 15;
const UNDER_FLOOR: u8 = 32;
const INFEASIBLE: u8 = 64;
const FAILED: u8 = 128;

/// The records of consecutive drops of one scheme in one scenario. It is always well formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    drops: Range<u64>,
    users: usize,
    link: bool,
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
    /// An empty batch, whose first record will be of `first_drop`. `link` says whether link-level SEs come too.
    pub fn new(first_drop: u64, users: usize, link: bool) -> Self {
        Self { drops: first_drop..first_drop, users, link, body: Vec::new() }
    }

    /// The most bytes that one record takes.
    pub fn max_record_bytes(users: usize) -> usize {
        46 + (users * 18).div_ceil(8)
    }

    /// Adds the next drop. An answer with impossible numbers, or without its link-level SEs, is recorded as failed.
    pub fn push(&mut self, outcome: &Outcome, link_se_bps_hz: Option<&[f64]>) {
        match outcome {
            Outcome::Solved(allocation) => match self.figures_of(allocation, link_se_bps_hz) {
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

    fn figures_of(&self, allocation: &Allocation, link_se_bps_hz: Option<&[f64]>) -> Option<Figures> {
        let figures = Figures {
            ee_mbit_per_j: allocation.ee_mbit_per_j,
            sum_se_bps_hz: allocation.sum_se_bps_hz(),
            min_se_bps_hz: allocation.se_bps_hz.iter().copied().fold(f64::INFINITY, f64::min),
            power_w: allocation.power_w,
            link_sum_se_bps_hz: if self.link { Some(link_se_bps_hz?.iter().sum()) } else { None },
            used_bits: allocation.used_bits,
            users_under_floor: u16::try_from(allocation.users_under_floor()).ok()?,
        };
        (allocation.se_bps_hz.len() == self.users && is_possible(&figures, self.users)).then_some(figures)
    }

    pub(super) fn push_solved(&mut self, figures: &Figures, se_bps_hz: &[f64]) {
        let under_floor = figures.users_under_floor > 0;
        self.push_tag(figures.used_bits.unwrap_or(0) | if under_floor { UNDER_FLOOR } else { 0 });
        if under_floor {
            self.body.extend(figures.users_under_floor.to_le_bytes());
        }
        for number in numbers(figures).into_iter().chain(figures.link_sum_se_bps_hz) {
            self.body.extend(number.to_le_bytes());
        }
        let mut sorted: Vec<u16> = se_bps_hz.iter().map(|se| levels::level(*se)).collect();
        sorted.sort_unstable();
        levels::pack(&sorted, &mut self.body);
    }

    /// The drops that it holds.
    pub fn drops(&self) -> Range<u64> {
        self.drops.clone()
    }

    /// The users of its scenario.
    pub fn users(&self) -> usize {
        self.users
    }

    /// The length of [`Batch::encode`].
    pub fn encoded_len(&self) -> usize {
        HEADER_BYTES + self.body.len()
    }

    /// The bytes to send or store. Equal results give equal bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.encoded_len());
        bytes.extend(self.drops.start.to_le_bytes());
        bytes.extend(((self.drops.end - self.drops.start) as u32).to_le_bytes());
        bytes.extend((self.users as u16).to_le_bytes());
        bytes.push(self.link.into());
        bytes.extend_from_slice(&self.body);
        bytes
    }

    /// Reads what [`Batch::encode`] wrote, and checks every record. Any bytes are safe to pass.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, BatchError> {
        let (drops, users, link) = read_header(&mut bytes).ok_or(BatchError::Header)?;
        let mut records = Records { drops: drops.clone(), users, link, rest: bytes, code: &[] };
        for drop in drops.clone() {
            records.read().ok_or(BatchError::Record(drop))?;
        }
        match records.rest {
            [] => Ok(Self { drops, users, link, body: bytes.to_vec() }),
            _ => Err(BatchError::Trailing),
        }
    }

    /// Checks that it answers a task for exactly these drops of such a scenario.
    pub fn check(&self, drops: Range<u64>, users: usize, link: bool) -> Result<(), BatchError> {
        if (&self.drops, self.users, self.link) == (&drops, users, link) { Ok(()) } else { Err(BatchError::Mismatch) }
    }

    /// Each drop's number and record, in order.
    pub fn records(&self) -> Records<'_> {
        Records { drops: self.drops(), users: self.users, link: self.link, rest: &self.body, code: &[] }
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
            while records.drops.start < drop && records.next().is_some() {}
            self.body.len() - records.rest.len()
        };
        let body = self.body[offset_of(start)..offset_of(end)].to_vec();
        Self { drops: start..end, body, ..*self }
    }

    /// Cuts it into pieces of at most `bytes` encoded, or of one record where that is longer.
    pub fn split(&self, bytes: usize) -> Vec<Self> {
        if self.encoded_len() <= bytes {
            return vec![self.clone()];
        }
        let mut pieces = Vec::new();
        let mut piece = Self::new(self.drops.start, self.users, self.link);
        let mut records = self.records();
        loop {
            let before = records.rest;
            let Some((drop, _)) = records.next() else { break };
            let record = &before[..before.len() - records.rest.len()];
            if !piece.drops.is_empty() && piece.encoded_len() + record.len() > bytes {
                pieces.push(std::mem::replace(&mut piece, Self::new(drop, self.users, self.link)));
            }
            piece.body.extend_from_slice(record);
            piece.drops.end += 1;
        }
        pieces.push(piece);
        pieces
    }

    /// Appends the batch that follows this one in the same series.
    pub fn append(&mut self, next: &Self) -> Result<(), BatchError> {
        next.check(self.drops.end..next.drops.end, self.users, self.link)?;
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
    users: usize,
    link: bool,
    rest: &'a [u8],
    /// The levels of the last solved record.
    code: &'a [u8],
}

impl Records<'_> {
    /// The users' levels in the last solved record, which had these figures.
    pub(super) fn read_levels(&self, figures: &Figures, levels: &mut Vec<u16>) {
        levels::decode(self.code, levels::level(figures.min_se_bps_hz), self.users, levels);
    }

    fn read(&mut self) -> Option<Record> {
        let bytes = &mut self.rest;
        let tag = match take(bytes)? {
            [INFEASIBLE] => return Some(Record::Infeasible),
            [tag] if tag >= FAILED => return Some(Record::Failed(Fault::from_number(tag - FAILED))),
            [tag] => tag,
        };
        let users_under_floor = if tag & UNDER_FLOOR == 0 { 0 } else { u16::from_le_bytes(take(bytes)?) };
        let mut number = || take(bytes).map(f64::from_le_bytes);
        let figures = Figures {
            ee_mbit_per_j: number()?,
            sum_se_bps_hz: number()?,
            min_se_bps_hz: number()?,
            power_w: number()?,
            link_sum_se_bps_hz: if self.link { Some(number()?) } else { None },
            used_bits: Some(tag & !UNDER_FLOOR).filter(|bits| *bits > 0),
            users_under_floor,
        };
        if !is_possible(&figures, self.users) {
            return None;
        }
        self.code = levels::take_code(bytes, self.users)?;
        Some(Record::Solved(figures))
    }
}

impl Iterator for Records<'_> {
    type Item = (u64, Record);

    fn next(&mut self) -> Option<Self::Item> {
        Some((self.drops.next()?, self.read()?))
    }
}

/// The figures that every solved record has, in their stored order.
fn numbers(figures: &Figures) -> [f64; 4] {
    [figures.ee_mbit_per_j, figures.sum_se_bps_hz, figures.min_se_bps_hz, figures.power_w]
}

fn is_possible(figures: &Figures, users: usize) -> bool {
    let is_figure = |number: f64| (0.0..=f64::MAX).contains(&number);
    numbers(figures).into_iter().all(is_figure)
        && figures.link_sum_se_bps_hz.is_none_or(is_figure)
        && figures.used_bits.is_none_or(|bits| (1..=MAX_BITS).contains(&bits))
        && usize::from(figures.users_under_floor) <= users
}

fn read_header(bytes: &mut &[u8]) -> Option<(Range<u64>, usize, bool)> {
    let first = u64::from_le_bytes(take(bytes)?);
    let end = first.checked_add(u32::from_le_bytes(take(bytes)?).into())?;
    let users = usize::from(u16::from_le_bytes(take(bytes)?));
    let [link] = take(bytes)?;
    ((1..=MAX_USERS).contains(&users) && link <= 1).then_some((first..end, users, link == 1))
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}
