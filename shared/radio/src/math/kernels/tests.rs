//! Each kernel against a plain twin, on every path that this CPU has.

use nalgebra::{DMatrix, DVector};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::chacha::{BLOCKS_AT_ONCE, chacha8};
use super::elementary::{exp_each, gaussians, ln_1p_each, ln_each};
use super::factor::{factor_symmetric, solve_dominant, solve_symmetric};
use super::products::{add_gram, add_product, transpose};
use super::rows::{combine, dot, dots, multiply, scale, total};
use crate::math::matrix::{Line, Matrix, Vector, numbers};
use crate::testing::{Dice, assert_close, on_every_path};

/// Sizes on both sides of a line, a tile and a panel.
const SIZES: [usize; 8] = [1, 3, 8, 9, 20, 33, 47, 330];

fn dense(matrix: &Matrix) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.rows(), matrix.columns(), |i, j| matrix[i][j])
}

fn column(values: &[f64]) -> DVector<f64> {
    DVector::from_column_slice(values)
}

#[test]
fn chacha_matches_its_crate_also_where_the_count_of_blocks_carries() {
    let mut dice = Dice::new(1);
    for first in [0, BLOCKS_AT_ONCE as u64, (1 << 32) - BLOCKS_AT_ONCE as u64] {
        let key = [(); 4].map(|()| dice.word());
        let words = on_every_path(|cpu| {
            let mut lines = [Line::default(); 3 * BLOCKS_AT_ONCE];
            chacha8(cpu, &key, first, &mut lines);
            bytemuck::cast_slice::<_, u32>(&lines).iter().map(|word| f64::from(*word)).collect()
        });
        let mut twin = ChaCha8Rng::from_seed(bytemuck::cast(key.map(u64::to_le_bytes)));
        twin.set_word_pos(16 * u128::from(first));
        assert_eq!(words, words.iter().map(|_| f64::from(twin.next_u32())).collect::<Vec<_>>());
    }
}

#[test]
fn logarithms_and_exponentials_match_libm() {
    type Kernel = fn(crate::math::simd::Cpu, &mut [Line]);
    let exponents = Dice::new(1).vector(4000, -300.0..300.0);
    let check = |kernel: Kernel, twin: fn(f64) -> f64, input: fn(f64) -> f64| {
        let computed = on_every_path(|cpu| {
            let mut values = Vector::default();
            values.set(exponents.iter().map(|x| input(*x)));
            kernel(cpu, values.lines_mut());
            values.to_vec()
        });
        for (computed, x) in computed.iter().zip(exponents.iter()) {
            assert_close(&[*computed], &[twin(input(*x))], 1e-15);
        }
    };
    check(exp_each, libm::exp, |x| x);
    check(exp_each, libm::exp, |x| x / 300.0);
    check(ln_each, libm::log, libm::exp);
    check(ln_each, libm::log, |x| 1.0 + x / 600.0);
    check(ln_1p_each, libm::log1p, |x| libm::exp(x / 5.0));
}

#[test]
fn gaussians_are_box_and_muller() {
    let mut dice = Dice::new(2);
    let mut words: Vec<[u64; 8]> = (0..200).map(|_| std::array::from_fn(|_| dice.word())).collect();
    words[0][..2].copy_from_slice(&[0, u64::MAX]);
    let computed = on_every_path(|cpu| {
        let mut out = vec![[Line::default(); 2]; words.len()];
        gaussians(cpu, &mut words.iter().copied().map(bytemuck::cast).collect::<Vec<_>>(), &mut out);
        numbers(out.as_flattened()).to_vec()
    });
    for (i, word) in words.as_flattened().iter().enumerate() {
        let span = 4_294_967_296.0;
        let radius = (-2.0 * libm::log((f64::from(*word as u32) + 0.5) / span)).sqrt();
        let angle = std::f64::consts::TAU * ((word >> 32) as f64 / span - 0.5);
        let at = i / 8 * 16 + i % 8;
        assert!((computed[at] - radius * libm::cos(angle)).abs() < 1e-13);
        assert!((computed[at + 8] - radius * libm::sin(angle)).abs() < 1e-13);
    }
}

