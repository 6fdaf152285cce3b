//! Comparisons, findings and plots of the results of cellfarm.
