//! Both programs' derivatives against finite differences, and P9's optimum against Clarabel's.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::geometric::{FixedFilters, Limits, TRUST};
use crate::control::problem::Problem;
use crate::math::interior::Program;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::testing::{Dice, Sample, assert_close, on_every_path};

/// The gradient of the Lagrangian at `x`, then its Hessian row by row, as the program computes them.
fn derivatives(program: &mut dyn Program, x: &Vector, multipliers: &[f64]) -> Vec<f64> {
    let (mut gradient, mut direct, mut jacobian, mut hessian) = <(Vector, Vector, Matrix, Matrix)>::default();
    let mut row_weights = vec![0.0; multipliers.len()];
    program.evaluate(x, &mut vec![0.0; multipliers.len()]);
    program.lagrangian_gradient(multipliers, &mut direct);
    program.differentiate(&mut gradient, &mut jacobian);
    program.curvature(multipliers, &mut hessian, &mut row_weights);
    let over_rows = |term: &dyn Fn(usize) -> f64| (0..multipliers.len()).map(term).sum::<f64>();
    let mut all: Vec<f64> =
        (0..x.len()).map(|i| gradient[i] - over_rows(&|k| multipliers[k] * jacobian[k][i])).collect();
    assert_close(&direct, &all, 1e-11);
    for (i, j) in (0..x.len()).flat_map(|i| (0..x.len()).map(move |j| (i, j))) {
        all.push(hessian[i.min(j)][i.max(j)] + over_rows(&|k| row_weights[k] * jacobian[k][i] * jacobian[k][j]));
    }
    all
}

/// Checks [`derivatives`] against differences of the Lagrangian and of its gradient, and returns them.
fn checked_derivatives(program: &mut dyn Program, x: &Vector, multipliers: &[f64]) -> Vec<f64> {
    let (step, size) = (1e-4, x.len());
    let (mut slopes, mut bends) = (Vec::new(), Vec::new());
    for i in 0..size {
        let [above, below] = [step, -step].map(|step| {
            let (mut x, mut constraints, mut gradient) = (x.clone(), vec![0.0; multipliers.len()], Vector::default());
            x[i] += step;
            let objective = program.evaluate(&x, &mut constraints);
            program.lagrangian_gradient(multipliers, &mut gradient);
            (objective - constraints.iter().zip(multipliers).map(|(c, z)| c * z).sum::<f64>(), gradient)
        });
        slopes.push((above.0 - below.0) / (2.0 * step));
        bends.extend(above.1.iter().zip(below.1.iter()).map(|(above, below)| (above - below) / (2.0 * step)));
    }
    let computed = derivatives(program, x, multipliers);
    assert_close(&computed[..size], &slopes, 1e-6);
    assert_close(&computed[size..], &bends, 1e-6);
    computed
}

#[test]
fn the_efficiency_has_its_stated_derivatives() {
    for seed in 0..30 {
        let (sample, mut dice) = (Sample::new(seed), Dice::new(seed));
        let (x, multipliers) =
            (dice.vector(sample.scenario.users, -6.0..-0.1), dice.vector(sample.scenario.users, 0.0..0.1));
        on_every_path(|cpu| {
            let mut posed = sample.posed(cpu);
            let mut problem = posed.problem();
            let targets = problem.terms.targets.clone();
            let (_, mut program) = problem.efficiency(3.0, &targets, &vec![0.5; x.len()]);
            checked_derivatives(&mut program, &x, &multipliers)
        });
    }
}

fn random_point(problem: &mut Problem, dice: &mut Dice) -> FixedFilters {
    let watts = dice.vector(problem.users(), -6.0..0.3).iter().map(|x| libm::exp(*x).min(1.0)).collect();
    let mut point = FixedFilters { watts, ..FixedFilters::default() };
    point.refit(problem.receiver);
    point
}

#[test]
fn the_geometric_program_has_its_stated_derivatives() {
    for seed in 0..10 {
        on_every_path(|cpu| {
            let mut posed = Sample::new(seed).posed(cpu);
            let (mut problem, mut dice) = (posed.problem(), Dice::new(seed));
            let (point, users) = (random_point(&mut problem, &mut dice), problem.users());
            let (x, multipliers) = (dice.vector(2 * users, -0.5..0.5), dice.vector(users + 1, 0.0..1.0));
            checked_derivatives(&mut point.program(cpu, &mut problem.work.geometric, 2.0), &x, &multipliers)
        });
    }
}

