//! The result store of cellfarm.
