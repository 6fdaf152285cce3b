//! A network seen from above: access points, users, and the links between them.

use super::Chart;
use super::area::{Area, left_edge};
use super::canvas::{Canvas, Colour, Columns, INK, Xy, draw};
use super::legend::{Group, Legend, Sample};
use super::pen::{Doubts, Pen, draw_disc};
use super::scale::{Scale, extent};
use super::shades::Shades;
use super::ticks::Below;

const STRONG: (Colour, f64) = (Colour(0x606060), 0.5);
const WEAK: (Colour, f64) = (Colour(0xbebebe), 0.25);
/// The dashes of a link that wraps around.
const WRAPPED: &str = "1.6 1.4";
const ASLEEP: Colour = Colour(0x909090);
/// Powers further below the highest share the darkest colour.
const RANGE_DB: f64 = 40.0;

pub struct User {
    pub position: Xy,
    /// `None` if the user is silent.
    pub power_dbm: Option<f64>,
    pub doubts: Doubts,
}

pub struct Link {
    pub ap: usize,
    pub user: usize,
    pub is_strong: bool,
}

/// All positions are in metres.
pub struct NetworkMap {
    /// The position of each, and whether it is awake.
    pub aps: Vec<(Xy, bool)>,
    pub users: Vec<User>,
    pub links: Vec<Link>,
    /// The side of the square from the origin that is shown. Without one, the map fits the positions.
    pub side: Option<f64>,
    /// Whether a link takes the shortest way, across the edges of that square.
    pub wraps: bool,
    /// Whether each access point that is awake serves every user, so that `links` holds only the strong ones.
    pub serves_all: bool,
}

impl NetworkMap {
    /// The stretches that are shown along x and along y. Neither is much shorter than the other.
    fn bounds(&self) -> [(f64, f64); 2] {
        let all = self.aps.iter().map(|(position, _)| *position).chain(self.users.iter().map(|user| user.position));
        let all = all.chain(self.side.into_iter().flat_map(|side| [(0.0, 0.0), (side, side)]));
        let ends = [extent(all.clone().map(|(x, _)| x)), extent(all.map(|(_, y)| y))].map(Option::unwrap_or_default);
        let longest = ends.iter().map(|(low, high)| high - low).fold(1.0, f64::max);
        ends.map(|(low, high)| {
            let half = (high - low).max(0.75 * longest) / 2.0 + if self.wraps { 0.0 } else { 0.025 * longest };
            ((low + high) / 2.0 - half, (low + high) / 2.0 + half)
        })
    }

    /// The straight pieces of a link: one, or its two ends up to the edges if it wraps around.
    fn pieces(&self, link: &Link) -> Vec<[Xy; 2]> {
        let (ap, user) = (self.aps[link.ap].0, self.users[link.user].position);
        let Some(side) =
            self.side.filter(|side| self.wraps && (ap.0 - user.0).abs().max((ap.1 - user.1).abs()) > side / 2.0)
        else {
            return vec![[ap, user]];
        };
        let piece = |from: Xy, to: Xy| {
            let way = [to.0 - from.0, to.1 - from.1].map(|offset| offset - side * (offset / side).round());
            let to_edge = |start: f64, step: f64| (if step > 0.0 { side - start } else { start } / step.abs()).min(1.0);
            let share = to_edge(from.0, way[0]).min(to_edge(from.1, way[1]));
            [from, (from.0 + share * way[0], from.1 + share * way[1])]
        };
        vec![piece(ap, user), piece(user, ap)]
    }

