//! Given positions of APs and users.

use std::sync::Arc;

use cellfarm_radio::{Gains, Positions};
use serde::{Deserialize, Serialize};

use crate::gains::GainsId;

/// 2³²: a 32-bit number divided by it is exact, and lies between 0 and 1 as a gain must.
const WORD: f64 = 4_294_967_296.0;
/// The equatorial radius and the squared eccentricity of WGS 84, the ellipsoid of satellite navigation.
const EARTH_RADIUS_M: f64 = 6_378_137.0;
const EARTH_ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// The names of the packed positions of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PositionIds {
    pub aps: Option<GainsId>,
    pub users: Option<GainsId>,
}

/// The positions of a point, at hand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placed {
    pub ids: PositionIds,
    pub aps: Option<Arc<Positions>>,
    pub users: Option<Arc<Positions>>,
}

impl PositionIds {
    pub fn ids(self) -> impl Iterator<Item = GainsId> {
        self.aps.into_iter().chain(self.users)
    }
}

/// Positions as a matrix with a row for each: the high and low halves of the bits of x, and then those of y.
pub(crate) fn pack(points: &[[f64; 2]]) -> Option<Gains> {
    let halves = |number: &f64| {
        let bits = (number + 0.0).to_bits();
        [(bits >> 32) as u32, bits as u32].map(|half| f64::from(half) / WORD)
    };
    Gains::new(points.len(), 4, points.as_flattened().iter().flat_map(halves).collect()).ok()
}

/// The inverse of [`pack`], or `None` if the matrix holds no positions.
pub(crate) fn unpack(packed: &Gains) -> Option<Arc<Positions>> {
    let number = |high: f64, low: f64| f64::from_bits(((high * WORD) as u64) << 32 | (low * WORD) as u64);
    let rows = packed.values().as_chunks::<4>().0;
    let points: Vec<_> = rows.iter().map(|row| [number(row[0], row[1]), number(row[2], row[3])]).collect();
    Positions::new(points).ok().filter(|_| packed.users() == 4).map(Arc::new)
}

/// Turns longitudes and latitudes in degrees into metres east and north of the south-west corner of them all.
///
/// A degree has the length that it has halfway between the southernmost and the northernmost position.
pub(crate) fn project(points: &mut [&mut [f64; 2]]) {
    let span = |points: &[&mut [f64; 2]], axis: usize| {
        let coordinates = points.iter().map(|point| point[axis]);
        coordinates.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), x| (least.min(x), most.max(x)))
    };
    // A site that seems to span half the world lies across the meridian at which longitudes start again.
    let (west, east) = span(points, 0);
    if east - west > 180.0 {
        points.iter_mut().filter(|point| point[0] < west + 180.0).for_each(|point| point[0] += 360.0);
    }
    let ((west, _), (south, north)) = (span(points, 0), span(points, 1));
    let (sine, cosine) = libm::sincos(((south + north) / 2.0).to_radians());
    let flattened = 1.0 - EARTH_ECCENTRICITY_SQUARED * sine * sine;
    let across_m = EARTH_RADIUS_M / flattened.sqrt();
    let (east_m, north_m) = (across_m * cosine, across_m * (1.0 - EARTH_ECCENTRICITY_SQUARED) / flattened);
    for point in points {
        **point = [(point[0] - west).to_radians() * east_m, (point[1] - south).to_radians() * north_m];
    }
}
