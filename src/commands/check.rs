//! `cellfarm check`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use cellfarm_campaign::Campaign;
use cellfarm_worker::{available_memory_bytes, available_threads};
use indicatif::{DecimalBytes, HumanCount, HumanDuration};

use crate::failure::Failure;
use crate::output::{self, Cell, Format, Table};

const STORED_BYTES_PER_DROP: u64 = 100;
const POINTS_SHOWN: usize = 20;

/// Validate a campaign file, and estimate its work, time and disk
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm check quickstart.toml")]
pub struct Args {
    /// The campaign file
    file: PathBuf,
    /// CSV and JSON list every point, without the totals
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// What a campaign costs if the store holds none of it.
#[derive(Default)]
struct Estimate {
    /// Drops of one scheme at one point.
    work: u64,
    core_s: f64,
    memory_bytes: u64,
    over_capacity: usize,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = output::load_campaign(&args.file)?;
    let (mut points, estimate) = survey(&campaign);
    let available_bytes = available_memory_bytes();
    if estimate.memory_bytes > available_bytes {
        output::warn(format!(
            "the largest point needs {} of memory, and this machine has {}; \
             lower `aps` or `users`, or leave it to workers with more",
            DecimalBytes(estimate.memory_bytes),
            DecimalBytes(available_bytes)
        ));
    }
    if args.format != Format::Table {
        return points.print(args.format);
    }
    points.rows.truncate(POINTS_SHOWN);
    points.print(Format::Table)?;
    if campaign.point_count() > POINTS_SHOWN {
        output::line(format!("… and {} more; --format csv lists them all", campaign.point_count() - POINTS_SHOWN))?;
    }
    let cores = available_threads();
    let at_most = if campaign.precision().is_some() { "at most " } else { "" };
    let schemes: Vec<_> = campaign.schemes().iter().map(|scheme| scheme.name()).collect();
    let idle = match estimate.over_capacity {
        0 => String::new(),
        points => format!(" ({points} over capacity, which cost nothing)"),
    };
    output::stdout(|out| {
        writeln!(out, "\ncampaign  {}", campaign.name())?;
        writeln!(out, "points    {}{idle}", campaign.point_count())?;
        writeln!(out, "schemes   {}", schemes.join(", "))?;
        writeln!(out, "drops     {at_most}{} at each point", campaign.drops())?;
        writeln!(out, "work      {at_most}{} drops to solve, over all points and schemes", HumanCount(estimate.work))?;
        writeln!(
            out,
            "time      {at_most}{} on this machine (cores: {cores})",
            roughly(estimate.core_s / cores as f64)
        )?;
        writeln!(out, "disk      {at_most}about {}", DecimalBytes(estimate.work * STORED_BYTES_PER_DROP))?;
        writeln!(out, "memory    up to {} a thread", DecimalBytes(estimate.memory_bytes))
    })
}

fn survey(campaign: &Campaign) -> (Table, Estimate) {
    let variant = campaign.has_variants().then_some("variant");
    let mut table = Table::new(["point"].into_iter().chain(variant).chain(campaign.swept_keys()));
    table.key_columns = table.columns.len();
    let sizes: Vec<_> =
        ["aps", "antennas", "users"].into_iter().filter(|key| !campaign.swept_keys().contains(key)).collect();
    table.columns.extend(sizes.iter().chain(&["status", "work", "core_s"]).map(|name| name.to_string()));
    let (mut estimate, mut seen) = (Estimate::default(), HashSet::new());
    for point in campaign.points() {
        let is_over = point.scenario.over_capacity();
        // Points that resolve to the same scenario share their results.
        let schemes = campaign.schemes().iter().filter(|scheme| !is_over && seen.insert(point.series_key(**scheme)));
        let costs_s: Vec<_> =
            schemes.map(|scheme| point.scenario.cost_s(*scheme, campaign.link_level_samples())).collect();
        let work = costs_s.len() as u64 * campaign.drops();
        let core_s = costs_s.iter().fold(0.0, |sum, cost_s| sum + cost_s * campaign.drops() as f64);
        estimate.work += work;
        estimate.core_s += core_s;
        estimate.over_capacity += usize::from(is_over);
        estimate.memory_bytes = estimate.memory_bytes.max(if is_over { 0 } else { point.scenario.memory_bytes() });
        let mut row = vec![Cell::from(point.index)];
        row.extend(point.variant.as_deref().map(Cell::from));
        row.extend(point.values.iter().cloned().map(Cell::from));
        row.extend(sizes.iter().map(|key| Cell::from(campaign.setting(&point, key))));
        row.extend([if is_over { "over-capacity" } else { "ok" }.into(), work.into(), core_s.into()]);
        table.push(row);
    }
    (table, estimate)
}

fn roughly(seconds: f64) -> String {
    const CENTURY_S: f64 = 3.15e9;
    match seconds {
        ..1.0 => "a second".into(),
        ..CENTURY_S => format!("about {}", HumanDuration(Duration::from_secs_f64(seconds))),
        _ => "centuries".into(),
    }
}
