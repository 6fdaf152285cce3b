//! The store of campaigns and results.
