//! The table of keys.

use super::field::{Access, Condition, DEFAULTS, Field, beyond, field};
use super::setting::Setting;
use crate::scenario::{Bits, ClusterRule, Fading, MAX_ANTENNAS, MAX_APS, MAX_BITS, MAX_USERS};

/// Every field of [`Scenario`](crate::Scenario) but the gains and the positions, in its order.
///
/// The limits are far wider than any real network, and keep the arithmetic from overflowing.
#[rustfmt::skip]
pub static FIELDS: &[Field] = &[
    field!(aps, "Access points", "Access points (M)")
        .limits(1.0..=MAX_APS as f64).aliases(&["m", "l", "ap", "numaps", "naps", "accesspoints"]),
    field!(antennas, "Antennas per AP", "Antennas of each AP (N)")
        .limits(1.0..=MAX_ANTENNAS as f64).aliases(&["n", "numantennas", "antennasperap"]),
    field!(users, "Users", "Single-antenna users (K)")
        .limits(1.0..=MAX_USERS as f64).aliases(&["k", "ues", "numusers", "nusers"]),
    field!(bits, "Quantization bits", "Bits of the backhaul quantizer, \"best\" or \"unquantized\"")
        .limits(1.0..=MAX_BITS as f64).aliases(&["alpha", "α", "resolution"]),
    field!(pilot_length, "Pilot length", "Orthogonal pilots, or \"users\" for one each")
        .plot_unit("samples").aliases(&["taup", "τp", "tau", "τ"]),
    field!(pilots, "Pilot assignment", "The rule that assigns the pilots, or a list of each user's pilot"),
    field!(min_se, "SE floor", "The least SE of each user in bit/s/Hz, or \"equal-power\" for that of the baseline")
        .limits(0.0..=100.0).plot_unit("bit/s/Hz").aliases(&["floor", "floors", "qos", "semin"]),
    field!(distortion, "Distortion model", "The formula for the quantization error"),
    field!(pilot_power_w, "Pilot power", "Transmit power of a pilot")
        .limits(1e-12..=1e6).usual(1e-7..=10.0).plot_unit("W").aliases(&["pp", "ppilot", "rhop"]),
    field!(max_power_w, "Power limit", "The most that a user may transmit")
        .limits(1e-12..=1e6).usual(1e-7..=10.0).plot_unit("W").aliases(&["pmax", "rho", "ρ"]),
    field!(amplifier_efficiency, "Amplifier efficiency", "Efficiency of a user's power amplifier")
        .limits(1e-6..=1.0).aliases(&["zeta", "ζ"]),
    field!(ap_power_w, "Fixed AP power", "Fixed consumption of an AP")
        .limits(0.0..=1e9).usual(0.0..=500.0).plot_unit("W").aliases(&["pfix"]),
    field!(user_power_w, "User circuit power", "Consumption of a user's circuits")
        .limits(0.0..=1e9).usual(0.0..=20.0).plot_unit("W").aliases(&["pu"]),
    field!(antenna_power_w, "Power per antenna", "Consumption of each antenna of an AP")
        .limits(0.0..=1e9).usual(0.0..=50.0).plot_unit("W").aliases(&["pant"]),
    field!(backhaul_power_w, "Backhaul power", "Consumption of an AP's backhaul at full load")
        .limits(0.0..=1e9).usual(0.0..=500.0).plot_unit("W").aliases(&["pbt"]).only(&QUANTIZED),
    field!(backhaul_mbps, "Backhaul capacity", "Capacity of an AP's backhaul")
        .limits(1e-6..=1e12).plot_unit("Mbit/s").only(&QUANTIZED)
        .aliases(&["c", "cbh", "capacity", "backhaul", "backhaulcapacity", "fronthaulmbps"]),
    field!(coherence_samples, "Coherence block", "Samples in a coherence block")
        .limits(2.0..=1e9).plot_unit("samples").aliases(&["tauc", "τc"]),
    field!(coherence_s, "Coherence time", "Duration of a coherence block")
        .limits(1e-12..=1e6).usual(1e-6..=0.3).plot_unit("ms").aliases(&["tc", "coherencetime"]).only(&QUANTIZED),
    field!(bandwidth_hz, "Bandwidth", "Bandwidth")
        .limits(1.0..=1e13).usual(3e4..=2e10).plot_unit("MHz").aliases(&["b", "bw"]),
    field!(noise_figure_db, "Noise figure", "Noise figure of an AP")
        .limits(0.0..=100.0).plot_unit("dB").aliases(&["nf"]),
    field!(side_m, "Side length", "Side of the square that holds the APs and users")
        .limits(1e-3..=1e7).usual(5.5..=9e4).plot_unit("m").aliases(&["d", "area", "size"]).only(&PLACED),
    field!(wrap_around, "Wrap-around", "Whether distances wrap around the square").only(&PLACED),
    field!(path_loss, "Path loss", "How the mean gain falls with distance").only(&DRAWN),
    field!(shadowing, "Shadowing", "How the shadowing of different links is related").only(&DRAWN),
    field!(shadowing_db, "Shadowing", "Standard deviation of the shadowing")
        .limits(0.0..=40.0).plot_unit("dB").aliases(&["sigmash"]).only(&DRAWN),
    field!(receiver, "Receiver", "How the signals of the antennas are combined")
        .aliases(&["combiner", "combining", "detector"]),
    field!(fading_samples, "Fading samples", "Blocks of fading that each drop averages over")
        .limits(1.0..=1e7).aliases(&["nbrofrealizations", "channelrealizations"]).only(&SAMPLED),
    field!(fading, "Fading", "How the fading of an AP's antennas is related").aliases(&["correlation"]),
    field!(azimuth_spread_deg, "Azimuth spread", "Standard deviation of the horizontal angle")
        .limits(0.0..=3600.0).plot_unit("degrees").aliases(&["asd", "asdvarphi", "angularspread"]).only(&SCATTERED),
    field!(elevation_spread_deg, "Elevation spread", "Standard deviation of the vertical angle")
        .limits(0.0..=3600.0).plot_unit("degrees").aliases(&["asdtheta"]).only(&SCATTERED),
    field!(clusters, "Clusters", "The rule for which APs serve which users").aliases(&["dcc", "clustering"]),
    field!(cluster_size, "APs per user", "The APs of each user under \"strongest-aps\"")
        .limits(1.0..=MAX_APS as f64).only(&BY_SIZE),
    field!(cluster_share, "Share of the gain", "The share of each user's total gain under \"gain-share\"")
        .limits(1e-6..=1.0).only(&BY_SHARE),
    field!(sleep_power_w, "Sleep power", "Consumption of an AP that serves nobody")
        .limits(0.0..=1e9).usual(0.0..=50.0).plot_unit("W").aliases(&["psleep"]).only(&MAY_SLEEP),
    field!(ap_layout, "AP layout", "How the APs are placed").aliases(&["layout", "deployment"]).only(&APS_DRAWN),
];

