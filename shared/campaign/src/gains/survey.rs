//! One pass over a file's values, which is all that judging them takes.

/// A value at one end of the range.
#[derive(Clone, Copy)]
pub(super) struct Extreme {
    pub value: f64,
    pub count: usize,
    /// Where it first occurs.
    pub index: usize,
}

/// The two different values that are furthest out at one end.
#[derive(Clone, Copy, Default)]
pub(super) struct End {
    pub first: Option<Extreme>,
    pub second: Option<Extreme>,
}

impl End {
    fn add(&mut self, value: f64, index: usize, is_beyond: impl Fn(f64, f64) -> bool) {
        let new = Some(Extreme { value, count: 1, index });
        match (&mut self.first, &mut self.second) {
            (_, Some(second)) if is_beyond(second.value, value) => {}
            (Some(same), _) | (_, Some(same)) if same.value == value => same.count += 1,
            (Some(first), second) if is_beyond(first.value, value) => *second = new,
            (first, second) => *second = std::mem::replace(first, new),
        }
    }

    /// The outermost value if it is whole, and how far it is from the next.
    pub fn whole_and_gap(&self) -> Option<(Extreme, f64)> {
        let (first, second) = (self.first.filter(|first| first.value.fract() == 0.0)?, self.second?);
        Some((first, (first.value - second.value).abs()))
    }
}

/// Of the values that are not missing.
#[derive(Default)]
pub(super) struct Survey {
    pub low: End,
    pub high: End,
    pub count: usize,
    pub zeros: usize,
    pub negatives: usize,
    pub wholes: usize,
    /// The values from 30 to 250, where path losses in dB lie.
    pub like_losses: usize,
}

impl Survey {
    pub fn of(values: &[f64], is_missing: impl Fn(f64) -> bool) -> Self {
        let mut survey = Self::default();
        for (index, &value) in values.iter().enumerate().filter(|(_, value)| !is_missing(**value)) {
            survey.low.add(value, index, |a, b| a < b);
            survey.high.add(value, index, |a, b| a > b);
            survey.count += 1;
            survey.zeros += usize::from(value == 0.0);
            survey.negatives += usize::from(value < 0.0);
            survey.wholes += usize::from(value == (value as i64) as f64);
            survey.like_losses += usize::from((30.0..=250.0).contains(&value));
        }
        survey
    }
}
