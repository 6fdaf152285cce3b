//! A grid of coloured tiles, with its colour bar.

use super::Chart;
use super::area::{Area, left_edge};
use super::canvas::{Anchor, Colour, Columns, GRID, INK, PAPER, draw};
use super::font;
use super::legend::{Group, Legend, Sample};
use super::pen::{Doubts, draw_disc};
use super::scale::Scale;
use super::shades::Shades;
use super::ticks::Below;
use crate::markup::significant;

const FRAME: Colour = Colour(0xd55e00);

#[derive(Clone, Copy, Default)]
pub struct Tile {
    /// A tile without one is grey.
    pub value: Option<f64>,
    pub doubts: Doubts,
    pub is_framed: bool,
    pub is_dotted: bool,
}

pub struct HeatMap {
    pub x: Scale,
    pub y: Scale,
    /// Row by row, from the bottom up.
    pub tiles: Vec<Vec<Tile>>,
    pub x_title: String,
    pub y_title: String,
    pub colour_title: String,
    /// What a dot on a tile means.
    pub dot_meaning: &'static str,
}

impl Chart for HeatMap {
    fn columns(&self) -> Columns {
        if self.y.label_width() > 60.0 { Columns::Two } else { Columns::One }
    }

    fn to_svg(&self, title: &str, columns: Columns) -> String {
        let all = || self.tiles.iter().flatten();
        let shades = Shades::new(all().filter_map(|tile| tile.value));
        let (left, page_width) = (left_edge(&self.y), columns.width());
        let dots = all().any(|tile| tile.is_dotted).then(|| (self.dot_meaning.into(), Sample::Disc(PAPER)));
        let legend = Legend::new(&[Group::of(dots), Group::of_doubts(all().map(|tile| tile.doubts))], page_width);
        let size = (page_width - left - shades.bar_width(), (14.0 * self.tiles.len() as f64).clamp(122.0, 180.0));
        let area = Area { corner: (left, legend.bottom()), size, x: &self.x, y: &self.y };
        let below = Below::new(&self.x, size.0, (if self.x.is_named { left } else { 4.0 }, 4.0));
        let (width, height) = (size.0 / self.tiles[0].len() as f64, size.1 / self.tiles.len() as f64);
        let label = |value: f64| significant(value, 3).replace('-', "−");
        let fits = |value| font::width(&label(value)) + 2.0 <= width && height >= font::LEADING;
        let has_labels = !all().any(|tile| tile.is_dotted) && all().filter_map(|tile| tile.value).all(fits);
        let placed = self.tiles.iter().enumerate().flat_map(|(row, tiles)| {
            let top = area.bottom() - (row + 1) as f64 * height;
            tiles.iter().enumerate().map(move |(column, tile)| ((left + column as f64 * width, top), tile))
        });
        draw((page_width, area.page_height(&below)), title, |canvas| {
            legend.draw(canvas, area.middle().0);
            for ((x, y), tile) in placed.clone() {
                // Tiles overlap a little, or viewers would show seams between them.
                let fill = tile.value.map_or(GRID, |value| shades.colour(value));
                canvas.rectangle((x, y - 0.25), (x + width + 0.25, y + height), fill);
            }
            for ((x, y), tile) in placed.clone() {
                let (centre, ink) =
                    ((x + width / 2.0, y + height / 2.0), tile.value.map_or(INK, |value| shades.ink(value)));
                if has_labels {
                    canvas.coloured_text(&tile.value.map_or("–".into(), label), centre, Anchor::Middle, ink);
                }
                let sign = if has_labels { (x + width - 4.0, y + 4.0) } else { centre };
                tile.doubts.draw_alone(canvas, sign, 3.0_f64.min(width / 2.0), ink);
                if tile.is_dotted {
                    draw_disc(canvas, centre, (0.3 * width.min(height)).min(2.0), PAPER);
                }
            }
            area.draw_axes(canvas, &below, &self.x_title, &self.y_title);
            for ((x, y), _) in placed.filter(|(_, tile)| tile.is_framed) {
                canvas.frame((x, y), (x + width, y + height), FRAME, 1.4);
            }
            shades.draw_bar(canvas, &area, &self.colour_title);
        })
    }
}
