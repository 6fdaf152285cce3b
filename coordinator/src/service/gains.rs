//! Gains in pieces that each fit a message.

use std::sync::Arc;

use cellfarm_radio::Gains;

const VALUES_PER_CHUNK: usize = 1 << 15;

/// The bytes of [`cellfarm_campaign::encode_gains`], made piece by piece, so that no transfer copies the matrix.
pub fn gains_chunks(gains: Arc<Gains>) -> impl Iterator<Item = Vec<u8>> {
    let header = [gains.aps(), gains.users()].map(|count| (count as u64).to_le_bytes()).concat();
    let rows = (0..gains.values().len()).step_by(VALUES_PER_CHUNK).map(move |start| {
        let values = gains.values()[start..].iter().take(VALUES_PER_CHUNK);
        values.map(|value| value.to_le_bytes()).collect::<Vec<_>>().into_flattened()
    });
    std::iter::once(header).chain(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_join_to_the_encoding() {
        let gains = Gains::new(700, 100, (0..70_000).map(|at| f64::from(at) * 1e-9).collect()).unwrap();
        let whole = cellfarm_campaign::encode_gains(&gains);
        assert!(gains_chunks(Arc::new(gains)).flatten().eq(whole));
    }
}
