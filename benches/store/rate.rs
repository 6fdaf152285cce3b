//! How many results one coordinator stores in a second, beside another build of cellfarm if one is named.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::support::{Generator, HEADLINE, Row, Workspace, median};

/// The environment variable that names the other build's binary.
const OTHER_BUILD: &str = "CELLFARM_BENCH_AGAINST";
const ROUNDS: usize = 5;
const WARM_UP: Duration = Duration::from_secs(1);
const WINDOW: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
struct Rate {
    per_s: f64,
    cpu_us: f64,
}

/// The builds take turns, and each figure is the median over the rounds.
pub fn results_a_second() -> Vec<Row> {
    let other = std::env::var_os(OTHER_BUILD).map(|path| PathBuf::from(path).canonicalize().expect(OTHER_BUILD));
    let round = |_| (measure(env!("CARGO_BIN_EXE_cellfarm").as_ref()), other.as_deref().map(measure));
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let own = |figure: fn(&Rate) -> f64| median(rounds.iter().map(|(own, _)| figure(own)));
    let mut rows = vec![
        Row::new("results stored a second", format!("{:.1} million", own(|rate| rate.per_s) / 1e6)),
        Row::new("the coordinator's CPU time for each", format!("{:.2} µs", own(|rate| rate.cpu_us))),
    ];
    if other.is_some() {
        let ratio = |figure: fn(Rate, Rate) -> f64| {
            format!("{:.1}×", median(rounds.iter().filter_map(|(own, other)| Some(figure(*own, (*other)?)))))
        };
        let speed_up = ratio(|own, other| own.per_s / other.per_s);
        rows.push(Row::new("results stored a second, against the other build", speed_up).goals("2×", "5×"));
        rows.push(Row::new("its CPU time for each, against ours", ratio(|own, other| other.cpu_us / own.cpu_us)));
    }
    rows
}

fn measure(program: &Path) -> Rate {
    let workspace = Workspace::of_program(&format!("drops = 1e9\n{HEADLINE}"), program);
    let serve = workspace.start(&["serve"]);
    let generator = Generator::start(&workspace, 20, 100);
    std::thread::sleep(WARM_UP);
    let (before, cpu_before, started) = (generator.saved()[1], serve.cpu_s(), Instant::now());
    std::thread::sleep(WINDOW);
    let results = (generator.saved()[1] - before) as f64;
    Rate { per_s: results / started.elapsed().as_secs_f64(), cpu_us: 1e6 * (serve.cpu_s() - cpu_before) / results }
}
