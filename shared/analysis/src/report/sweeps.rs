//! The figures that follow a swept key.

use super::Figure;
use super::grid::{Axis, Grid};

use super::layout::{Layout, Slot, dash_legend, scheme_pen};
use super::metric::{self, Metric};
use crate::plot::{Curve, Group, HeatMap, LineChart, Mark, Panel, Pen, Scale};
use crate::table::{Cell, Table};

const GAP: &str = "has no result: the table says why.";

/// Plots along one axis. Whatever cannot be shown keeps the value that it has in the row `anchor`.
pub struct Sweep<'a> {
    pub grid: &'a Grid<'a>,
    pub x: &'a Axis,
    pub anchor: usize,
}

impl Sweep<'_> {
    pub fn all_schemes(&self) -> Vec<usize> {
        (0..self.grid.schemes.len()).collect()
    }

    /// One metric, for these steps of the scheme axis.
    pub fn figure(&self, metric: &Metric, schemes: &[usize]) -> Option<Figure> {
        let layout = Layout::new(self.grid, self.x, schemes, self.anchor, false);
        let mut chart = self.chart(&layout, metric, |slot| vec![self.curve(slot, metric)]);
        chart.marks().next()?;
        if metric.stem == metric::FEASIBLE.stem {
            chart.y = Some(Scale::between(-4.0, 104.0));
        }
        let title = format!("{} against {}", metric.words, self.x.words());
        Some(self.finish(metric.stem, title, metric.meaning, &chart, &layout, &[metric]))
    }

    /// The formula's sum SE and the simulation's.
    pub fn formula_and_simulation(&self) -> Option<Figure> {
        self.grid.rows.iter().find_map(|row| row.summary.link_sum_se_bps_hz)?;
        let layout = Layout::new(self.grid, self.x, &self.all_schemes(), self.anchor, true);
        let mut chart = self.chart(&layout, &metric::SUM_SE, |slot| {
            let dashed = Slot { pen: Pen { is_dashed: true, ..slot.pen }, ..*slot };
            vec![self.curve(slot, &metric::SUM_SE), self.curve(&dashed, &metric::LINK_SE)]
        });
        chart.legend.push(dash_legend("formula".into(), "simulation".into()));
        let (title, metrics) = ("Formula against simulation".into(), [&metric::SUM_SE, &metric::LINK_SE]);
        Some(self.finish("link-level", title, metric::SUM_SE.meaning, &chart, &layout, &metrics))
    }

    /// Energy efficiency against sum SE, as the key runs through its values.
    pub fn trade_off(&self) -> Option<Figure> {
        let is_schemes = self.x.key == self.grid.schemes.key;
        let layout = Layout::new(self.grid, self.x, &self.all_schemes(), self.anchor, false);
        let mark = |row: usize| {
            let summary = &self.grid.rows[row].summary;
            Some(Mark { x: summary.sum_se_bps_hz?.value, y: summary.ee_mbit_per_j?.value, interval: None })
        };
        let mut chart = self.chart(&layout, &metric::EE, |slot| match is_schemes {
            true => {
                let alone = |row| Curve { pen: scheme_pen(self.grid, self.x.step(row)), marks: vec![mark(row)] };
                self.rows(slot).map(alone).collect()
            }
            false => vec![Curve { pen: slot.pen, marks: self.unjoin_names(self.rows(slot).map(mark)) }],
        });
        chart.marks().next()?;
        (chart.x, chart.x_label) = (Scale::around(chart.marks().map(|mark| mark.x)), metric::SUM_SE.title());
        let mut meaning = String::from("Means over the feasible drops.");
        if is_schemes {
            let entry = |step| (self.x.entry(step), scheme_pen(self.grid, step));
            chart.legend = vec![Group { title: String::new(), entries: (0..self.x.len()).map(entry).collect() }];
        } else {
            meaning += &format!(" Each curve follows the {}.", self.x.words());
            for (panel, (_, slots)) in chart.panels.iter_mut().zip(&layout.panels) {
                let Some(slot) = slots.iter().find(|slot| self.rows(slot).any(|row| mark(row).is_some())) else {
                    continue;
                };
                let mut tags = self.rows(slot).filter_map(|row| Some((mark(row)?, self.x.brief(self.x.step(row)))));
                panel.tags.extend(tags.next().into_iter().chain(tags.last()));
            }
        }
        let title = "Energy efficiency against spectral efficiency".into();
        let figure = self.finish("", title, &meaning, &chart, &layout, &[&metric::SUM_SE, &metric::EE]);
        Some(Figure { name: "ee-vs-se".into(), ..figure })
    }

    /// The energy efficiency over this axis and another, through the anchor, which is framed as the best.
    pub fn heat_map(&self, y: &Axis) -> Option<Figure> {
        let (grid, x) = (self.grid, self.x);
        let names = |axis: &Axis| axis.order().iter().map(|step| axis.shown(*step).to_string()).collect();
        let across = x.order();
        let line = |up: usize| across.iter().map(move |step| x.moved(y.moved(self.anchor, up), *step));
        let rows: Vec<_> = y.order().into_iter().flat_map(line).collect();

        let map = HeatMap {
            columns: names(x),
            rows: names(y),
            cells: rows.iter().map(|row| grid.ee(*row)).collect(),
            best: rows.iter().position(|row| *row == self.anchor)?,
            x_label: x.title(),
            y_label: y.title(),
            colour_label: metric::EE.title(),
        };
        let held = grid.axes.iter().filter(|axis| axis.key != x.key && axis.key != y.key);
        let title = format!("Energy efficiency over {} and {}", x.words(), y.words());
        let held = Grid::describe([&grid.schemes].into_iter().chain(held), self.anchor);
        let gaps = if map.cells.contains(&None) { format!(" A grey cell {GAP}") } else { String::new() };
        let caption = format!("Means for {held}. The best point is framed.{gaps}");
        let (name, data) = (format!("ee-map-{}-{}", x.key, y.key), data(grid, rows, &[&metric::EE]));
        Some(Figure { name, svg: map.to_svg(&title), title, caption, data })
    }

    fn rows(&self, slot: &Slot) -> impl Iterator<Item = usize> + Clone {
        self.x.order().into_iter().map(|step| self.x.moved(slot.row, step))
    }

    fn numbers(&self) -> Option<Vec<f64>> {
        self.x.order().iter().map(|step| self.x.shown(*step).as_number()).collect()
    }

    /// Breaks a line before each value that is no number, as nothing lies between such a value and its neighbour.
    fn unjoin_names(&self, marks: impl Iterator<Item = Option<Mark>>) -> Vec<Option<Mark>> {
        let breaks = self.x.order().into_iter().map(|step| self.x.values[step].as_number().is_none().then_some(None));
        breaks.zip(marks).flat_map(|(gap, mark)| gap.into_iter().chain([mark])).collect()
    }

    fn curve(&self, slot: &Slot, metric: &Metric) -> Curve {
        let numbers = self.numbers();
        let mark = |(place, row): (usize, usize)| {
            let (y, interval) = (metric.read)(&self.grid.rows[row].summary)?;
            Some(Mark { x: numbers.as_ref().map_or(place as f64, |numbers| numbers[place]), y, interval })
        };
        Curve { pen: slot.pen, marks: self.unjoin_names(self.rows(slot).enumerate().map(mark)) }
    }

    fn chart(&self, layout: &Layout, metric: &Metric, curves: impl Fn(&Slot) -> Vec<Curve>) -> LineChart {
        let names = || self.x.order().iter().map(|step| self.x.shown(*step).to_string()).collect::<Vec<_>>();
        let panel = |(title, slots): &(String, Vec<Slot>)| Panel {
            title: title.clone(),
            curves: slots.iter().flat_map(&curves).collect(),
            tags: Vec::new(),
        };
        LineChart {
            x: self.numbers().map_or_else(|| Scale::of_names(&names()), |numbers| Scale::of_values(&numbers)),
            y: None,
            x_label: self.x.title(),
            y_label: metric.title(),
            is_joined: self.x.values.iter().filter(|value| value.as_number().is_some()).count() > 1,
            panels: layout.panels.iter().map(panel).collect(),
            legend: layout.legend.clone(),
        }
    }

    fn finish(
        &self,
        stem: &str,
        title: String,
        meaning: &str,
        chart: &LineChart,
        layout: &Layout,
        metrics: &[&Metric],
    ) -> Figure {
        let rows = layout.panels.iter().flat_map(|(_, slots)| slots).flat_map(|slot| self.rows(slot));
        let has_gaps = rows.clone().any(|row| (metrics[0].read)(&self.grid.rows[row].summary).is_none());
        let gaps = format!(" A point without a mark {GAP}");
        Figure {
            name: format!("{stem}-vs-{}", self.x.key),
            svg: chart.to_svg(&title),
            title,
            caption: format!("{meaning}{}{}", layout.left_out, if has_gaps { &gaps } else { "" }),
            data: data(self.grid, rows, metrics),
        }
    }
}

/// The plotted rows, with the ends of each interval.
fn data(grid: &Grid, rows: impl IntoIterator<Item = usize>, metrics: &[&Metric]) -> Table {
    let axes = || grid.axes.iter().chain([&grid.schemes]);
    let columns = metrics.iter().flat_map(|metric| ["", "_low", "_high"].map(|end| format!("{}{end}", metric.column)));
    let mut table =
        Table::new(axes().map(|axis| axis.key.clone()).chain(["drops".into(), "feasible".into()]).chain(columns));
    for row in rows {
        let summary = &grid.rows[row].summary;
        let mut cells: Vec<Cell> = axes().map(|axis| axis.value(row).clone().into()).collect();
        cells.extend([summary.drops.into(), summary.feasible.into()]);
        for (value, interval) in metrics.iter().map(|metric| (metric.read)(summary).unzip()) {
            let (low, high) = interval.flatten().unzip();
            cells.extend([value, low, high].map(Cell::from));
        }
        table.push(cells);
    }
    table
}
