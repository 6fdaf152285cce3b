//! Coordinators and workers.
