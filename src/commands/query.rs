//! `cellfarm query`.

use crate::failure::Failure;

/// Not built yet
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Result<(), Failure> {
    Err(Failure::failed("not built yet"))
}
