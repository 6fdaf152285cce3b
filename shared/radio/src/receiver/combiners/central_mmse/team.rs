//! The users that have the same cluster, and so share one matrix to invert.

use std::collections::BTreeMap;

use crate::math::kernels::rows::{dot, dots};
use crate::math::matrix::Vector;
use crate::math::small;
use crate::receiver::FAINTEST_POWER_W;
use crate::receiver::combiners::{Air, Scope};

/// Each set of access points that serves and hears someone, with those users.
pub fn clusters(air: &Air) -> BTreeMap<Vec<usize>, Vec<usize>> {
    let mut clusters: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for user in 0..air.estimates.users() {
        let serves =
            |ap: &usize| air.deployment.link(*ap, user).is_used() && air.estimates.snr_per_watt[*ap][user] > 0.0;
        clusters.entry((0..air.estimates.aps()).filter(serves).collect()).or_default().push(user);
    }
    clusters.remove(&Vec::new());
    clusters
}

/// Each access point's antennas are whitened against the part Z of the disturbance that the combiner knows but has no
/// estimate of. In that basis user j's estimate, times √p_j, is the column w_j.
pub struct Team {
    pub aps: Vec<usize>,
    /// The user of each column, with the `known` ones first, and its group of pilots.
    pub users: Vec<usize>,
    pub groups: Vec<usize>,
    pub known: usize,
    /// The columns of the users that want a combiner.
    pub members: Vec<usize>,
    /// For each access point: its quantizer's ε, and the matrix that whitens it.
    pub distortion_ratios: Vec<f64>,
    pub whiteners: Vec<f64>,
    /// For each access point and column, the matrix that turns an observation into its part of the column.
    pub maps: Vec<f64>,
    /// For each access point, the whitened errors of the users that are not known. It is empty if all are.
    pub unknown: Vec<f64>,
}

impl Team {
    pub fn new(air: &Air, scope: Scope, aps: Vec<usize>, members: &[usize]) -> Self {
        let (cpu, estimates, size, entries) = (air.cpu, air.estimates, air.estimates.size, air.estimates.entries());
        let is_heard = |ap: usize, user: usize| estimates.snr_per_watt[ap][user] > 0.0;
        let is_known =
            |user: &usize| aps.iter().any(|ap| is_heard(*ap, *user) && scope.covers(air.deployment, *ap, *user));
        let heard = (0..estimates.users()).filter(|user| aps.iter().any(|ap| is_heard(*ap, *user)));
        let (mut users, others): (Vec<usize>, Vec<usize>) = heard.partition(is_known);
        let members = members.iter().map(|member| users.partition_point(|user| user < member)).collect();
        let [known_w, other_w] = [&users, &others].map(|users| {
            let mut watts = Vector::default();
            watts.reset(estimates.users());
            users.iter().for_each(|user| watts[*user] = air.powers_w[*user]);
            watts
        });
        let known = users.len();
        users.extend(&others);

        let distortion_ratios: Vec<f64> =
            aps.iter().map(|ap| air.deployment.finest_link(*ap).distortion_ratio()).collect();
        let (mut whiteners, mut maps) = (vec![0.0; aps.len() * entries], vec![0.0; aps.len() * users.len() * entries]);
        let mut unknown = vec![0.0; if others.is_empty() { 0 } else { whiteners.len() }];
        let mut half = vec![0.0; entries];
        for (at, (ap, whitener)) in aps.iter().zip(whiteners.chunks_exact_mut(entries)).enumerate() {
            let received = dot(cpu, estimates.snr_per_watt.lines(*ap), air.powers_w.lines());
            dots(cpu, whitener, estimates.errors(*ap), known_w.lines());
            small::whitener(whitener, size, 1.0 + distortion_ratios[at] * (received + 1.0));
            for (user, map) in users.iter().zip(maps[at * users.len() * entries..].chunks_exact_mut(entries)) {
                small::product(map, whitener, estimates.factor(*ap, *user), size);
                let amplitude = air.powers_w[*user].max(FAINTEST_POWER_W).sqrt();
                map.iter_mut().for_each(|entry| *entry *= amplitude);
            }
            if let Some(unknown) = unknown.get_mut(at * entries..(at + 1) * entries) {
                dots(cpu, unknown, estimates.errors(*ap), other_w.lines());
                small::product(&mut half, whitener, unknown, size);
                small::product_transposed(unknown, &half, whitener, size);
            }
        }
        let groups = users.iter().map(|user| estimates.group_of[*user]).collect();
        Self { aps, users, groups, known, members, distortion_ratios, whiteners, maps, unknown }
    }
}
