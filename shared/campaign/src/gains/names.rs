//! What the heading of a column, the label of a row or the name of a variable says about what it holds.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Ap,
    User,
    Drop,
    /// A gain, or a received power.
    Gain,
    Loss,
    X,
    Y,
    Z,
    Latitude,
    Longitude,
    /// An id, a time or a remark.
    Fact,
    /// A fact if its values are words or whole numbers. Otherwise it may be the name of an AP, such as "floor".
    PossibleFact,
    /// A total or a mean.
    Total,
    /// A total if it comes with another, and otherwise perhaps a user called Max.
    Extreme,
}

/// Words are separated by spaces, and are matched in lower case without anything but their letters.
type List = &'static str;

const APS: List = "ap aps accesspoint bs basestation gnb enb";
const USERS: List = "user users ue ues terminal";
const DROPS: List = "drop setup realization realisation network snapshot trial run";
const IDS: List = "id idx index no nr num number name label";
const GAINS: List = "gain gains beta β pathgain channelgain lsf rss rssi rsrp snr rxpower receivedpower prx";
const LOSSES: List = "loss losses pathloss pl attenuation couplingloss";
const GAIN_UNITS: List = "db dbm dbw lin linear in";
/// What may stand before or after a coordinate or a fact.
const OWNERS: List = "ap user ue bs tx rx site cell node device phone building space relative sample row point pos position \
                      loc location coord coords coordinate gps utm local";
const UNITS: List = "m km cm mm ft meter meters metre metres in deg degree degrees s ms us ns sec hz khz mhz ghz utc";
const FACTS: List = "id idx index name label time timestamp date datetime note notes comment comments remark remarks \
                     distance dist frequency freq speed velocity heading azimuth";
const POSSIBLE_FACTS: List = "no nr num number floor level room zone channel day hour frame step seq sector";
const TOTALS: List = "total totals sum sums subtotal mean means average averages avg median std stdev stddev gesamt \
                      gesamtergebnis summe mittelwert moyenne totale totaal";
const TOTAL_FILLERS: List = "grand general général overall row column col of all per over the ap aps user users ue ues gain \
                             gains loss rss value values result db dbm";

fn words(name: &str) -> Vec<String> {
    name.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// A name in lower case, without anything but its letters and digits.
pub(super) fn simple(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn has(list: List, word: &str) -> bool {
    list.split(' ').any(|own| own == word)
}

/// What is left of `name` when up to three of `before` are taken off its start, or of `after` off its end.
fn cores<'a>(name: &'a str, before: List, after: &[List]) -> Vec<&'a str> {
    let (mut cores, mut done) = (vec![name], 0);
    for _ in 0..3 {
        for at in std::mem::replace(&mut done, cores.len())..done {
            let core = cores[at];
            cores.extend(before.split_terminator(' ').filter_map(|word| core.strip_prefix(word)));
            cores.extend(after.iter().flat_map(|list| list.split(' ')).filter_map(|word| core.strip_suffix(word)));
        }
    }
    cores
}

