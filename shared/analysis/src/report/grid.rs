//! A campaign's rows as an array, with an axis for the variants, one for each swept key and one for the schemes.

use cellfarm_campaign::results::Row;
use cellfarm_campaign::{Campaign, Value};

use super::labels::{in_unit, lower, phrase, words_and_unit};
use crate::best::TIE;

pub struct Axis {
    pub key: String,
    pub values: Vec<Value>,
    /// How far apart the rows of neighbouring values are.
    stride: usize,
}

impl Axis {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Which of its values a row has.
    pub fn step(&self, row: usize) -> usize {
        row / self.stride % self.len()
    }

    /// The row that differs from `row` only in having value number `step` on this axis.
    pub fn moved(&self, row: usize, step: usize) -> usize {
        row - self.step(row) * self.stride + step * self.stride
    }

    pub fn value(&self, row: usize) -> &Value {
        &self.values[self.step(row)]
    }

    /// Its steps with the numbers rising, and then the other values in the order of the file.
    pub fn order(&self) -> Vec<usize> {
        let mut steps: Vec<_> = (0..self.len()).collect();
        let rank = |step: &usize| self.values[*step].as_number().unwrap_or(f64::INFINITY);
        steps.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        steps
    }

    /// At most `most` evenly spread steps, in order, with that of `row` among them.
    pub fn thinned(&self, most: usize, row: usize) -> Vec<usize> {
        let order = self.order();
        if order.len() <= most {
            return order;
        }
        let own = order.iter().position(|step| *step == self.step(row)).unwrap_or(0);
        let mut places: Vec<_> = (0..most).map(|at| at * (order.len() - 1) / (most - 1)).collect();
        if let Some(nearest) = places.iter_mut().min_by_key(|place| place.abs_diff(own)) {
            *nearest = own;
        }
        places.into_iter().map(|place| order[place]).collect()
    }

    /// For the middle of a sentence.
    pub fn words(&self) -> String {
        lower(&words_and_unit(&self.key).0)
    }

    /// For the side of a plot.
    pub fn title(&self) -> String {
        match words_and_unit(&self.key) {
            (words, "") => words,
            (words, unit) => format!("{words} ({unit})"),
        }
    }

    /// One of its values in the unit of [`Self::title`].
    pub fn shown(&self, step: usize) -> Value {
        in_unit(&self.key, &self.values[step])
    }

    /// One of its values with its unit, such as `4 W` or `20 users`.
    pub fn brief(&self, step: usize) -> String {
        let with_unit = || format!("{} {}", self.shown(step), words_and_unit(&self.key).1).trim_end().into();
        phrase(&self.key, &self.values[step]).unwrap_or_else(with_unit)
    }

    /// What a legend must say before its [`Self::brief`] values, if anything.
    pub fn legend_title(&self) -> String {
        let is_plain = self.values.iter().all(|value| phrase(&self.key, value).is_some());
        if is_plain { String::new() } else { format!("{}:", words_and_unit(&self.key).0) }
    }

    /// One of its values on its own, such as `backhaul power 4 W` or `20 users`.
    pub fn entry(&self, step: usize) -> String {
        phrase(&self.key, &self.values[step]).unwrap_or_else(|| format!("{} {}", self.words(), self.brief(step)))
    }
}

pub struct Grid<'a> {
    pub campaign: &'a Campaign,
    /// Point by point, with the campaign's schemes in order at each.
    pub rows: &'a [Row],
    /// The variants and the swept keys that have several values, in the order of the file.
    pub axes: Vec<Axis>,
    pub schemes: Axis,
}

impl<'a> Grid<'a> {
    pub fn new(campaign: &'a Campaign, rows: &'a [Row]) -> Self {
        let texts = |names: Vec<&str>| names.into_iter().map(|name| Value::Text(name.into())).collect::<Vec<_>>();
        let schemes = texts(campaign.schemes().iter().map(|scheme| scheme.name()).collect());
        let mut stride = campaign.point_count() * schemes.len();
        let all = [("variant".into(), texts(campaign.variant_names()))].into_iter().chain(campaign.sweep().to_vec());
        let axis = |(key, values): (String, Vec<Value>)| {
            stride /= values.len();
            Axis { key, values, stride }
        };
        let axes = all.filter(|(_, values)| values.len() > 1).map(axis).collect();
        Self { campaign, rows, axes, schemes: Axis { key: "scheme".into(), values: schemes, stride: 1 } }
    }

    /// The axes to plot against, the longest first. Without a sweep, that is the schemes.
    pub fn by_length(&self) -> Vec<&Axis> {
        let mut axes: Vec<_> = self.axes.iter().collect();
        axes.sort_by_key(|axis| std::cmp::Reverse(axis.len()));
        if axes.is_empty() { vec![&self.schemes] } else { axes }
    }

    pub fn ee(&self, row: usize) -> Option<f64> {
        self.rows[row].summary.ee_mbit_per_j.map(|ee| ee.value)
    }

    /// The first of `rows` that ties with the highest mean energy efficiency among them.
    pub fn best(&self, mut rows: impl Iterator<Item = usize> + Clone) -> Option<usize> {
        let highest = rows.clone().filter_map(|row| self.ee(row)).reduce(f64::max)?;
        rows.find(|row| self.ee(*row) >= Some(highest * (1.0 - TIE)))
    }

    /// The share of a row's drops that are feasible, among those that did not fail.
    pub fn feasible_share(&self, row: usize) -> Option<f64> {
        let summary = &self.rows[row].summary;
        (summary.drops > summary.failed).then(|| summary.feasible as f64 / (summary.drops - summary.failed) as f64)
    }

    /// The values that `row` has on these axes, for a sentence.
    pub fn describe<'x>(axes: impl IntoIterator<Item = &'x Axis>, row: usize) -> String {
        let entry = |axis: &Axis| match axis.entry(axis.step(row)) {
            name if axis.key == "variant" => format!("variant “{name}”"),
            entry => entry,
        };
        axes.into_iter().map(entry).collect::<Vec<_>>().join(", ")
    }

    /// Such as ` with 3 bits, 20 users`, or nothing without a sweep.
    pub fn at(&self, row: usize) -> String {
        if self.axes.is_empty() { String::new() } else { format!(" with {}", Self::describe(&self.axes, row)) }
    }
}
