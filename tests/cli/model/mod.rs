//! The model and its solvers.
