//! A simulation farm for the energy efficiency of cell-free massive MIMO with a limited backhaul. This is the library
//! under the `cellfarm` command and the Python package.
//!
//! A [`Run`] computes what a store lacks of a [`Campaign`], and [`Results`] reads it:
//!
//! ```
//! use cellfarm::{Campaign, Location, Results, Run};
//!
//! let store = tempfile::tempdir()?;
//! let text = "drops = 20\n[scenario]\naps = 16\nusers = 4\n[sweep]\nbits = [1, 2, 3]";
//! let campaign = Campaign::parse(text, "bits.toml".as_ref())?;
//! Run::new(store.path()).campaign(&campaign)?.check()?;
//!
//! let mut results = Results::new(Location::store(store.path()), "bits");
//! results.conditions.push("scheme=max-ee".into());
//! let summary = results.summary()?;
//! summary.write_csv(&mut std::io::stdout())?;
//! assert_eq!((&*summary.columns[0], summary.rows.len()), ("bits", 3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Networks`] gives the drops themselves, to try your own powers, pilots or clusters on.
//!
//! Every call blocks, so make it outside an async runtime. A [`Monitor`] hears how a call is going, and stops it from
//! another thread. Nothing outside [`cli`] prints, or sets a signal handler, a panic hook, a logger or a resource limit.
#![warn(missing_docs)]

pub mod cli;
mod client;
mod error;
mod evaluation;
mod hosting;
mod location;
mod monitor;
mod networks;
mod output_file;
mod results;
mod rounds;
mod run;
mod runtime;
mod workload;

pub use cellfarm_analysis::{self as analysis, Cell, Table};
pub use cellfarm_campaign::{self as campaign, Campaign};
pub use cellfarm_coordinator::launch;
pub use cellfarm_proto::v1::{CampaignStatus, FarmStatus, RunState, WorkerStatus};
pub use cellfarm_radio::{self as radio, Scenario, Scheme};
pub use cellfarm_tables as tables;
pub use client::Client;
pub use error::Error;
pub use evaluation::Evaluation;
pub use hosting::Hosting;
pub use location::Location;
pub use monitor::{Event, Monitor};
pub use networks::{Answer, Networks};
pub use results::{Level, Results, Verification};
pub use run::{Ended, Run, Session, Slurm};
pub use workload::Workload;
