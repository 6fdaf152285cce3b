//! Aggregates and reads stored results.