pub(super) fn meaning(name: &str) -> Option<Meaning> {
    if name.is_empty() || name.len() > 60 {
        return None;
    }
    let glued = simple(name);
    // These are what pandas calls an index without a name.
    if matches!(glued.trim_end_matches(char::is_numeric), "unnamed" | "indexlevel") {
        return Some(Meaning::PossibleFact);
    }
    if glued.is_empty() || glued.contains(char::is_numeric) {
        return None;
    }
    let words = words(name);
    let others = |list: List| words.iter().all(|word| has(list, word) || has(TOTAL_FILLERS, word));
    let is_total = |list: List| others(list) && words.iter().any(|word| has(list, word));
    let (role, measure, fact) =
        (cores(&glued, "", &[IDS]), cores(&glued, "", &[GAIN_UNITS]), cores(&glued, OWNERS, &[OWNERS, UNITS]));
    let kinds = [
        (&role, APS, Meaning::Ap),
        (&role, USERS, Meaning::User),
        (&role, DROPS, Meaning::Drop),
        (&measure, GAINS, Meaning::Gain),
        (&measure, LOSSES, Meaning::Loss),
        (&fact, "x easting", Meaning::X),
        (&fact, "y northing", Meaning::Y),
        (&fact, "z height altitude alt elevation", Meaning::Z),
        (&fact, "lat latitude", Meaning::Latitude),
        (&fact, "lon long lng longitude", Meaning::Longitude),
        (&fact, FACTS, Meaning::Fact),
        (&fact, POSSIBLE_FACTS, Meaning::PossibleFact),
        (&fact, OWNERS, Meaning::PossibleFact),
    ];
    match kinds.iter().find(|(cores, list, _)| cores.iter().any(|core| has(list, core))) {
        Some((.., meaning)) => Some(*meaning),
        None if is_total(TOTALS) || has("all grandtotal rowmean rowsum", &glued) => Some(Meaning::Total),
        None if is_total("max min maximum minimum") => Some(Meaning::Extreme),
        None => words.last().is_some_and(|word| has(IDS, word)).then_some(Meaning::PossibleFact),
    }
}

/// Between spaces, each word of a title is a cell, and these give it away.
pub(super) fn is_joining_word(name: &str) -> bool {
    has("by per and to of in for from the with at between", &name.to_lowercase())
}

/// A pivot table's `Hall 2 Total`.
pub(super) fn is_subtotal(label: &str) -> bool {
    label.rsplit_once(' ').is_some_and(|(_, last)| last.eq_ignore_ascii_case("total"))
}

/// Whether a name such as `AP7` or `ue_positions` starts or ends with a word for an AP, or one for a user.
pub(super) fn owner(name: &str) -> Option<Meaning> {
    let glued = simple(name.rsplit(['.', '/']).next().unwrap_or(name));
    let is_about = |list: List| {
        let is_place = |rest: &str| {
            rest.is_empty() || ["pos", "loc", "coord", "x", "y", "lat", "lon"].iter().any(|word| rest.starts_with(word))
        };
        let starts = |word| {
            glued.strip_prefix(word).is_some_and(|rest: &str| is_place(rest) || rest.starts_with(char::is_numeric))
        };
        list.split(' ').any(starts) || words(name).iter().any(|word| has(list, word))
    };
    match (is_about(APS), is_about(USERS)) {
        (true, false) => Some(Meaning::Ap),
        (false, true) => Some(Meaning::User),
        _ => None,
    }
}

/// The last word of a heading such as `x (km)`.
pub(super) fn unit(name: &str) -> String {
    words(name).pop().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    #[test]
    fn headings_are_understood_in_any_spelling() {
        let known = [
            (Ap, &["ap", "AP_ID", "Access point", "bsIndex"][..]),
            (User, &["UE", "user id", "ue_idx"]),
            (Gain, &["gain_db", "Gain (dB)", "RSSI [dBm]", "beta"]),
            (Loss, &["path_loss_db", "PL (dB)"]),
            (X, &["x", "X (m)", "pos_x", "ue_x_m", "UTM Easting", "x_coord"]),
            (Latitude, &["LATITUDE", "lat_deg", "gps_lat"]),
            (Fact, &["timestamp", "Time (s)", "BUILDINGID", "distance_m"]),
            (PossibleFact, &["FLOOR", "site", "Unnamed: 0", "beacon id"]),
            (Total, &["Grand Total", "Mean (dB)", "All", "row_mean", "Total général"]),
        ];
        for (expected, names) in known {
            names.iter().for_each(|name| assert_eq!(meaning(name), Some(expected), "{name}"));
        }
        for name in ["AP0", "u3", "x1", "roof", "Average of alice", "mean_ap1", "m", "s", "north", "lab", "total hall"]
        {
            assert_eq!(meaning(name), None, "{name}");
        }
    }
}
