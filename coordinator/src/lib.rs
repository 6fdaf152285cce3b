//! Part of cellfarm.
