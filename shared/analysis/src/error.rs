//! Why a table or a report cannot be made.

/// Why a table or a report cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The best value of a key was asked for, and the key has no column.
    #[error("{key}: the campaign does not sweep it; {advice}")]
    NotSwept {
        /// As it was given.
        key: String,
        /// The nearest key, or all of them.
        advice: String,
    },
    /// A ranking by simulated energy efficiency was asked for, and the campaign has no simulation.
    #[error("the campaign has no simulated energy efficiency; set link_level_samples and run it again")]
    NotSimulated,
    /// A report was given no campaign, or a campaign without rows.
    #[error("no row meets the conditions, so there is nothing to report")]
    NoRows,
    /// A report was given one campaign twice.
    #[error("the campaign {0:?} is named twice; name it once")]
    RepeatedCampaign(String),
    /// One plot was asked for, and the report has none of that name.
    #[error("the report has no plot {name:?}; {advice}")]
    UnknownPlot {
        /// As it was given.
        name: String,
        /// The nearest name, and all of them.
        advice: String,
    },
    /// A plot could not be turned into PDF.
    #[error("cannot turn the plot {name} into PDF: {reason}")]
    Pdf {
        /// The plot.
        name: String,
        /// What the converter said.
        reason: String,
    },
}

impl AnalysisError {
    /// Whether the user must mend what they asked for.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Pdf { .. })
    }
}
