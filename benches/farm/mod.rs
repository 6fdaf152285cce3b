//! What the farm costs, and how much one coordinator can take. It needs two idle cores.

mod stacks;

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cellfarm_campaign::Campaign;
use cellfarm_radio::Solver;
use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;
pub use stacks::stacks;

use crate::support::{Generator, HEADLINE, Row, Seconds, Workspace, median, own_cpu_s, time_run};

const DROPS: u64 = 60_000;
const ROUNDS: usize = 9;
const WARM_UP: Duration = Duration::from_secs(2);
const WINDOW: Duration = Duration::from_secs(4);

/// The contestants take turns, and each ratio is the median over the rounds.
pub fn overhead() -> Vec<Row> {
    let text = format!("drops = {DROPS}\n{HEADLINE}");
    let round = |_| [bare_loop(&text, 1), time_run(&text, 1), time_run(&text, 2), bare_loop(&text, 2)];
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let speed_up = |one: usize, two: usize| {
        format!("{:.2}×", median(rounds.iter().map(|times| times[one].wall / times[two].wall)))
    };
    let more = |ratio: f64| format!("{:+.1}%", 100.0 * (ratio - 1.0));
    let mut walls: Vec<_> = rounds.iter().map(|[bare, one, ..]| one.wall / bare.wall).collect();
    walls.sort_by(f64::total_cmp);
    let [least, middle, most] = [0, ROUNDS / 2, ROUNDS - 1].map(|at| more(walls[at]));
    let one_drop_s = median((0..3 * ROUNDS).map(|_| time_run(&format!("drops = 1\n{HEADLINE}"), 1).wall));
    vec![
        Row::new("two threads against one", speed_up(1, 2)).goals("1.8×", "1.95×"),
        Row::new("the same for a bare loop, which is all that the machine gives", speed_up(0, 3)),
        Row::new(
            format!("`run` against a bare loop over {DROPS} drops, CPU time of all threads"),
            more(median((0..3).map(|_| side_by_side(&text)))),
        )
        .goals("+5%", "+1%"),
        Row::new("the same in wall time, taking turns", format!("{middle} ({least} to {most})")).goals("+5%", "+1%"),
        Row::new("`run` of one drop in a new store", format!("{:.0} ms", 1e3 * one_drop_s)),
    ]
}

/// The CPU time of `run` over that of the bare loop. Both share one core at once, so a change in its speed hits both.
fn side_by_side(text: &str) -> f64 {
    let mut core = CpuSet::new();
    core.set(sched_getcpu().unwrap()).unwrap();
    let on_core = |work: &dyn Fn() -> Seconds| {
        sched_setaffinity(Pid::from_raw(0), &core).unwrap();
        work().cpu
    };
    std::thread::scope(|scope| {
        let bare = scope.spawn(|| on_core(&|| bare_loop(text, 1)));
        scope.spawn(|| on_core(&|| time_run(text, 1))).join().unwrap() / bare.join().unwrap()
    })
}

fn bare_loop(text: &str, threads: usize) -> Seconds {
    let campaign = Campaign::parse(text, "bench.toml".as_ref()).unwrap();
    let scenario = campaign.point(0).scenario;
    let (started, cpu_before) = (Instant::now(), own_cpu_s());
    let next = AtomicU64::new(0);
    let work = || {
        let mut solver = Solver::new();
        for drop in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|drop| *drop < campaign.drops()) {
            black_box(solver.draw(&scenario, campaign.seed(), drop).unwrap().solve(campaign.schemes()[0]));
        }
    };
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));
    Seconds { wall: started.elapsed().as_secs_f64(), cpu: own_cpu_s() - cpu_before }
}

/// Small tasks show what a task costs the coordinator, and large ones what a drop costs it.
pub fn load() -> Vec<Row> {
    let (small, large) = (Load::measure(1000, 50_000), Load::measure(20, 100));
    let size = |load: &Load| (load.drops / load.tasks).round();
    vec![
        Row::new(
            format!("1,000 workers that hand in tasks of {} drops at once", size(&small)),
            format!("{:.0} tasks/s stored", small.tasks / small.wall_s),
        )
        .goals("5,000", "20,000"),
        Row::new("the coordinator's CPU time for such a task", format!("{:.0} µs", 1e6 * small.cpu_s / small.tasks)),
        Row::new("its peak memory", format!("{:.0} MB", small.memory_mb)),
        Row::new(
            format!("20 workers that hand in tasks of {} drops at once", size(&large)),
            format!("{:.0} drops/s stored", large.drops / large.wall_s),
        ),
        Row::new("the coordinator's CPU time for such a drop", format!("{:.2} µs", 1e6 * large.cpu_s / large.drops)),
    ]
}

/// What a coordinator did in one window of time.
struct Load {
    tasks: f64,
    drops: f64,
    wall_s: f64,
    cpu_s: f64,
    memory_mb: f64,
}

impl Load {
    fn measure(workers: u64, drop_us: u64) -> Self {
        let workspace = Workspace::new(&format!("drops = 1e9\n{HEADLINE}"));
        let serve = workspace.start(&["serve"]);
        let generator = Generator::start(&workspace, workers, drop_us);
        std::thread::sleep(WARM_UP);
        let (before, cpu_before, started) = (generator.saved(), serve.cpu_s(), Instant::now());
        std::thread::sleep(WINDOW);
        let (after, cpu_s, wall_s) = (generator.saved(), serve.cpu_s() - cpu_before, started.elapsed().as_secs_f64());
        let [tasks, drops] = [0, 1].map(|at| (after[at] - before[at]) as f64);
        Self { tasks, drops, wall_s, cpu_s, memory_mb: serve.peak_memory_mb().unwrap() }
    }
}

/// From the start of the process until `status` counts a result.
pub fn first_results() -> Vec<Row> {
    let first_result = |sweep: &str| {
        let once = |_| {
            let workspace = Workspace::new(&format!("drops = 1e9\n{HEADLINE}{sweep}"));
            let started = Instant::now();
            let _run = workspace.start(&["run", "bench.toml", "--threads", "1"]);
            workspace.wait_for(|status| status.campaigns.iter().any(|campaign| campaign.done > 0));
            started.elapsed().as_secs_f64()
        };
        format!("{:.2} s", median((0..ROUNDS).map(once)))
    };
    let sweep = "[sweep]\nside_m = { from = 501, to = 1500 }\nbackhaul_mbps = { from = 101, to = 200 }\n";
    vec![
        Row::new("a campaign of 10^9 drops: time to its first result", first_result("")).goals("1 s", ""),
        Row::new("the same at each of 100,000 points", first_result(sweep)).goals("1 s", ""),
    ]
}
