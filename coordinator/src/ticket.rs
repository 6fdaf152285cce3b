//! Signatures on tickets, by which even a restarted coordinator knows that results belong to a task that it leased.

use cellfarm_proto::v1::Ticket;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Half of the hash is kept, which also rules out extending a signed message.
const SIGNATURE_BYTES: usize = 16;

/// A hash that has taken in the secret.
#[derive(Clone)]
pub struct Signer(Sha256);

impl Signer {
    pub fn new(secret: &[u8]) -> Self {
        Self(Sha256::new_with_prefix(secret))
    }

    pub fn sign(&self, mut ticket: Ticket) -> Ticket {
        ticket.seal = self.hash(&ticket)[..SIGNATURE_BYTES].to_vec();
        ticket
    }

    pub fn is_genuine(&self, ticket: &Ticket) -> bool {
        ticket.seal.ct_eq(&self.hash(ticket)[..SIGNATURE_BYTES]).into()
    }

    fn hash(&self, ticket: &Ticket) -> [u8; 32] {
        let mut hash = self.0.clone();
        for number in [ticket.task, ticket.first_drop, ticket.drops, ticket.users.into(), ticket.link_level.into()] {
            hash.update(number.to_le_bytes());
        }
        hash.chain_update(&ticket.series).finalize().into()
    }
}
