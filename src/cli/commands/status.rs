//! `cellfarm status`.

use cellfarm_analysis::{Cell, Table};
use cellfarm_proto::v1::{CampaignStatus, RunState, WorkerStatus};

use crate::cli::arguments::Place;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::cli::progress;

/// Show the campaigns and the workers
///
/// Counts are in drops of one scheme at one point. A campaign is running, done, stopped, cancelled or failed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm status\n  cellfarm status --format json --access client-access.toml")]
pub struct Args {
    /// How to print it. CSV holds the campaigns only
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    place: Place,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (status, is_served) = args.place.location().status(&progress::monitor())?;
    let campaigns = campaign_table(&status.campaigns, args.format);
    let workers = worker_table(&status.workers);
    status.campaigns.iter().flat_map(|campaign| &campaign.problems).for_each(output::warn);
    match args.format {
        Format::Csv => output::table(&campaigns, Format::Csv),
        Format::Json => {
            let both = serde_json::json!({ "campaigns": campaigns.to_json(), "workers": workers.to_json() });
            output::line(format!("{both:#}"))
        }
        Format::Table => {
            output::table(&campaigns, Format::Table)?;
            if workers.rows.is_empty() {
                output::note(if is_served { "no worker is connected" } else { "no coordinator is running" });
                return Ok(());
            }
            output::line("")?;
            output::table(&workers, Format::Table)
        }
    }
}

fn campaign_table(campaigns: &[CampaignStatus], format: Format) -> Table {
    let time_left = if format == Format::Table { "time_left" } else { "time_left_s" };
    let mut table = Table::new(["name", "state", "done", "total", "rate_per_s", time_left]);
    for campaign in campaigns {
        let state = match campaign.state() {
            RunState::Running => "running",
            RunState::Done => "done",
            RunState::Stopped => "stopped",
            RunState::Cancelled => "cancelled",
            RunState::Failed => "failed",
            RunState::Unspecified => "unknown",
        };
        let time_left: Cell = match format {
            Format::Table => campaign.time_left_s.map(progress::duration).into(),
            _ => campaign.time_left_s.into(),
        };
        let CampaignStatus { name, done, total, rate_per_s, .. } = campaign.clone();
        table.push(vec![name.into(), state.into(), done.into(), total.into(), rate_per_s.into(), time_left]);
    }
    table
}

fn worker_table(workers: &[WorkerStatus]) -> Table {
    let mut table = Table::new(["name", "address", "threads", "computed", "rate_per_s"]);
    for WorkerStatus { name, address, threads, computed, rate_per_s } in workers.iter().cloned() {
        table.push(vec![name.into(), address.into(), u64::from(threads).into(), computed.into(), rate_per_s.into()]);
    }
    table
}
