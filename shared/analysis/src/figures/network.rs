//! One drop of the best point: a map, or a picture of its gains if it has no positions.

use cellfarm_radio::{Allocation, Deployment, FLOOR_TOLERANCE_BPS_HZ, Scenario};

use super::plot::Plot;
use crate::markup::significant;
use crate::plot::{Chart, Doubts, HeatMap, Link, NetworkMap, Scale, Tile, User};
use crate::replay::{Replay, affordable, solved};
use crate::study::{Study, Winner};
use crate::table::{Cell, Table};

pub const NAME: &str = "network";
/// The drop is solved again, which a report should not wait long for.
const BUDGET_S: f64 = 10.0;
/// A link is strong if it has this share of the gain of its user's best serving link.
const STRONG_SHARE: f64 = 0.25;
/// More of the other links than this would only grey the map, and are not drawn.
const MOST_WEAK_LINKS: usize = 1500;
/// The most tiles along each side of a picture of gains.
const MOST_TILES: usize = 100;
/// Links further below the strongest share the darkest colour.
const RANGE_DB: f64 = 80.0;

/// One solved drop.
struct Snapshot {
    allocation: Allocation,
    deployment: Deployment,
    /// Linear, a row for each access point.
    gains: Vec<Vec<f64>>,
    /// Of the access points and of the users, in metres.
    positions: Option<[Vec<[f64; 2]>; 2]>,
}

/// A chart, the sentences that explain it, and its numbers.
type Picture = (Box<dyn Chart>, String, Table);

pub fn network(study: &Study, winner: &Winner) -> Option<Plot> {
    let (replay, scheme) = (Replay::new(&study.campaign, study.point(winner.row)), study.scheme(winner.row));
    let drops = affordable(&winner.solved_drops, 1, replay.cost_s(scheme, None), BUDGET_S);
    let snapshot = replay.each(drops, |network| {
        let allocation = solved(network, scheme)?;
        let positions = network.ap_positions_m().zip(network.user_positions_m()).map(Into::into);
        Some(Snapshot { deployment: network.deployment_of(&allocation), gains: network.gains(), positions, allocation })
    });
    let snapshot = snapshot.flatten().next()?;
    let (title, (chart, explanation, data)) = match &snapshot.positions {
        Some(positions) => ("Map of one drop", snapshot.map(positions, &replay.point.scenario)),
        None => ("Gains of one drop", snapshot.gains()),
    };
    let (aps, ee) = (snapshot.gains.len(), significant(snapshot.allocation.ee_mbit_per_j, 3));
    let asleep = match (0..aps).filter(|ap| !snapshot.deployment.is_awake(*ap)).count() {
        0 => String::new(),
        asleep => format!(", and {asleep} of its {aps} APs sleep"),
    };
    let caption =
        format!("Drop {} of {}. It reaches {ee} Mbit/J{asleep}. {explanation}", drops[0], study.describe(winner.row));
    Some(Plot { name: NAME.into(), title: title.into(), caption, chart, data })
}

impl Snapshot {
    fn users(&self) -> std::ops::Range<usize> {
        0..self.allocation.powers_w.len()
    }

    fn served_by(&self, ap: usize) -> impl Iterator<Item = usize> {
        self.users().filter(move |user| self.deployment.serves(ap, *user))
    }

