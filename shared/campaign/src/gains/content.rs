//! Gains as bytes, and their name by content.

use std::fmt;
use std::str::FromStr;

use cellfarm_radio::Gains;
use sha2::{Digest, Sha256};

use crate::{CampaignError, MAX_GAINS};

/// The first 16 bytes of the SHA-256 of [`encode_gains`]. As text it is 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct GainsId(pub [u8; 16]);

impl GainsId {
    /// Hashes every value, so keep the answer.
    pub fn of(gains: &Gains) -> Self {
        let mut hasher = Sha256::new();
        write(gains, |bytes| hasher.update(bytes));
        let hash = hasher.finalize();
        Self(std::array::from_fn(|at| hash[at]))
    }
}

impl fmt::Display for GainsId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl FromStr for GainsId {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        u128::from_str_radix(text, 16).map(|number| Self(number.to_be_bytes()))
    }
}

impl From<GainsId> for String {
    fn from(id: GainsId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for GainsId {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

fn write(gains: &Gains, mut sink: impl FnMut(&[u8])) {
    sink(&(gains.aps() as u64).to_le_bytes());
    sink(&(gains.users() as u64).to_le_bytes());
    for values in gains.values().chunks(4096) {
        sink(values.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().as_flattened());
    }
}

/// The counts of APs and of users as `u64`, then each AP's row as `f64`, all little-endian.
pub fn encode_gains(gains: &Gains) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(16 + 8 * gains.values().len());
    write(gains, |part| bytes.extend_from_slice(part));
    bytes
}

/// The inverse of [`encode_gains`]. Any bytes are safe to pass.
pub fn decode_gains(bytes: &[u8]) -> Result<Gains, CampaignError> {
    let damaged = |why: &dyn fmt::Display| CampaignError::new(format!("the encoded gains are damaged: {why}"));
    let ([aps, users, values @ ..], []) = bytes.as_chunks::<8>() else { return Err(damaged(&"they are cut short")) };
    if values.len() > MAX_GAINS {
        return Err(damaged(&"there are too many"));
    }
    let count = |bytes: &[u8; 8]| usize::try_from(u64::from_le_bytes(*bytes)).unwrap_or(usize::MAX);
    let values = values.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
    Gains::new(count(aps), count(users), values).map_err(|error| damaged(&error))
}
