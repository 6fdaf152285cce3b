//! What the analysis reads.

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::{Batch, Estimate, Row, SeDistribution};

use crate::error::AnalysisError;

/// The stored results of one campaign.
pub trait Source {
    /// Why reading failed. The analysis hands it on, and turns its own errors into it.
    type Error: From<AnalysisError>;

    /// The campaign whose results these are.
    fn campaign(&self) -> &Campaign;

    /// Visits the stored records of a row, in drop order.
    fn batches(&self, row: &Row, visit: &mut dyn FnMut(Batch)) -> Result<(), Self::Error>;

    /// The spectral efficiencies of the users in a row's feasible drops.
    fn se_distribution(&self, row: &Row) -> Result<SeDistribution, Self::Error>;

    /// For each pair, the mean of the first row's EE less the second's, over the drops that both solved.
    fn leads_mbit_per_j(&self, pairs: &[(&Row, &Row)]) -> Result<Vec<Option<Estimate>>, Self::Error>;
}
