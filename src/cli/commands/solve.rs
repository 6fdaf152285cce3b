//! `cellfarm solve`.

use std::path::PathBuf;

use cellfarm_analysis::{Cell, Table, printable, significant};
use cellfarm_campaign::{MAX_DROPS, Value};
use cellfarm_radio::{Allocation, Network, Outcome, Scenario, Scheme, Solver};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::DecimalBytes;
use serde_json::json;

use crate::cli::arguments::{key_and_value, load_campaign};
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};

/// Solve one drop and show it in full, without a store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm solve quickstart.toml --at bits=3 --drop 7 --format json")]
pub struct Args {
    /// The campaign file
    file: PathBuf,
    /// The scheme, which need not be one of the campaign's [default: its first]
    #[arg(long, value_parser = PossibleValuesParser::new(Scheme::NAMES).try_map(|name| name.parse::<Scheme>()))]
    scheme: Option<Scheme>,
    /// The drop, counted from 0
    #[arg(long, value_name = "I", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..MAX_DROPS))]
    drop: u64,
    /// Change the first point: set any scenario key, or choose with variant=NAME. May be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    at: Vec<(String, String)>,
    /// A table or CSV has a row for each user; JSON also has the gains and the filters
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = load_campaign(&args.file)?.at(&args.at);
    let campaign = campaign.map_err(|error| Failure::bad_input(format!("--at: {error}")))?;
    let (point, scheme) = (campaign.point(0), args.scheme.unwrap_or(campaign.schemes()[0]));
    require_memory(&point.scenario)?;
    let mut solver = Solver::new();
    let mut network = solver.draw(&point.scenario, campaign.seed(), args.drop).map_err(Failure::bad_input)?;
    let outcome = network.solve(scheme);
    let allocation = if let Outcome::Solved(allocation) = &outcome { Some(allocation) } else { None };
    let link = allocation.zip(campaign.link_level_samples()).map(|(of, samples)| network.link_se_bps_hz(of, samples));
    let solution = Solution { outcome: &outcome, allocation, link_se_bps_hz: link, scheme, drop: args.drop };
    match args.format {
        Format::Json => output::line(solution.to_json(&mut network))?,
        Format::Csv => output::table(&solution.flat_table(&mut network), Format::Csv)?,
        Format::Table => solution.print(&campaign.label(&point), &point.scenario)?,
    }
    match outcome {
        Outcome::Failed(reason) => Err(Failure::failed(format!("drop {} failed: {reason}", args.drop))),
        _ => Ok(()),
    }
}

fn require_memory(scenario: &Scenario) -> Result<(), Failure> {
    let (needed, available) = (scenario.memory_bytes(), cellfarm_worker::available_memory_bytes());
    if needed <= available {
        return Ok(());
    }
    Err(Failure::bad_input(format!(
        "a drop of {} APs and {} users needs {} of memory, and this machine has {}; lower `aps` or `users`",
        scenario.aps,
        scenario.users,
        DecimalBytes(needed),
        DecimalBytes(available)
    )))
}

struct Solution<'a> {
    outcome: &'a Outcome,
    allocation: Option<&'a Allocation>,
    link_se_bps_hz: Option<Vec<f64>>,
    scheme: Scheme,
    drop: u64,
}

