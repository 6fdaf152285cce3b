//! How fast the MMSE receivers do their matrix work, with uncorrelated fading.
//!
//! The counts are of real multiply-adds, four to a complex one, and of the cheapest way that we know. Padding, scaling
//! and logarithms do not count, though their time does.

use std::collections::{BTreeSet, HashMap};
use std::hint::black_box;
use std::time::Instant;

use cellfarm_radio::{Deployment, Scenario, Solver};

use crate::support::median;

const EVALUATIONS: u32 = 9;

/// The multiply-adds per second of rating new powers on a drop whose fading samples are already drawn.
pub fn multiply_adds_per_s(scenario: &Scenario) -> f64 {
    let mut solver = Solver::new();
    let mut network = solver.draw(scenario, 1, 0).unwrap();
    let (deployment, pilots) = (network.deployment(), network.pilots());
    let per_sample = match scenario.receiver.is_central() {
        true => at_the_central_unit(scenario, &deployment),
        false => at_the_aps(scenario, &deployment, &pilots),
    };
    let evaluate = |turn: u32| {
        let (powers_w, started) = (vec![0.1 / f64::from(turn + 1); scenario.users], Instant::now());
        black_box(network.evaluate(&powers_w).unwrap());
        started.elapsed().as_secs_f64()
    };
    // The first evaluation draws the samples.
    let seconds: Vec<f64> = (0..=EVALUATIONS).map(evaluate).collect();
    per_sample * scenario.fading_samples as f64 / median(seconds.into_iter().skip(1))
}

/// The triangle of a Hermitian matrix of this order, from vectors of this length, and its Cholesky factor.
fn forming_and_factoring(order: f64, length: f64) -> f64 {
    2.0 * order * order * (length + order / 3.0)
}

/// Each AP factors one matrix. For each pilot that it serves, it solves for a combiner and applies that to all pilots.
fn at_the_aps(scenario: &Scenario, deployment: &Deployment, pilots: &[usize]) -> f64 {
    let (antennas, observations) = (scenario.antennas as f64, scenario.pilot_length as f64);
    let at_one = |ap: usize| {
        let served = (0..scenario.users).filter(|user| deployment.serves(ap, *user));
        let combiners = served.map(|user| pilots[user]).collect::<BTreeSet<_>>().len() as f64;
        let each = 4.0 * antennas * antennas + observations * (4.0 * antennas + 2.0);
        forming_and_factoring(antennas, observations) + combiners * each
    };
    (0..scenario.aps).filter(|ap| deployment.is_awake(*ap)).map(at_one).sum()
}

/// The users with the same APs share one factor, of the order of those antennas or of the users known, whichever is less.
fn at_the_central_unit(scenario: &Scenario, deployment: &Deployment) -> f64 {
    let mut clusters: HashMap<Vec<usize>, f64> = HashMap::new();
    for user in 0..scenario.users {
        *clusters.entry((0..scenario.aps).filter(|ap| deployment.serves(*ap, user)).collect()).or_default() += 1.0;
    }
    let for_one = |(aps, members): (Vec<usize>, f64)| {
        let is_known = |user: &usize| aps.iter().any(|ap| deployment.serves(*ap, *user));
        let (users, known) = (scenario.users as f64, (0..scenario.users).filter(is_known).count() as f64);
        let antennas = (aps.len() * scenario.antennas) as f64;
        let order = known.min(antennas);
        // A combiner that knows everyone has its SINR on the diagonal of the inverse. Any other must be applied.
        let is_optimal = known == users && known <= antennas;
        let each = if is_optimal { 2.0 * order * order / 3.0 } else { 4.0 * (order * order + antennas * users) };
        forming_and_factoring(order, known.max(antennas)) + members * each
    };
    clusters.into_iter().map(for_one).sum()
}
