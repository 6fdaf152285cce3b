//! A campaign of very many points with a few small drops each, where the cost of a point is all that counts.

use crate::support::{Row, Workspace, median};

/// The seconds of `run`, `query` and `status` at this many hundreds of points.
fn times(hundreds: u32) -> [f64; 3] {
    let sweep =
        format!("side_m = {{ from = 501, to = {} }}\nbackhaul_mbps = {{ from = 101, to = 200 }}", 500 + hundreds);
    let workspace = Workspace::new(&format!("drops = 4\n[scenario]\naps = 16\nusers = 4\n[sweep]\n{sweep}\n"));
    let run_s = workspace.time(&["run", "bench.toml", "--format", "csv"]).wall;
    let read = |args: &[&str]| median((0..3).map(|_| workspace.time(args).wall));
    [run_s, read(&["query", "bench", "--format", "csv"]), read(&["status"])]
}

pub fn many_points() -> Vec<Row> {
    let (few, many) = (times(100), times(1000));
    let [run_s, query_s, status_s] = many;
    let mut rows = vec![
        Row::new("100,000 points of four small drops: `run`", format!("{run_s:.1} s")),
        Row::new("`status`", format!("{status_s:.2} s")).goals("1 s", "0.5 s"),
        Row::new("`query`, as a share of that run", format!("{:.0}% ({query_s:.2} s)", 100.0 * query_s / run_s))
            .goals("50%", "10%"),
    ];
    for (command, (few_s, many_s)) in ["run", "query", "status"].into_iter().zip(few.into_iter().zip(many)) {
        let measure = format!("`{command}` of those points, against a tenth of them");
        rows.push(Row::new(measure, format!("{:.1}×", many_s / few_s)).goals("13×", "10×"));
    }
    rows
}
