//! Places that were surveyed rather than drawn.

/// No coordinate lies further than this from the origin, in metres.
const FURTHEST_M: f64 = 1e8;

/// Where access points or users stand: x and y in metres for each.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions {
    points: Vec<[f64; 2]>,
    /// The least and the greatest of all coordinates.
    extent_m: (f64, f64),
}

/// Why numbers are not positions.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PositionsError {
    /// There is no point.
    #[error("there are no positions")]
    Empty,
    /// A coordinate is missing or absurd.
    #[error("position {row} (counted from 0) has the coordinate {value}; give x and y in metres, at most 1e8 from 0")]
    Value {
        /// Its point.
        row: usize,
        /// The coordinate.
        value: f64,
    },
}

impl Positions {
    /// Takes x and y for each place.
    pub fn new(points: Vec<[f64; 2]>) -> Result<Self, PositionsError> {
        let coordinates = points.as_flattened();
        if let Some(at) = coordinates.iter().position(|value| !(-FURTHEST_M..=FURTHEST_M).contains(value)) {
            return Err(PositionsError::Value { row: at / 2, value: coordinates[at] });
        }
        let first = *coordinates.first().ok_or(PositionsError::Empty)?;
        let extent_m = coordinates.iter().fold((first, first), |(least, most), x| (least.min(*x), most.max(*x)));
        Ok(Self { points, extent_m })
    }

    /// The places, in the order given.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The first place outside the square of this side from (0, 0).
    pub(super) fn first_outside(&self, side_m: f64) -> Option<usize> {
        if self.extent_m.0 >= 0.0 && self.extent_m.1 <= side_m {
            return None;
        }
        self.points.iter().position(|point| point.iter().any(|value| !(0.0..=side_m).contains(value)))
    }
}
