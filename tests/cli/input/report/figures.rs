//! The plots of a report and their files.

use super::{assert_has, assert_says, column, plots, reported, said};
use crate::support::{Sandbox, parse_csv};

/// The colour and the number of corners of the marker that stands before `name` in a plot's legend.
fn marker_of(svg: &str, name: &str) -> (String, usize) {
    let (before, _) = svg.split_once(&format!(">\n{name}\n</text>")).unwrap();
    let (_, marker) = before.rsplit_once("<polygon ").unwrap();
    let attribute = |name: &str| marker.split(&format!("{name}=\"")).nth(1).unwrap().split('"').next().unwrap();
    (attribute("stroke").into(), attribute("points").split(' ').count())
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

#[test]
fn a_scheme_keeps_its_colour_and_marker() {
    let first =
        reported("drops = 2\nschemes = ['max-ee', 'equal-power']", "[sweep]\nbits = [1, 2, 3]\nantennas = [1, 2]");
    let second = reported("drops = 2\nschemes = ['equal-power', 'max-min', 'max-ee']", "");
    let svgs = [first.read("out/ee-vs-bits.svg"), first.read("out/user-se-cdf.svg"), second.read("out/ee-vs-se.svg")];
    for scheme in ["max-ee", "equal-power"] {
        assert!(svgs.iter().all(|svg| marker_of(svg, scheme) == marker_of(&svgs[0], scheme)), "{scheme}");
    }
    assert_ne!(marker_of(&svgs[0], "max-ee").1, marker_of(&svgs[0], "equal-power").1);
}

#[test]
fn a_curve_under_another_is_wider_and_panels_are_lettered() {
    // The amplifiers are nothing beside such APs, so the first two schemes seek the highest sum SE.
    let top = "drops = 2\nschemes = ['max-ee', 'max-sum-se', 'full-power', 'equal-power']";
    let sandbox = reported(top, "min_se = 0\nap_power_w = 1000\n[sweep]\nbits = [1, 2, 3]\nantennas = [1, 2]");
    let svg = sandbox.read("out/ee-vs-bits.svg");
    let wider = format!("stroke=\"{}\" stroke-width=\"2.10\"", marker_of(&svg, "max-sum-se").0);
    assert_says(&svg, &[&wider, "(a) 1 antenna", "(b) 2 antennas", "width=\"515.5pt\""]);
}

#[test]
fn one_plot_is_written_alone() {
    let sandbox = reported("drops = 2", "[sweep]\nbits = [1, 2]");
    for (plot, file) in [("ee-vs-bits", "fig.svg"), ("ee-vs-bits", "fig.pdf"), ("network", "map.svg")] {
        sandbox.ok(&["report", "a", "--plot", plot, "--output", file]);
        let same = format!("out/{plot}.{}", &file[4..]);
        assert!(std::fs::read(sandbox.path(file)).unwrap() == std::fs::read(sandbox.path(same)).unwrap(), "{file}");
    }
    let pdf = |file| String::from_utf8_lossy(&std::fs::read(sandbox.path(file)).unwrap()).into_owned();
    assert!(["%PDF-", "/MediaBox [0 0 252 ", "/FontFile2"].iter().all(|part| pdf("fig.pdf").contains(part)));
    sandbox.ok(&["report", "a", "--plot", "ee-vs-bits", "--columns", "2", "--output", "wide.pdf"]);
    assert!(pdf("wide.pdf").contains("/MediaBox [0 0 515.5 "));

    let unknown = sandbox.exits(2, &["report", "a", "--plot", "ee-vs-bit", "--output", "other.pdf"]).stderr;
    assert_says(&unknown, &["did you mean \"ee-vs-bits\"", "network", "convergence"]);
    assert!(!sandbox.path("other.pdf").exists());
    assert_says(&sandbox.ok(&["report", "a", "--output", "all.pdf"]).stderr, &["warning", "--plot"]);
    assert!(sandbox.path("all.pdf/index.html").exists());
}

#[test]
fn plots_of_an_earlier_report_are_pointed_out() {
    let sandbox = reported("drops = 1", "[sweep]\nbits = [1, 2]");
    sandbox.write("out/mine.svg", "<svg/>");
    sandbox.write("out/mine.csv", "x");
    assert!(!sandbox.ok(&["report", "a", "--output", "out"]).stderr.contains("warning"));
    let stderr = sandbox.ok(&["report", "a", "--output", "out", "--where", "bits=2"]).stderr;
    assert_says(&stderr, &["warning", "ee-vs-bits.svg"]);
    assert!(!stderr.contains("mine") && !stderr.contains("network") && sandbox.path("out/ee-vs-bits.svg").exists());
}

#[test]
fn the_map_shows_the_drop_that_solve_gives() {
    let sandbox = reported(
        "drops = 4\nschemes = ['max-ee', 'max-ee-sleep', 'equal-power']",
        "min_se = 0.1\nsleep_power_w = 0.05",
    );
    let solved = sandbox.ok(&["solve", "a.toml", "--scheme", "max-ee-sleep", "--format", "json"]).stdout;
    let solved: serde_json::Value = serde_json::from_str(&solved).unwrap();
    let rows = parse_csv(&sandbox.read("out/network.csv"));
    let (aps, users) = rows.split_at(8);
    for (ap, row) in aps.iter().enumerate() {
        assert_eq!(Some(number(&row["y_m"])), solved["ap_positions_m"][ap][1].as_f64());
        assert_eq!(
            row["serves"],
            if solved["serves"][ap][0] == true || solved["serves"][ap][0] == 1 { "0 1 2" } else { "" }
        );
    }
    assert!(
        users.iter().enumerate().all(|(user, row)| Some(number(&row["power_w"])) == solved["powers_w"][user].as_f64())
    );
    assert_says(&sandbox.read("out/network.svg"), &["sleeping AP", "Transmit power (dBm)"]);
    assert_says(&sandbox.read("out/ee-vs-scheme.svg"), &["max-ee + sleep"]);
    assert_says(&said(&sandbox).remarks, &["from letting APs sleep"]);

    let awake = column(&sandbox, &["a", "--where", "scheme=max-ee-sleep"], "awake_aps")[0];
    let watts = &parse_csv(&sandbox.read("out/watts-by-scheme.csv"))[1];
    assert!(awake < 8.0 && (number(&watts["aps_w"]) - 0.825 * awake).abs() < 1e-9);
    assert!((number(&watts["sleeping_w"]) - 0.05 * (8.0 - awake)).abs() < 1e-9);
}

#[test]
fn gains_without_positions_get_a_heat_map() {
    let sandbox = Sandbox::new();
    sandbox.write("gains.csv", "-90,-100\n-110,-95\n-105,-120\n");
    sandbox.write("a.toml", "drops = 1\n[scenario]\ngains = 'gains.csv'\ngains_unit = 'db'");
    sandbox.ok(&["run", "a.toml"]);
    sandbox.ok(&["report", "a", "--output", "out"]);
    assert_says(&sandbox.read("out/network.svg"), &["Gain (dB)", "Access point"]);
    let gains: Vec<_> =
        parse_csv(&sandbox.read("out/network.csv")).iter().map(|row| number(&row["gain_db"]).round()).collect();
    assert_eq!(gains, [-90.0, -100.0, -110.0, -95.0, -105.0, -120.0]);
}

#[test]
fn convergence_begins_at_the_starting_point() {
    let sandbox = reported("drops = 1\nschemes = ['max-ee-sca']", "");
    let rows = parse_csv(&sandbox.read("out/convergence.csv"));
    assert!(rows.iter().enumerate().all(|(at, row)| row["iteration"] == at.to_string()));
    assert!(number(&rows[0]["ee_mbit_per_j"]) < number(&rows[1]["ee_mbit_per_j"]));
}

#[test]
fn keys_that_move_together_are_one_axis() {
    let sweep = "[sweep]\nantennas = [1, 2, 4]\nbits = [4, 3, 2]\ntogether = ['antennas', 'bits']";
    let sandbox = reported("drops = 2\nschemes = ['max-ee']", sweep);
    assert!(!plots(&sandbox).iter().any(|name| name.contains("bits")));
    let rows = parse_csv(&sandbox.read("out/ee-vs-antennas.csv"));
    assert_eq!(
        rows.iter().map(|row| format!("{}/{}", row["antennas"], row["bits"])).collect::<Vec<_>>(),
        ["1/4", "2/3", "4/2"]
    );
    assert_says(&said(&sandbox).headline, &["with 4 antennas, 2 bits"]);
}

#[test]
fn receivers_and_clusters_have_readable_labels() {
    let sweep = "[sweep]\nreceiver = ['mr', 'local-partial-mmse']\nclusters = ['all', 'one-per-pilot']";
    let sandbox = reported("drops = 2", &format!("distortion = 'exact-variance'\nfading_samples = 16\n{sweep}"));
    assert_has(&sandbox, &["ee-vs-receiver", "awake-aps-vs-receiver"]);
    assert_says(&sandbox.read("out/ee-vs-receiver.svg"), &["local partial MMSE", "one user per pilot"]);
}

#[test]
fn the_users_words_stay_text() {
    let variants = "[[variant]]\nname = '=1+1 <script>'\n[[variant]]\nname = 'a&b \"c\"'\nbits = 1";
    let sandbox = reported("drops = 3", &format!("{variants}\n[labels]\nmax-ee = '@x <script> a&b'"));
    for entry in sandbox.path("out").read_dir().unwrap() {
        let path = entry.unwrap().path();
        match path.extension().unwrap().to_str().unwrap() {
            "html" | "svg" => {
                assert!(!["<script", "a&b"].iter().any(|raw| sandbox.read(&path).contains(raw)), "{path:?}")
            }
            "csv" => {
                let rows = parse_csv(&sandbox.read(&path));
                assert!(rows.iter().flat_map(|row| row.values()).all(|cell| !cell.starts_with(['=', '@'])), "{path:?}");
            }
            _ => {}
        }
    }
    assert_says(&sandbox.read("out/ee-vs-variant.svg"), &["=1+1 &lt;script&gt;", "@x &lt;script&gt; a&amp;b"]);
    assert_says(&sandbox.read("out/index.html"), &["<td>=1+1 &lt;script&gt;</td>"]);
    assert_says(&said(&sandbox).headline, &["that of @x <script> a&b with"]);
    let plotted = &parse_csv(&sandbox.read("out/ee-vs-variant.csv"))[0];
    assert_eq!([&plotted["variant"], &plotted["scheme"]], ["'=1+1 <script>", "max-ee"]);
}
