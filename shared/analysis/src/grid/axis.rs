//! One axis of a campaign's rows, with the words for it and for each of its steps.

use cellfarm_campaign::{Campaign, Value};

use super::labels::{in_unit, lower, phrase, readable, words_and_unit};

/// One place on an axis.
#[derive(Clone)]
pub struct Step {
    /// One for each key of the axis.
    pub values: Vec<Value>,
    /// The first of them in the unit of the axis's title, if it is a number.
    pub number: Option<f64>,
    /// What stands at its tick.
    pub tick: String,
    /// With its unit, such as `4 W` or `20 users`.
    pub brief: String,
    /// On its own, such as `backhaul power 4 W` or `20 users`.
    pub entry: String,
}

#[derive(Clone)]
pub struct Axis {
    /// One, or several that move together.
    pub keys: Vec<String>,
    pub steps: Vec<Step>,
    /// For the middle of a sentence.
    pub words: String,
    /// For the side of a plot.
    pub title: String,
    /// What a legend must say before the brief form of the steps, if anything.
    pub legend_title: String,
    /// Whether numbers alone would not tell the steps apart, or the user has words for them.
    has_names: bool,
    /// How far apart the rows of neighbouring steps are.
    pub(super) stride: usize,
}

/// The words for one key, of which the campaign's own come first.
struct Wording<'a> {
    campaign: &'a Campaign,
    key: &'a str,
    words: String,
    unit: String,
}

impl<'a> Wording<'a> {
    fn new(campaign: &'a Campaign, key: &'a str) -> Self {
        let (words, unit) = words_and_unit(key);
        Self { campaign, key, words, unit }
    }

    fn phrase(&self, value: &Value) -> Option<String> {
        self.campaign.own_label(self.key, value).map(String::from).or_else(|| phrase(self.key, value))
    }

    fn tick(&self, value: &Value) -> String {
        let words = self.campaign.own_label(self.key, value).or(readable(self.key, value));
        words.map_or_else(|| in_unit(self.key, value).to_string(), String::from)
    }

    fn brief(&self, value: &Value) -> String {
        self.phrase(value).unwrap_or_else(|| format!("{} {}", self.tick(value), self.unit).trim_end().into())
    }

    fn entry(&self, value: &Value) -> String {
        self.phrase(value).unwrap_or_else(|| format!("{} {}", lower(&self.words), self.brief(value)))
    }

    fn title(&self) -> String {
        match self.campaign.own_title(self.key) {
            Some(title) => title.into(),
            None if self.unit.is_empty() => self.words.clone(),
            None => format!("{} ({})", self.words, self.unit),
        }
    }
}

impl Axis {
    /// `steps` has, for each step, a value of each key.
    pub fn new(campaign: &Campaign, keys: &[&str], steps: Vec<Vec<Value>>) -> Self {
        let wordings: Vec<_> = keys.iter().map(|key| Wording::new(campaign, key)).collect();
        let (first, is_alone) = (&wordings[0], keys.len() == 1);
        let mut firsts: Vec<_> = steps.iter().map(|values| values[0].to_string()).collect();
        firsts.sort();
        let repeats = !is_alone && firsts.windows(2).any(|pair| pair[0] == pair[1]);
        let has_names = repeats || steps.iter().any(|values| campaign.own_label(first.key, &values[0]).is_some());
        let is_plain = !is_alone || steps.iter().all(|values| first.phrase(&values[0]).is_some());
        let step = |values: Vec<Value>| {
            let entries: Vec<_> = wordings.iter().zip(&values).map(|(wording, value)| wording.entry(value)).collect();
            let entry = entries.join(", ");
            Step {
                number: in_unit(first.key, &values[0]).as_number().filter(|_| !repeats),
                tick: if repeats { entry.clone() } else { first.tick(&values[0]) },
                brief: if is_alone { first.brief(&values[0]) } else { entry.clone() },
                entry,
                values,
            }
        };
        let words = wordings.iter().map(|wording| lower(&wording.words)).collect::<Vec<_>>().join(" and ");
        let others = wordings[1..].iter().map(|wording| format!(" and {}", lower(&wording.words)));
        Self {
            keys: keys.iter().map(|key| key.to_string()).collect(),
            steps: steps.into_iter().map(step).collect(),
            words,
            title: if repeats {
                others.fold(first.words.clone(), |title, other| title + &other)
            } else {
                first.title()
            },
            legend_title: if is_plain { String::new() } else { format!("{}:", first.words) },
            has_names,
            stride: 1,
        }
    }

    /// An axis of variants, schemes or campaigns.
    pub fn of_names<'a>(campaign: &Campaign, key: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        Self::new(campaign, &[key], names.into_iter().map(|name| vec![Value::Text(name.into())]).collect())
    }

    /// The first of its keys, which names it.
    pub fn key(&self) -> &str {
        &self.keys[0]
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Which of its steps a row has.
    pub fn step(&self, row: usize) -> usize {
        row / self.stride % self.len()
    }

    pub fn at(&self, row: usize) -> &Step {
        &self.steps[self.step(row)]
    }

    /// The row that differs from `row` only in being at `step` of this axis.
    pub fn moved(&self, row: usize, step: usize) -> usize {
        row - self.step(row) * self.stride + step * self.stride
    }

    /// Its own step with the values of `other`.
    pub fn find(&self, other: &Step) -> Option<usize> {
        self.steps.iter().position(|step| step.values == other.values)
    }

    /// Its steps with the numbers rising, and then the other values in the order of the file.
    pub fn order(&self) -> Vec<usize> {
        let mut steps: Vec<_> = (0..self.len()).collect();
        let rank = |step: &usize| self.steps[*step].number.unwrap_or(f64::INFINITY);
        steps.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        steps
    }

    /// How many of its steps are numbers.
    pub fn count_numbers(&self) -> usize {
        self.steps.iter().filter(|step| step.number.is_some()).count()
    }

    /// Its ticks, in order.
    pub fn ticks(&self) -> Vec<String> {
        self.order().into_iter().map(|step| self.steps[step].tick.clone()).collect()
    }

    /// Its numbers in order, if they can stand for its steps.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.order().into_iter().map(|step| self.steps[step].number.filter(|_| !self.has_names)).collect()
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
}