    fn serving(&self, user: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.gains.len()).filter(move |ap| self.deployment.serves(*ap, user))
    }

    /// Whether every access point that is awake serves every user.
    fn serves_all(&self) -> bool {
        (0..self.gains.len()).all(|ap| [0, self.users().len()].contains(&self.served_by(ap).count()))
    }

    fn links(&self) -> Vec<Link> {
        let of_user = |user: usize| {
            let best = self.serving(user).map(|ap| self.gains[ap][user]).fold(0.0, f64::max);
            self.serving(user).map(move |ap| Link { ap, user, is_strong: self.gains[ap][user] > STRONG_SHARE * best })
        };
        self.users().flat_map(of_user).collect()
    }

    fn map(&self, [aps, users]: &[Vec<[f64; 2]>; 2], scenario: &Scenario) -> Picture {
        let Allocation { powers_w, se_bps_hz, floors_bps_hz, .. } = &self.allocation;
        let mut links = self.links();
        let is_crowded = links.iter().filter(|link| !link.is_strong).count() > MOST_WEAK_LINKS;
        let mut explanation = String::from(match (self.serves_all(), is_crowded) {
            (true, _) => "Every AP that is awake serves every user, so only the strong links are drawn: those",
            (false, true) => "Of the links that serve a user, only the strong ones are drawn: those",
            (false, false) => "A line joins each user to each AP that serves it. The strong links are those",
        });
        explanation += " within 6 dB of the user's best.";
        if self.serves_all() || is_crowded {
            links.retain(|link| link.is_strong);
        }
        if scenario.wrap_around {
            explanation += " A dashed link leaves at one edge and comes back at the other.";
        }
        let user = |user: usize| User {
            position: users[user].into(),
            power_dbm: (powers_w[user] > 0.0).then(|| 10.0 * libm::log10(powers_w[user]) + 30.0),
            doubts: Doubts {
                under_floor: se_bps_hz[user] < floors_bps_hz[user] - FLOOR_TOLERANCE_BPS_HZ,
                ..Doubts::default()
            },
        };
        let is_square = scenario.wrap_around || scenario.ap_positions.is_none() || scenario.user_positions.is_none();
        let map = NetworkMap {
            aps: (0..aps.len()).map(|ap| (aps[ap].into(), self.deployment.is_awake(ap))).collect(),
            users: self.users().map(user).collect(),
            links,
            side: is_square.then_some(scenario.side_m),
            wraps: scenario.wrap_around,
            serves_all: self.serves_all(),
        };

        let mut data = Table::new(["kind", "number", "x_m", "y_m", "power_w", "se_bps_hz", "serves"]);
        for (ap, [x, y]) in aps.iter().enumerate() {
            let served = self.served_by(ap).map(|user| user.to_string()).collect::<Vec<_>>().join(" ");
            data.push(vec!["ap".into(), ap.into(), (*x).into(), (*y).into(), Cell::Empty, Cell::Empty, served.into()]);
        }
        for (user, [x, y]) in users.iter().enumerate() {
            let figures = [*x, *y, powers_w[user], se_bps_hz[user]].map(Cell::from);
            data.push(["user".into(), user.into()].into_iter().chain(figures).chain([Cell::Empty]).collect());
        }
        (Box::new(map), explanation, data)
    }

    fn gains(&self) -> Picture {
        let (aps, users) = (self.gains.len(), self.users().len());
        let is_uniform = self.serves_all() && (0..aps).all(|ap| self.deployment.is_awake(ap));
        let blocks = |count: usize| {
            let tiles = count.min(MOST_TILES);
            (0..tiles).map(move |tile| tile * count / tiles..(tile + 1) * count / tiles)
        };
        let decibels = |gain: f64| (gain > 0.0).then(|| 10.0 * libm::log10(gain));
        let lowest = decibels(self.gains.iter().flatten().copied().fold(0.0, f64::max)).unwrap_or(0.0) - RANGE_DB;
        let (mut data, mut tiles) = (Table::new(["ap", "user", "gain_db", "serves"]), Vec::new());
        for some_aps in blocks(aps) {
            let tile = |some_users: std::ops::Range<usize>| {
                let links = some_aps.clone().flat_map(|ap| some_users.clone().map(move |user| (ap, user)));
                let (ap, user) =
                    links.max_by(|a, b| self.gains[a.0][a.1].total_cmp(&self.gains[b.0][b.1])).unwrap_or_default();
                let (gain_db, serves) = (decibels(self.gains[ap][user]), self.deployment.serves(ap, user));
                data.push(vec![ap.into(), user.into(), gain_db.into(), u64::from(serves).into()]);
                Tile {
                    value: gain_db.map(|gain| gain.max(lowest)),
                    is_dotted: serves && !is_uniform,
                    ..Tile::default()
                }
            };
            tiles.push(blocks(users).map(tile).collect::<Vec<_>>());
        }
        let mut explanation = String::from("The gains came without positions, so there is no map.");
        if aps.max(users) > MOST_TILES {
            explanation += " Each cell shows the strongest link of its APs and users.";
        }
        if tiles.iter().flatten().any(|tile| tile.value.is_none()) {
            explanation += " A grey cell is a link that is not heard.";
        }
        let map = HeatMap {
            x: Scale::of_count(users),
            y: Scale::of_count(aps),
            tiles,
            x_title: "User".into(),
            y_title: "Access point".into(),
            colour_title: "Gain (dB)".into(),
            dot_meaning: "the AP serves the user",
        };
        (Box::new(map), explanation, data)
    }
}
