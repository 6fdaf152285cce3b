//! The paper's method: a search over the total power ν Σ p^max (problem P3), and for each ν Algorithm 1, which
//! alternates the best filters (P6) with successive geometric programs (P9).
//!
//! # References
//!
//! M. Bashar, K. Cumanan, A. G. Burr, H. Q. Ngo, E. G. Larsson and P. Xiao, "On the Energy Efficiency of
//! Limited-Backhaul Cell-Free Massive MIMO", IEEE ICC 2019.

use super::{PLAIN, Powers, Problem, Traits, Unsolved};
use crate::control::balance::Balance;
use crate::control::feasibility::Feasible;
use crate::control::programs::geometric::{FixedFilters, Limits};
use crate::control::terms::FLOOR_TOLERANCE_BPS_HZ;
use crate::math::StopReason;
use crate::scenario::Combining;

pub const TRAITS: Traits = Traits { keeps_floors: true, receivers: &[Combining::Mr], newton_steps: 1000.0, ..PLAIN };

/// ε₁, on each SINR, and ε₂, on the sum SE.
const TOLERANCE: f64 = 0.01;
const LEAST_NU: f64 = 1e-6;
const PROBES: usize = 12;
const MAX_ALTERNATIONS: usize = 500;
const MAX_PROGRAMS: usize = 5000;

pub fn solve(problem: &mut Problem) -> Result<Powers, Unsolved> {
    let feasible = problem.prove_feasible()?;
    let least = problem.with_best_filters(feasible.least_w.clone());
    if problem.find_inside(&feasible)?.is_none() {
        return Ok(least);
    }
    let (accounting, full_w) = (problem.terms.accounting, problem.terms.limits_w.iter().sum::<f64>());
    let ee = |powers: &Powers| accounting.ee_mbit_per_j(powers.sum_se_bps_hz(), powers.sent_w());
    let (mut low, mut high) = (libm::log((least.sent_w() / full_w).clamp(LEAST_NU, 1.0)), 0.0);

    let mut best = least;
    let mut probe = |ln_nu: f64| {
        let powers = alternate(problem, &feasible, libm::exp(ln_nu) * full_w)?;
        let value = ee(&powers);
        if value >= ee(&best) {
            best = powers;
        }
        Ok::<f64, StopReason>(value)
    };
    // Golden-section search on ln ν.
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    let (mut left, mut right) = (high - ratio * (high - low), low + ratio * (high - low));
    let (mut at_left, mut at_right) = (probe(left)?, probe(right)?);
    for _ in 2..PROBES {
        if at_left > at_right {
            (high, right, at_right) = (right, left, at_left);
            left = high - ratio * (high - low);
            at_left = probe(left)?;
        } else {
            (low, left, at_left) = (left, right, at_right);
            right = low + ratio * (high - low);
            at_right = probe(right)?;
        }
    }
    // The section never reaches the ends of its interval.
    if high == 0.0 {
        probe(high)?;
    }
    Ok(best)
}

/// Algorithm 1 for one budget. Its trace is the objective of P3, which charges for the whole budget.
fn alternate(problem: &mut Problem, feasible: &Feasible, budget_w: f64) -> Result<Powers, StopReason> {
    let mut point = FixedFilters { watts: start(problem, feasible, budget_w)?, ..FixedFilters::default() };
    let mut reached = problem.with_best_filters(point.watts.clone());
    let accounting = problem.terms.accounting;
    let objective = |powers: &Powers| accounting.ee_mbit_per_j(powers.sum_se_bps_hz(), budget_w * (1.0 + 1e-12));
    let (mut trace, start_ee_mbit_per_j) = (Vec::new(), Some(objective(&reached)));
    for _ in 0..MAX_ALTERNATIONS {
        point.refit(problem.receiver);
        allocate_power(problem, &mut point, &feasible.targets, budget_w)?;
        let next = problem.with_best_filters(point.watts.clone());
        let rise = next.sum_se_bps_hz() - reached.sum_se_bps_hz();
        // In exact arithmetic nothing is ever lost. A loss is the solver's tolerance at work, on a point that is final.
        let usable = rise >= 0.0 && problem.meets_floors(&next, FLOOR_TOLERANCE_BPS_HZ);
        if usable {
            reached = next;
        }
        trace.push(objective(&reached));
        if !usable || rise <= TOLERANCE {
            return Ok(Powers { trace, start_ee_mbit_per_j, ..reached });
        }
    }
    Err(StopReason::IterationLimit)
}

/// Steps 3 and 4: geometric programs until the SINRs settle.
fn allocate_power(
    problem: &mut Problem,
    point: &mut FixedFilters,
    targets: &[f64],
    budget_w: f64,
) -> Result<(), StopReason> {
    let (cpu, limits) = (problem.work.cpu, Limits { targets, limits_w: &problem.terms.limits_w, budget_w });
    for _ in 0..MAX_PROGRAMS {
        let before = point.sinrs.clone();
        let watts = point.solve(cpu, &mut problem.work.interior, &mut problem.work.geometric, &limits)?;
        point.move_to(cpu, watts);
        if point.sinrs.iter().zip(before).all(|(now, before)| (now - before).abs() <= TOLERANCE) {
            return Ok(());
        }
    }
    Err(StopReason::IterationLimit)
}

/// Feasible positive powers that use the budget as far as the limits allow: the least powers, scaled up.
///
/// P9 moves an SINR by a tenth at most and stops on absolute changes, so it would never wake a silent user. Each user is
/// therefore first given a target near what an even share of the budget gives it, as far as its own floor is lower and
/// the others' floors leave room.
fn start(problem: &mut Problem, feasible: &Feasible, budget_w: f64) -> Result<Vec<f64>, StopReason> {
    let (receiver, limits_w) = (&mut *problem.receiver, &problem.terms.limits_w);
    let fill = |watts: &[f64]| -> Vec<f64> {
        let room = watts.iter().zip(limits_w).map(|(watts, limit)| limit / watts);
        let factor = room.fold(budget_w / watts.iter().sum::<f64>(), f64::min);
        watts.iter().zip(limits_w).map(|(watts, limit)| (factor * watts).min(*limit)).collect()
    };
    let even_w = fill(limits_w);
    let even: Vec<f64> =
        receiver.evaluate(&even_w).iter().zip(&even_w).map(|(per_watt, watts)| per_watt * watts).collect();
    let mut share = 1.0;
    while share > 1e-30 {
        let targets: Vec<f64> = feasible.targets.iter().zip(&even).map(|(own, even)| own.max(share * even)).collect();
        let mut balance = Balance::new(receiver, problem.work, limits_w, &targets)?;
        let met = |balance: &Balance| balance.worst <= 1.0 + 1e-9;
        balance.improve(|balance| met(balance) || balance.best > 1.0)?;
        if met(&balance) {
            balance.descend()?;
            if balance.watts.iter().sum::<f64>() <= budget_w * (1.0 + 1e-9) {
                return Ok(fill(&balance.watts));
            }
        }
        share *= if share > 0.01 { 0.5 } else { 0.01 };
    }
    Err(StopReason::Stalled)
}