static QUANTIZED: Condition = Condition {
    holds: |scenario, _| scenario.bits != Bits::Unquantized,
    otherwise: "with bits = \"unquantized\", which puts no load on the backhaul",
};
static PLACED: Condition =
    Condition { holds: |scenario, _| scenario.has_geometry(), otherwise: "where a gains file replaces the geometry" };
static DRAWN: Condition =
    Condition { holds: |scenario, _| scenario.gains.is_none(), otherwise: "where a gains file replaces the geometry" };
static APS_DRAWN: Condition = Condition {
    holds: |scenario, _| scenario.gains.is_none() && scenario.ap_positions.is_none(),
    otherwise: "where `gains` or `ap_positions` are given",
};
static SAMPLED: Condition = Condition {
    holds: |scenario, _| scenario.receiver.is_sampled(),
    otherwise: "under the receiver \"mr\", which needs no samples",
};
static SCATTERED: Condition = Condition {
    holds: |scenario, _| scenario.fading == Fading::LocalScattering,
    otherwise: "without fading = \"local-scattering\"",
};
static BY_SIZE: Condition = Condition {
    holds: |scenario, _| scenario.clusters == ClusterRule::StrongestAps,
    otherwise: "without clusters = \"strongest-aps\"",
};
static BY_SHARE: Condition = Condition {
    holds: |scenario, _| scenario.clusters == ClusterRule::GainShare,
    otherwise: "without clusters = \"gain-share\"",
};
static MAY_SLEEP: Condition = Condition {
    holds: |_, varies_deployment| varies_deployment,
    otherwise: "where no AP can sleep; that takes `clusters`, or a scheme that designs the network",
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scenario;

    /// A field without a key would be missing from the key of a series, and different scenarios would share results.
    /// The JSON leaves out fields at their defaults, so this reads the names from the derived `Debug`, which has all.
    #[test]
    fn every_field_of_the_scenario_is_a_key() {
        let shown = format!("{:#?}", Scenario::default());
        let fields = shown.lines().filter_map(|line| line.strip_prefix("    ")?.split_once(':')).map(|(name, _)| name);
        let from_files = ["gains", "ap_positions", "user_positions"];
        let fields: Vec<_> = fields.filter(|name| !name.starts_with(' ') && !from_files.contains(name)).collect();
        assert_eq!(fields, FIELDS.iter().map(|field| field.name).collect::<Vec<_>>());
    }

    #[test]
    fn every_default_reads_back() {
        let mut scenario = Scenario::default();
        FIELDS.iter().for_each(|field| field.set(&mut scenario, &field.get(&DEFAULTS)).unwrap());
        assert_eq!(scenario, Scenario::default());
    }
}