impl Solution<'_> {
    fn status(&self) -> &'static str {
        match self.outcome {
            Outcome::Solved(_) => "ok",
            Outcome::Infeasible => "infeasible",
            Outcome::OverCapacity => "over-capacity",
            Outcome::Failed(_) => "failed",
        }
    }

    fn pilots(&self, network: &mut Network) -> Vec<usize> {
        self.allocation.map_or_else(|| network.pilots(), |allocation| allocation.pilots.clone())
    }

    fn to_json(&self, network: &mut Network) -> serde_json::Value {
        let mut object = json!({ "status": self.status(), "scheme": self.scheme, "drop": self.drop });
        if let Some(allocation) = self.allocation {
            object["ee_mbit_per_j"] = json!(allocation.ee_mbit_per_j);
            object["sum_se_bps_hz"] = json!(allocation.sum_se_bps_hz());
            object["power_w"] = json!(allocation.power_w);
            object["used_bits"] = json!(allocation.used_bits);
            object["powers_w"] = json!(allocation.powers_w);
            object["se_bps_hz"] = json!(allocation.se_bps_hz);
            object["floors_bps_hz"] = json!(allocation.floors_bps_hz);
            object["trace"] = json!(allocation.trace);
            object["filters"] = json!(network.filters(allocation));
        }
        if let Some(link_se_bps_hz) = &self.link_se_bps_hz {
            object["link_se_bps_hz"] = json!(link_se_bps_hz);
        }
        object["pilots"] = json!(self.pilots(network));
        object["gains"] = json!(network.gains());
        object
    }

    fn users(&self, pilots: &[usize]) -> Table {
        let link = self.link_se_bps_hz.as_ref().map(|_| "link_se_bps_hz");
        let mut table =
            Table::new(["user", "pilot", "transmit_power_w", "se_bps_hz", "floor_bps_hz"].into_iter().chain(link));
        for (user, pilot) in pilots.iter().enumerate() {
            let of = |part: fn(&Allocation) -> &[f64]| Cell::from(self.allocation.map(|all| part(all)[user]));
            let figures = [of(|all| &all.powers_w), of(|all| &all.se_bps_hz), of(|all| &all.floors_bps_hz)];
            let link = self.link_se_bps_hz.as_ref().map(|link| link[user].into());
            table.push([user.into(), (*pilot).into()].into_iter().chain(figures).chain(link).collect());
        }
        table
    }

    /// The users' rows, each ending with the figures of the whole drop.
    fn flat_table(&self, network: &mut Network) -> Table {
        let mut table = self.users(&self.pilots(network));
        table.columns.extend(["status", "ee_mbit_per_j", "power_w", "used_bits"].map(String::from));
        let whole = [
            Cell::from(self.status()),
            self.allocation.map(|allocation| allocation.ee_mbit_per_j).into(),
            self.allocation.map(|allocation| allocation.power_w).into(),
            self.allocation.and_then(|allocation| allocation.used_bits).map(u64::from).into(),
        ];
        table.rows.iter_mut().for_each(|row| row.extend_from_slice(&whole));
        table
    }

    fn print(&self, label: &str, scenario: &Scenario) -> Result<(), Failure> {
        let at = if label.is_empty() { String::new() } else { format!(" at {}", printable(label)) };
        output::line(format!("{} on drop {}{at}: {}", self.scheme, self.drop, self.status()))?;
        let allocation = match self.outcome {
            Outcome::Solved(allocation) => allocation,
            Outcome::Infeasible => {
                return output::line("No powers within the limits meet every floor; lower `min_se`.");
            }
            Outcome::OverCapacity => return output::line(over_capacity(scenario)),
            Outcome::Failed(_) => return Ok(()),
        };
        let fixed = scenario.fixed_power(allocation.used_bits);
        let amplifiers_w = allocation.powers_w.iter().sum::<f64>() / scenario.amplifier_efficiency;
        output::stdout(|out| {
            writeln!(out, "\nenergy efficiency  {} Mbit/J", significant(allocation.ee_mbit_per_j, 5))?;
            writeln!(out, "sum SE             {} bit/s/Hz", significant(allocation.sum_se_bps_hz(), 5))?;
            writeln!(
                out,
                "bits               {}",
                allocation.used_bits.map_or("unquantized".into(), |n| n.to_string())
            )?;
            writeln!(out, "power              {:.3} W", allocation.power_w)?;
            writeln!(out, "  APs              {:.3} W\n  backhaul         {:.3} W", fixed.aps_w, fixed.backhaul_w)?;
            writeln!(out, "  user circuits    {:.3} W\n  user amplifiers  {amplifiers_w:.3} W\n", fixed.user_circuits_w)
        })?;
        output::table(&self.users(&allocation.pilots), Format::Table)?;
        if allocation.trace.len() < 2 {
            return Ok(());
        }
        let mut trace = Table::new(["iteration", "ee_mbit_per_j"]);
        trace.rows = (1u64..).zip(&allocation.trace).map(|(at, ee)| vec![at.into(), (*ee).into()]).collect();
        output::line("")?;
        output::table(&trace, Format::Table)
    }
}

fn over_capacity(scenario: &Scenario) -> String {
    let for_a_bit = scenario.backhaul_rate_bps(Some(1)) / 1e6;
    let capacity = Value::Number(scenario.backhaul_mbps);
    format!("Each bit takes {for_a_bit:.2} Mbit/s of {capacity}; lower `bits` or raise `backhaul_mbps`.")
}
