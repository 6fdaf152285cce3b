//! The store, queries and exports.
