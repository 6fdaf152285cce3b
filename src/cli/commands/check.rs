//! `cellfarm check`.

use std::time::Duration;

use cellfarm_worker::{available_memory_bytes, available_threads};
use indicatif::{DecimalBytes, HumanCount, HumanDuration};

use crate::cli::arguments::CampaignFile;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::workload::Workload;

const POINTS_SHOWN: usize = 20;

/// Validate a campaign file, and estimate its work, time and disk
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cellfarm check quickstart.toml\n  cellfarm check quickstart.toml --set drops=10000"
)]
pub struct Args {
    #[command(flatten)]
    campaign: CampaignFile,
    /// CSV and JSON list every point, without the totals
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = args.campaign.load()?;
    let mut workload = Workload::of(&campaign);
    let available_bytes = available_memory_bytes();
    if workload.memory_bytes > available_bytes {
        output::warn(format!(
            "the largest point needs {} of memory, and this machine has {}; \
             lower `aps` or `users`, or leave it to workers with more",
            DecimalBytes(workload.memory_bytes),
            DecimalBytes(available_bytes)
        ));
    }
    if args.format != Format::Table {
        return output::table(&workload.points, args.format);
    }
    workload.points.rows.truncate(POINTS_SHOWN);
    output::table(&workload.points, Format::Table)?;
    if campaign.point_count() > POINTS_SHOWN {
        output::line(format!("… and {} more; --format csv lists them all", campaign.point_count() - POINTS_SHOWN))?;
    }
    let cores = available_threads();
    let at_most = if campaign.precision().is_some() { "at most " } else { "" };
    let schemes: Vec<_> = campaign.schemes().iter().map(|scheme| scheme.name()).collect();
    let idle = match workload.points_over_capacity {
        0 => String::new(),
        points => format!(" ({points} over capacity, which cost nothing)"),
    };
    output::stdout(|out| {
        writeln!(out, "\ncampaign  {}", campaign.name())?;
        writeln!(out, "points    {}{idle}", campaign.point_count())?;
        writeln!(out, "schemes   {}", schemes.join(", "))?;
        writeln!(out, "drops     {at_most}{} at each point", campaign.drops())?;
        writeln!(out, "work      {at_most}{} drops to solve, over all points and schemes", HumanCount(workload.work))?;
        writeln!(
            out,
            "time      {at_most}{} on this machine (cores: {cores})",
            roughly(workload.core_s / cores as f64)
        )?;
        writeln!(out, "disk      {at_most}about {}", DecimalBytes(workload.disk_bytes()))?;
        writeln!(out, "memory    up to {} a thread", DecimalBytes(workload.memory_bytes))
    })
}

fn roughly(seconds: f64) -> String {
    const CENTURY_S: f64 = 3.15e9;
    match seconds {
        ..1.0 => "a second".into(),
        ..CENTURY_S => format!("about {}", HumanDuration(Duration::from_secs_f64(seconds))),
        _ => "centuries".into(),
    }
}
