//! The real binary, driven as a user would. One test binary links faster than many.

mod farm;
mod front;
mod input;
mod model;
mod results;
mod slurm;
mod support;