    fn legend(&self, shades: &Shades) -> Group {
        let has_link = |is_strong| self.links.iter().any(|link| link.is_strong == is_strong);
        let has_silent = self.users.iter().any(|user| user.power_dbm.is_none());
        let loudest = self.users.iter().filter_map(|user| user.power_dbm).reduce(f64::max);
        let user = shades.level.map_or("user".into(), |power| format!("user at {power:.1} dBm").replace('-', "−"));
        let strong = if self.serves_all { "strong link (each AP serves all)" } else { "strong link" };
        let entries = [
            (true, "AP", Sample::Marker(Pen::MAST)),
            (self.aps.iter().any(|(_, is_awake)| !is_awake), "sleeping AP", Sample::Marker(sleeping())),
            (loudest.is_some(), &user, Sample::Disc(shades.colour(loudest.unwrap_or(0.0)))),
            (has_silent, "silent user", Sample::Marker(silent())),
            (has_link(true), strong, Sample::Stroke(STRONG.0, STRONG.1)),
            (has_link(false), "other link", Sample::Stroke(WEAK.0, 2.0 * WEAK.1)),
        ];
        Group::of(entries.into_iter().filter(|(is_used, ..)| *is_used).map(|(_, text, sample)| (text.into(), sample)))
    }

    fn draw_network(&self, canvas: &mut Canvas, area: &Area, shades: &Shades) {
        let place = |(x, y): Xy| area.place(x, y);
        for (is_strong, (colour, width)) in [(false, WEAK), (true, STRONG)] {
            let links = self.links.iter().filter(|link| link.is_strong == is_strong);
            for pieces in links.map(|link| self.pieces(link)) {
                let dashes = if pieces.len() > 1 { WRAPPED } else { "" };
                pieces.iter().for_each(|ends| canvas.dashed_line(&ends.map(place), colour, width, dashes));
            }
        }
        // Markers shrink with the room that each has.
        let scale = |count: usize| (area.size.0 / (count as f64).sqrt() / 24.0).clamp(0.25, 1.1);
        let draw_aps = |canvas: &mut Canvas| {
            for (position, is_awake) in &self.aps {
                let pen = if *is_awake { Pen::MAST } else { sleeping() };
                pen.draw_marker(canvas, place(*position), scale(self.aps.len()));
            }
        };
        // The fewer of the two kinds lie on top.
        let has_few_aps = self.aps.len() < self.users.len();
        if !has_few_aps {
            draw_aps(canvas);
        }
        for user in &self.users {
            let (centre, scale) = (place(user.position), scale(self.users.len()));
            match user.power_dbm {
                Some(power) => draw_disc(canvas, centre, 2.8 * scale, shades.colour(power)),
                None => silent().draw_marker(canvas, centre, scale),
            }
            user.doubts.draw(canvas, centre, INK);
        }
        if has_few_aps {
            draw_aps(canvas);
        }
    }
}

fn sleeping() -> Pen {
    Pen::MAST.coloured(ASLEEP).dashed(1)
}

fn silent() -> Pen {
    Pen::PLAIN.dashed(1)
}

impl Chart for NetworkMap {
    fn to_svg(&self, title: &str, columns: Columns) -> String {
        let powers = || self.users.iter().filter_map(|user| user.power_dbm);
        let lowest = powers().fold(f64::MIN, f64::max) - RANGE_DB;
        let shades = Shades::new(powers().map(|power| power.max(lowest)));
        let bounds = self.bounds();
        let [x, y] = bounds.map(|(low, high)| Scale::between(low, high));
        let (left, page_width) = (left_edge(&y), columns.width());
        let signs = Group::of_doubts(self.users.iter().map(|user| user.doubts));
        let legend = Legend::new(&[self.legend(&shades), signs], page_width);
        let [across, up] = bounds.map(|(low, high)| high - low);
        let width = page_width - left - if shades.level.is_some() { 14.0 } else { shades.bar_width() };
        let area = Area { corner: (left, legend.bottom()), size: (width, width * up / across), x: &x, y: &y };
        let below = Below::new(&x, width, (4.0, 11.0));
        draw((page_width, area.page_height(&below)), title, |canvas| {
            legend.draw(canvas, area.middle().0);
            area.draw_axes(canvas, &below, "x (m)", "y (m)");
            self.draw_network(canvas, &area, &shades);
            if shades.level.is_none() {
                shades.draw_bar(canvas, &area, "Transmit power (dBm)");
            }
        })
    }
}
