//! The plots that follow an axis.

use super::layout::{Layout, Slot, scheme_pen};
use super::metric::{self, Metric};
use super::plot::Plot;
use crate::grid::{Axis, Entry, Grid};
use crate::plot::{Curve, Doubts, Group, HeatMap, LineChart, Mark, Panel, Pen, Sample, Scale, Tile};
use crate::table::{Cell, Table};

const GAP: &str = "has no result: the table says why.";

/// Plots along one axis. Whatever cannot be shown keeps the step that it has in the row `anchor`.
pub struct Sweep<'a> {
    pub grid: &'a Grid,
    pub x: &'a Axis,
    pub anchor: usize,
}

impl Sweep<'_> {
    /// One metric, for every scheme.
    pub fn plot(&self, metric: &Metric) -> Option<Plot> {
        self.plot_where(metric, |_| true)
    }

    /// One metric, for the schemes that have a row of which `is_telling` holds.
    pub fn plot_where(&self, metric: &Metric, is_telling: impl Fn(&Entry) -> bool) -> Option<Plot> {
        let has = |step: &usize| {
            self.grid.entries().any(|(row, entry)| self.grid.schemes.step(row) == *step && is_telling(entry))
        };
        let schemes: Vec<_> = (0..self.grid.schemes.len()).filter(has).collect();
        schemes.first()?;
        let layout = Layout::new(self.grid, self.x, &schemes, self.anchor, false);
        let mut chart = self.chart(&layout, metric, |slot| self.curves(slot, 0, self.reading(metric)));
        chart.marks().next()?;
        if metric.stem == metric::FEASIBLE.stem {
            chart.y = Some(Scale::between(-6.0, 106.0));
        }
        let title = format!("{} against {}", metric.words, self.x.words);
        Some(self.finish(metric.stem, title, metric.meaning, chart, &layout, &[metric]))
    }

    /// The formula's sum SE and the simulation's.
    pub fn formula_and_simulation(&self) -> Option<Plot> {
        self.grid.entries().find_map(|(_, entry)| entry.summary().link_sum_se_bps_hz)?;
        let (layout, metrics) = (self.layout(true), [&metric::SUM_SE, &metric::LINK_SE]);
        let mut chart = self.chart(&layout, &metric::SUM_SE, |slot| {
            metrics
                .iter()
                .enumerate()
                .flat_map(|(dash, metric)| self.curves(slot, dash, self.reading(metric)))
                .collect()
        });
        let dashes = (0..).zip(["formula", "simulation"]);
        chart.legend.push(Group::of(dashes.map(|(dash, name)| (name.into(), Sample::Curve(Pen::PLAIN.dashed(dash))))));
        let title = "Formula against simulation".into();
        Some(self.finish("link-level", title, metric::SUM_SE.meaning, chart, &layout, &metrics))
    }

    /// Energy efficiency against sum SE, as the key runs through its values.
    pub fn trade_off(&self) -> Option<Plot> {
        let layout = self.layout(false);
        let mark = |_, entry: &Entry| {
            Some(Mark {
                x: entry.summary().sum_se_bps_hz?.value,
                y: entry.ee()?,
                interval: None,
                doubts: entry.doubts(),
            })
        };
        let mut chart = self.chart(&layout, &metric::EE, |slot| self.curves(slot, 0, mark));
        chart.marks().next()?;
        (chart.x, chart.x_title) = (Scale::around(chart.marks().map(|mark| mark.x)), metric::SUM_SE.title());
        let mut meaning = String::from("Means over the feasible drops.");
        if self.is_along_schemes() {
            let entry = |step: usize| (self.x.steps[step].entry.clone(), Sample::Curve(scheme_pen(self.grid, step)));
            chart.legend = vec![Group::of((0..self.x.len()).map(entry))];
        } else {
            meaning += &format!(" Each curve follows the {}.", self.x.words);
            for (panel, (_, slots)) in chart.panels.iter_mut().zip(&layout.panels) {
                let tags = |slot: &Slot| -> Vec<_> {
                    let tag = |row| Some((mark(0, self.grid.get(row)?)?, self.x.at(row).brief.clone()));
                    self.rows(slot).filter_map(tag).collect()
                };
                panel.tags = slots.iter().map(tags).find(|tags| !tags.is_empty()).unwrap_or_default();
                if chart.is_joined && panel.tags.len() > 2 {
                    panel.tags.drain(1..panel.tags.len() - 1);
                }
            }
        }
        let title = "Energy efficiency against spectral efficiency".into();
        let plot = self.finish("", title, &meaning, chart, &layout, &[&metric::SUM_SE, &metric::EE]);
        Some(Plot { name: "ee-vs-se".into(), ..plot })
    }

    /// The energy efficiency over this axis and another, through the anchor, which is framed as the best.
    pub fn heat_map(&self, y: &Axis) -> Plot {
        let (grid, x, across) = (self.grid, self.x, self.x.order());
        let line = |up: usize| across.iter().map(|step| x.moved(y.moved(self.anchor, up), *step)).collect::<Vec<_>>();
        let rows: Vec<_> = y.order().into_iter().map(line).collect();
        let tile = |row: &usize| Tile {
            value: grid.get(*row).and_then(Entry::ee),
            doubts: grid.get(*row).filter(|entry| entry.ee().is_some()).map(Entry::doubts).unwrap_or_default(),
            is_framed: *row == self.anchor,
            is_dotted: false,
        };
        let map = HeatMap {
            x: Scale::of_names(&x.ticks()),
            y: Scale::of_names(&y.ticks()),
            tiles: rows.iter().map(|line| line.iter().map(tile).collect()).collect(),
            x_title: x.title.clone(),
            y_title: y.title.clone(),
            colour_title: metric::EE.title(),
            dot_meaning: "",
        };
        let held = grid.axes.iter().filter(|axis| axis.key() != x.key() && axis.key() != y.key());
        let held = Grid::describe([&grid.schemes].into_iter().chain(held), self.anchor);
        let has_gaps = map.tiles.iter().flatten().any(|tile| tile.value.is_none());
        let gaps = if has_gaps { format!(" A grey cell {GAP}") } else { String::new() };
        Plot {
            name: format!("ee-map-{}-{}", x.key(), y.key()),
            title: format!("Energy efficiency over {} and {}", x.words, y.words),
            caption: format!("Means for {held}. The point of the headline is framed.{gaps}"),
            chart: Box::new(map),
            data: data(grid, rows.into_iter().flatten(), &[&metric::EE]),
        }
    }

    fn is_along_schemes(&self) -> bool {
        self.x.key() == "scheme"
    }

    fn layout(&self, keeps_dashes: bool) -> Layout {
        Layout::new(self.grid, self.x, &Vec::from_iter(0..self.grid.schemes.len()), self.anchor, keeps_dashes)
    }

    fn rows(&self, slot: &Slot) -> impl Iterator<Item = usize> + Clone {
        self.x.order().into_iter().map(|step| self.x.moved(slot.row, step))
    }

    /// Makes the mark of a metric from a place along the axis and the entry there.
    fn reading(&self, metric: &Metric) -> impl Fn(usize, &Entry) -> Option<Mark> {
        let numbers = self.x.numbers();
        move |place, entry| {
            let (y, interval) = (metric.read)(entry)?;
            let x = numbers.as_ref().map_or(place as f64, |numbers| numbers[place]);
            // The share of feasible drops is not biased by being small.
            let few_feasible = entry.doubts().few_feasible && metric.stem != metric::FEASIBLE.stem;
            Some(Mark { x, y, interval, doubts: Doubts { few_feasible, ..entry.doubts() } })
        }
    }

    /// The curve of a slot, with `dash` added to its dashes. Along the schemes, each is a curve in its own pen.
    fn curves(&self, slot: &Slot, dash: usize, mark: impl Fn(usize, &Entry) -> Option<Mark>) -> Vec<Curve> {
        let dashed = |pen: Pen| if dash > 0 { pen.dashed(dash) } else { pen };
        let mut marks = Vec::new();
        for (place, row) in self.rows(slot).enumerate() {
            // Nothing lies between a value that is no number and its neighbour, so the line breaks there.
            let is_name = self.x.at(row).number.is_none();
            marks.extend(is_name.then_some(None));
            // It does not break where only other curves have a point.
            marks.extend(self.grid.get(row).map(|entry| mark(place, entry)).or(is_name.then_some(None)));
        }
        if !self.is_along_schemes() {
            return vec![Curve { pen: dashed(slot.pen), marks }];
        }
        let alone = |step: usize| (0..marks.len()).map(|at| marks[at].filter(|_| at / 2 == step)).collect();
        (0..self.x.len()).map(|step| Curve { pen: dashed(scheme_pen(self.grid, step)), marks: alone(step) }).collect()
    }

    fn chart(&self, layout: &Layout, metric: &Metric, curves: impl Fn(&Slot) -> Vec<Curve>) -> LineChart {
        let panel = |(title, slots): &(String, Vec<Slot>)| Panel {
            title: title.clone(),
            curves: slots.iter().flat_map(&curves).collect(),
            tags: Vec::new(),
        };
        LineChart {
            x: self.x.numbers().map_or_else(|| Scale::of_names(&self.x.ticks()), |numbers| Scale::of_values(&numbers)),
            y: None,
            x_title: self.x.title.clone(),
            y_title: metric.title(),
            is_joined: self.x.count_numbers() > 1,
            panels: layout.panels.iter().map(panel).collect(),
            legend: layout.legend.clone(),
        }
    }

    fn finish(
        &self,
        stem: &str,
        title: String,
        meaning: &str,
        chart: LineChart,
        layout: &Layout,
        metrics: &[&Metric],
    ) -> Plot {
        let rows = layout.panels.iter().flat_map(|(_, slots)| slots).flat_map(|slot| self.rows(slot));
        let has_gaps =
            rows.clone().filter_map(|row| self.grid.get(row)).any(|entry| (metrics[0].read)(entry).is_none());
        let gaps = format!(" A point without a mark {GAP}");
        let together = match self.x.keys.len() {
            1 => String::new(),
            _ => format!(" The keys {} move together.", self.x.keys.join(" and ")),
        };
        Plot {
            name: format!("{stem}-vs-{}", self.x.key()),
            title,
            caption: format!("{meaning}{together}{}{}", layout.left_out, if has_gaps { &gaps } else { "" }),
            chart: Box::new(chart),
            data: data(self.grid, rows, metrics),
        }
    }
}

/// The plotted rows, with the ends of each interval.
fn data(grid: &Grid, rows: impl IntoIterator<Item = usize>, metrics: &[&Metric]) -> Table {
    let axes = || grid.axes.iter().chain([&grid.schemes]);
    let columns = metrics.iter().flat_map(|metric| ["", "_low", "_high"].map(|end| format!("{}{end}", metric.column)));
    let keys = axes().flat_map(|axis| axis.keys.clone());
    let mut table = Table::new(keys.chain(["drops".into(), "feasible".into()]).chain(columns).chain(["outage".into()]));
    for (row, entry) in rows.into_iter().filter_map(|row| Some((row, grid.get(row)?))) {
        let mut cells: Vec<Cell> = axes().flat_map(|axis| axis.at(row).values.clone()).map(Cell::from).collect();
        cells.extend([entry.summary().drops.into(), entry.summary().feasible.into()]);
        for (value, interval) in metrics.iter().map(|metric| (metric.read)(entry).unzip()) {
            let (low, high) = interval.flatten().unzip();
            cells.extend([value, low, high].map(Cell::from));
        }
        cells.push(entry.summary().outage.into());
        table.push(cells);
    }
    table
}