#[test]
fn row_kernels_match_dense_algebra() {
    let mut dice = Dice::new(3);
    for (rows, columns) in SIZES.into_iter().zip(SIZES.into_iter().rev()) {
        let (matrix, down, across) =
            (dice.matrix(rows, columns), dice.vector(rows, 0.0..1.0), dice.vector(columns, 0.0..1.0));
        let (block, twin) = (matrix.block(0..rows), dense(&matrix));
        let sums = on_every_path(|cpu| vec![total(cpu, across.lines()), dot(cpu, across.lines(), matrix.lines(0))]);
        assert_close(&sums, &[across.iter().sum(), (&twin * column(&across))[0]], 1e-14);

        let products = on_every_path(|cpu| {
            let mut out = vec![0.0; rows];
            dots(cpu, &mut out, block, across.lines());
            out
        });
        assert_close(&products, (&twin * column(&across)).as_slice(), 1e-14);

        let combined = on_every_path(|cpu| {
            let mut out = across.clone();
            combine(cpu, out.lines_mut(), &down, block);
            out.to_vec()
        });
        assert_close(&combined, (column(&across) + twin.transpose() * column(&down)).as_slice(), 1e-14);

        let scaled = on_every_path(|cpu| {
            let mut out = matrix.clone();
            scale(cpu, out.block_mut(0..rows), &down, across.lines());
            dense(&out).as_slice().to_vec()
        });
        assert_close(&scaled, twin.component_mul(&(column(&down) * column(&across).transpose())).as_slice(), 1e-15);

        let multiplied = on_every_path(|cpu| {
            let mut out = across.clone();
            multiply(cpu, out.lines_mut(), down[0], matrix.lines(0), across.lines());
            out.to_vec()
        });
        let expected: Vec<f64> = matrix[0].iter().zip(across.iter()).map(|(a, b)| down[0] * a * b).collect();
        assert_eq!(multiplied, expected);
    }
}

#[test]
fn products_match_dense_algebra() {
    let mut dice = Dice::new(4);
    for depth in SIZES {
        for &columns in &SIZES[..7] {
            let rows = 1 + (depth + columns) % 11;
            let (start, left, right) =
                (dice.matrix(rows, columns), dice.matrix(rows, depth), dice.matrix(depth, columns));
            let product = on_every_path(|cpu| {
                let mut out = start.clone();
                add_product(cpu, &mut out, &left, &right);
                dense(&out).as_slice().to_vec()
            });
            assert_close(&product, (dense(&start) + dense(&left) * dense(&right)).as_slice(), 1e-14);

            let (start, weights) = (dice.matrix(columns, columns), dice.vector(depth, -1.0..1.0));
            let gram = on_every_path(|cpu| {
                let mut out = start.clone();
                add_gram(cpu, &mut out, &right, &weights);
                dense(&out).upper_triangle().as_slice().to_vec()
            });
            let twin = dense(&right).transpose() * DMatrix::from_diagonal(&column(&weights)) * dense(&right);
            assert_close(&gram, (dense(&start) + twin).upper_triangle().as_slice(), 1e-13);
        }
    }
}

#[test]
fn symmetric_systems_are_solved_and_indefinite_ones_refused() {
    let mut dice = Dice::new(6);
    for &size in &SIZES[..7] {
        let (root, side) = (dense(&dice.matrix(size, size)), dice.vector(size, -1.0..1.0));
        let twin = root.transpose() * &root + DMatrix::identity(size, size);
        let mut matrix = dice.matrix(size, size);
        (0..size).for_each(|i| (i..size).for_each(|j| matrix[i][j] = twin[(i, j)]));
        let solution = on_every_path(|cpu| {
            let (mut factors, mut pivots, mut x) = (matrix.clone(), vec![0.0; size], side.clone());
            let mut indefinite = matrix.clone();
            indefinite[size - 1][size - 1] = -1e-9;
            assert!(!factor_symmetric(cpu, &mut indefinite, &mut pivots));
            assert!(factor_symmetric(cpu, &mut factors, &mut pivots));
            solve_symmetric(cpu, &factors, &pivots, &mut x);
            x.to_vec()
        });
        assert_close(&solution, twin.lu().solve(&column(&side)).unwrap().as_slice(), 1e-11);
    }
}

#[test]
fn dominant_systems_are_solved() {
    let mut dice = Dice::new(7);
    for &size in &SIZES[..7] {
        let (couplings, surplus) = (dice.matrix(size, size), dice.vector(size, 0.01..1.0));
        let sides = [dice.vector(size, 0.0..1.0), dice.vector(size, 0.0..1.0)];
        let twin = DMatrix::from_diagonal(&(dense(&couplings).column_sum() + column(&surplus))) - dense(&couplings);
        let solutions = on_every_path(|cpu| {
            let [mut first, mut second] = sides.clone();
            solve_dominant(cpu, &mut couplings.clone(), &mut surplus.clone(), [&mut first, &mut second]);
            [&first[..], &second[..]].concat()
        });
        for (solution, side) in solutions.chunks(size).zip(&sides) {
            assert_close(solution, twin.clone().lu().solve(&column(side)).unwrap().as_slice(), 1e-12);
        }
    }
}

#[test]
fn a_transpose_swaps_rows_and_columns_and_pads_with_zeros() {
    for (rows, columns) in [(1, 1), (3, 9), (20, 100), (17, 5)] {
        let (matrix, mut out) = (Dice::new(1).matrix(rows, columns), Dice::new(2).matrix(120, 120));
        on_every_path(|cpu| {
            transpose(cpu, &mut out, &matrix);
            assert!((0..columns).all(|j| (0..rows).all(|i| out[j][i] == matrix[i][j])));
            assert!((0..columns).all(|j| numbers(out.lines(j))[rows..].iter().all(|padding| *padding == 0.0)));
            numbers(out.block(0..columns)).to_vec()
        });
    }
}