/// A conic program, row by row: each row is an affine function `constant + Σ factor · variable` that lies in a cone.
#[derive(Default)]
struct Conic {
    variables: usize,
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

type Terms = Vec<(usize, f64)>;

impl Conic {
    fn row(&mut self, constant: f64, terms: Terms) {
        for (variable, factor) in terms {
            self.entries.0.push(self.constants.len());
            self.entries.1.push(variable);
            self.entries.2.push(-factor);
        }
        self.constants.push(constant);
    }

    fn not_negative(&mut self, constant: f64, terms: Terms) {
        self.row(constant, terms);
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    /// Σ weight · exp(terms) ≤ 1.
    fn posynomial(&mut self, monomials: impl Iterator<Item = (f64, Terms)>) {
        let mut sum = Vec::new();
        for (weight, terms) in monomials.filter(|(weight, _)| *weight > 0.0) {
            self.row(0.0, terms);
            self.row(1.0, Vec::new());
            self.row(0.0, vec![(self.variables, 1.0)]);
            self.cones.push(SupportedConeT::ExponentialConeT());
            sum.push((self.variables, -weight));
            self.variables += 1;
        }
        self.not_negative(1.0, sum);
    }

    fn minimum(self, mut costs: Vec<f64>) -> f64 {
        let (size, (rows, columns, factors)) = (self.variables, self.entries);
        costs.resize(size, 0.0);
        let matrix = CscMatrix::new_from_triplets(self.constants.len(), size, rows, columns, factors);
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let quadratic = CscMatrix::zeros((size, size));
        let mut solver =
            DefaultSolver::new(&quadratic, &costs, &matrix, &self.constants, &self.cones, settings).unwrap();
        solver.solve();
        assert!(matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved));
        solver.solution.obj_val
    }
}

/// The least value of −Σ ξ_k y_k / Σ ξ_k, over the variables d and y of [`super::geometric`].
fn clarabel_optimum(point: &FixedFilters, limits: &Limits) -> f64 {
    let users = point.watts.len();
    let mut conic = Conic { variables: 2 * users, ..Conic::default() };
    for k in 0..users {
        let own = [(users + k, 1.0), (k, -1.0)];
        let of_user = |j| if j == k { vec![own[0]] } else { vec![own[0], own[1], (j, 1.0)] };
        let interference = (0..users).map(|j| (point.shares[k][j], of_user(j)));
        conic.posynomial(interference.chain([(point.noise_shares[k], own.to_vec())]));
        conic.not_negative(libm::log(limits.limits_w[k] / point.watts[k]), vec![(k, -1.0)]);
        conic.not_negative(libm::log(1.0 + TRUST), vec![(users + k, -1.0)]);
        conic.not_negative(-libm::log((limits.targets[k] / point.sinrs[k]).max(1.0 - TRUST)), vec![(users + k, 1.0)]);
    }
    conic.posynomial((0..users).map(|j| (point.watts[j] / limits.budget_w, vec![(j, 1.0)])));
    let exponents: Vec<f64> = point.sinrs.iter().map(|t| t / (1.0 + t)).collect();
    let total: f64 = exponents.iter().sum();
    conic.minimum(vec![0.0; users].into_iter().chain(exponents.iter().map(|exponent| -exponent / total)).collect())
}

#[test]
fn the_geometric_program_reaches_clarabels_optimum() {
    let cpu = Cpu::detect();
    for seed in 0..30 {
        let mut posed = Sample::new(seed).posed(cpu);
        let (mut problem, mut dice) = (posed.problem(), Dice::new(seed));
        let point = random_point(&mut problem, &mut dice);
        let shares = dice.vector(problem.users(), 0.8..1.0);
        let targets: Vec<f64> = point.sinrs.iter().zip(shares.iter()).map(|(sinr, share)| sinr * share).collect();
        let budget_w = point.watts.iter().sum::<f64>() * [1.0, 1.05, 3.0][seed as usize % 3];
        let limits = Limits { targets: &targets, limits_w: &problem.terms.limits_w, budget_w };
        let watts = point.solve(cpu, &mut problem.work.interior, &mut problem.work.geometric, &limits).unwrap();
        let difference = problem.work.interior.objective - clarabel_optimum(&point, &limits);
        assert!(difference.abs() < 1e-6, "seed {seed}: {difference:e}");

        let mut moved = point.clone();
        moved.move_to(cpu, watts);
        let promised =
            point.sinrs.iter().zip(&problem.work.interior.x[targets.len()..]).map(|(t, y)| t * libm::exp(*y));
        assert!(moved.sinrs.iter().zip(promised).all(|(sinr, promised)| *sinr >= promised * (1.0 - 1e-7)));
    }
}
