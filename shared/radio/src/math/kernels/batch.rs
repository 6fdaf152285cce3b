//! Complex linear algebra on eight independent problems at once, one in each lane.
//!
//! A vector is a slice of [`Complex`], and a matrix is its rows one after the other. These are parts for kernels to
//! inline, so that a size which is constant there unrolls the loops here.

use crate::math::line::{Complex, Line};
use crate::math::simd::Lanes;

/// The columns that one pass of [`add_gram`] takes, so that a tile's rows stay in the first-level cache.
const GRAM_DEPTH: usize = 32;

/// A [`Complex`] in registers.
pub type Pair<V> = [V; 2];

#[inline(always)]
pub fn zero<V: Lanes>(cpu: V::Cpu) -> Pair<V> {
    [V::splat(cpu, 0.0); 2]
}

#[inline(always)]
pub fn load<V: Lanes>(cpu: V::Cpu, value: &Complex) -> Pair<V> {
    [V::load(cpu, &value[0]), V::load(cpu, &value[1])]
}

#[inline(always)]
pub fn store<V: Lanes>([re, im]: Pair<V>) -> Complex {
    [re.line(), im.line()]
}

#[inline(always)]
pub fn times<V: Lanes>([re, im]: Pair<V>, factor: V) -> Pair<V> {
    [re * factor, im * factor]
}

/// sum + a · b.
#[inline(always)]
pub fn add_product<V: Lanes>(sum: Pair<V>, a: Pair<V>, b: Pair<V>) -> Pair<V> {
    [a[1].neg_mul_add(b[1], a[0].mul_add(b[0], sum[0])), a[1].mul_add(b[0], a[0].mul_add(b[1], sum[1]))]
}

/// sum + a* · b.
#[inline(always)]
pub fn add_conjugate_product<V: Lanes>(sum: Pair<V>, a: Pair<V>, b: Pair<V>) -> Pair<V> {
    [a[1].mul_add(b[1], a[0].mul_add(b[0], sum[0])), a[1].neg_mul_add(b[0], a[0].mul_add(b[1], sum[1]))]
}

/// sum + Re(a* · b).
#[inline(always)]
pub fn add_real_product<V: Lanes>(sum: V, a: Pair<V>, b: Pair<V>) -> V {
    a[1].mul_add(b[1], a[0].mul_add(b[0], sum))
}

/// aᴴ b, for short vectors.
#[inline(always)]
pub fn inner<V: Lanes>(cpu: V::Cpu, a: &[Complex], b: &[Complex]) -> Pair<V> {
    let mut sum = zero(cpu);
    for (a, b) in a.iter().zip(b) {
        sum = add_conjugate_product(sum, load(cpu, a), load(cpu, b));
    }
    sum
}

/// aᴴ b, in four chains that hide each other's latency.
#[inline(always)]
pub fn long_inner<V: Lanes>(cpu: V::Cpu, a: &[Complex], b: &[Complex]) -> Pair<V> {
    let (mut first, mut second) = (zero::<V>(cpu), zero::<V>(cpu));
    for (a, b) in a.iter().zip(b) {
        let (a, b) = (load::<V>(cpu, a), load::<V>(cpu, b));
        first = [a[0].mul_add(b[0], first[0]), a[0].mul_add(b[1], first[1])];
        second = [a[1].mul_add(b[1], second[0]), a[1].mul_add(b[0], second[1])];
    }
    [first[0] + second[0], first[1] - second[1]]
}

/// Re(aᴴ b).
#[inline(always)]
pub fn real_inner<V: Lanes>(cpu: V::Cpu, a: &[Complex], b: &[Complex]) -> V {
    let mut sums = zero::<V>(cpu);
    for (a, b) in a.iter().zip(b) {
        let (a, b) = (load::<V>(cpu, a), load::<V>(cpu, b));
        sums = [a[0].mul_add(b[0], sums[0]), a[1].mul_add(b[1], sums[1])];
    }
    sums[0] + sums[1]
}

/// out = matrix · vector, for a real matrix that all lanes share. One of a single entry is that multiple of I.
#[inline(always)]
pub fn apply<V: Lanes>(cpu: V::Cpu, out: &mut [Complex], matrix: &[f64], vector: &[Complex]) {
    let size = out.len();
    let vector = &vector[..size];
    if let [factor] = matrix {
        for (out, entry) in out.iter_mut().zip(vector) {
            *out = store(times(load(cpu, entry), V::splat(cpu, *factor)));
        }
        return;
    }
    let matrix = &matrix[..size * size];
    for (i, out) in out.iter_mut().enumerate() {
        let mut sum = zero::<V>(cpu);
        for (j, entry) in vector.iter().enumerate() {
            let (factor, entry) = (V::splat(cpu, matrix[i * size + j]), load::<V>(cpu, entry));
            sum = [factor.mul_add(entry[0], sum[0]), factor.mul_add(entry[1], sum[1])];
        }
        *out = store(sum);
    }
}

/// Adds `weight` · Re(v vᴴ) to a square of sums, in its lower triangle. A single sum gets the trace.
#[inline(always)]
pub fn add_real_outer<V: Lanes>(cpu: V::Cpu, sums: &mut [Line], weight: V, vector: &[Complex]) {
    if let [sum] = sums {
        *sum = weight.mul_add(real_inner(cpu, vector, vector), V::load(cpu, sum)).line();
        return;
    }
    let size = vector.len();
    let sums = &mut sums[..size * size];
    for i in 0..size {
        let left = times(load(cpu, &vector[i]), weight);
        for j in 0..i + 1 {
            let sum = &mut sums[i * size + j];
            *sum = add_real_product(V::load(cpu, sum), left, load(cpu, &vector[j])).line();
        }
    }
}

/// The symmetric matrix that [`add_real_outer`] has gathered over all lanes, times `factor`.
pub fn total_outer(out: &mut [f64], sums: &[Line], size: usize, factor: f64) {
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        out[i * size + j] = factor * sums[i * size + j].total();
        out[j * size + i] = out[i * size + j];
    }
}

/// Fills the lower triangle of `out` with a real matrix. One of a single entry is that multiple of I.
#[inline(always)]
pub fn set_real(out: &mut [Complex], size: usize, matrix: &[f64]) {
    for i in 0..size {
        for j in 0..i + 1 {
            let entry = if let [factor] = matrix { if i == j { *factor } else { 0.0 } } else { matrix[i * size + j] };
            out[i * size + j] = [Line([entry; _]), Line::default()];
        }
    }
}

/// Sets the `size` rows of `out` to the conjugates of the columns of `rows`, with row i of those times `scales[i]`.
/// Their [Gram matrix](add_gram) is then Σ scales_i² r_i r_iᴴ.
#[inline(always)]
pub fn adjoint<V: Lanes>(cpu: V::Cpu, out: &mut [Complex], rows: &[Complex], size: usize, scales: &[f64]) {
    let count = scales.len();
    for (i, scale) in scales.iter().enumerate() {
        let scales = [V::splat(cpu, *scale), V::splat(cpu, -scale)];
        for (j, entry) in rows[i * size..][..size].iter().enumerate() {
            let [re, im] = load::<V>(cpu, entry);
            out[j * count + i] = store([re * scales[0], im * scales[1]]);
        }
    }
}

/// The numbers of `N` rows from `first` on. Rows past the last repeat it, so no size needs padding.
#[inline(always)]
pub fn tile_rows<const N: usize>(first: usize, count: usize) -> [usize; N] {
    std::array::from_fn(|i| (first + i).min(count - 1))
}

/// Adds aᴴ b to the sum of each pair of rows. Each side is a matrix and the numbers of its rows, which lie `stride` apart.
#[inline(always)]
pub fn add_inners<V: Lanes, const R: usize, const C: usize>(
    cpu: V::Cpu,
    sums: &mut [[Pair<V>; C]; R],
    (a, stride, down): (&[Complex], usize, [usize; R]),
    (b, across): (&[Complex], [usize; C]),
    depth: usize,
) {
    let (mut left, mut right) = ([&a[..0]; R], [&b[..0]; C]);
    for (slot, row) in left.iter_mut().zip(down) {
        *slot = &a[row * stride..][..depth];
    }
    for (slot, row) in right.iter_mut().zip(across) {
        *slot = &b[row * stride..][..depth];
    }
    for at in 0..depth {
        for (sums, left) in sums.iter_mut().zip(&left) {
            let left = load(cpu, &left[at]);
            for (sum, right) in sums.iter_mut().zip(&right) {
                *sum = add_conjugate_product(*sum, left, load(cpu, &right[at]));
            }
        }
    }
}

/// A tile of the Gram matrix from `(i, j)` on.
#[inline(always)]
fn gram_tile<V: Lanes, const R: usize, const C: usize>(
    cpu: V::Cpu,
    out: &mut [Complex],
    (rows, count, stride): (&[Complex], usize, usize),
    (i, j): (usize, usize),
    depth: usize,
) {
    let (down, across, mut sums) = (tile_rows::<R>(i, count), tile_rows::<C>(j, count), [[zero::<V>(cpu); C]; R]);
    for (sums, row) in sums.iter_mut().zip(&down) {
        for (sum, column) in sums.iter_mut().zip(&across) {
            *sum = load(cpu, &out[row * count + column]);
        }
    }
    add_inners(cpu, &mut sums, (rows, stride, down), (rows, across), depth);
    for (sums, row) in sums.iter().zip(&down) {
        for (sum, column) in sums.iter().zip(&across) {
            out[row * count + column] = store(*sum);
        }
    }
}

#[inline(always)]
fn gram_tiles<V: Lanes, const R: usize, const C: usize>(
    cpu: V::Cpu,
    out: &mut [Complex],
    rows: &[Complex],
    (count, depth): (usize, usize),
) {
    for start in (0..depth).step_by(GRAM_DEPTH) {
        let (rows, pass) = ((&rows[start..], count, depth), GRAM_DEPTH.min(depth - start));
        for i in (0..count).step_by(R) {
            for j in (0..count.min(i + R)).step_by(C) {
                gram_tile::<V, R, C>(cpu, out, rows, (i, j), pass);
            }
        }
    }
}

/// Adds r_iᴴ r_j to entry (i, j) of the lower triangle, for `count` rows of `depth` entries. What lies above the
/// diagonal is spoilt. Each entry is one chain of multiply-adds, so the tiling leaves no trace in the result.
#[inline(always)]
pub fn add_gram<V: Lanes>(cpu: V::Cpu, out: &mut [Complex], rows: &[Complex], count: usize, depth: usize) {
    match (V::TILE_LINES > 1, count > 8) {
        (true, true) => gram_tiles::<V, 4, 2>(cpu, out, rows, (count, depth)),
        (true, false) => gram_tiles::<V, 2, 2>(cpu, out, rows, (count, depth)),
        (false, _) => gram_tiles::<V, 2, 1>(cpu, out, rows, (count, depth)),
    }
}

/// Replaces the lower triangle of a Hermitian matrix by L, with L Lᴴ the matrix. A diagonal entry holds 1/L_ii as its
/// real part and L_ii as its imaginary one. The caller knows that no pivot is under `least`, whatever rounding does.
#[inline(always)]
pub fn factor<V: Lanes>(cpu: V::Cpu, matrix: &mut [Complex], size: usize, least: f64) {
    for j in 0..size {
        let (row, below) = matrix[j * size..size * size].split_at_mut(size);
        let pivot = V::load(cpu, &row[j][0]) - real_inner(cpu, &row[..j], &row[..j]);
        let root = pivot.max(pivot.all(least)).sqrt();
        let inverse = root.all(1.0) / root;
        row[j] = store([inverse, root]);
        for i in 0..size - j - 1 {
            let other = &mut below[i * size..][..size];
            let (entry, known) = (load::<V>(cpu, &other[j]), long_inner::<V>(cpu, &row[..j], &other[..j]));
            other[j] = store(times([entry[0] - known[0], entry[1] - known[1]], inverse));
        }
    }
}

/// Replaces each of the vectors x by L⁻¹ x. Their entries before `first` must be zero.
///
/// A solution is a chain of dependent steps, so each step is taken for all the vectors before the next.
#[inline(always)]
pub fn solve_lower<V: Lanes>(cpu: V::Cpu, lower: &[Complex], size: usize, vectors: &mut [Complex], first: usize) {
    for i in first..size {
        let row = &lower[i * size..][..size];
        for x in vectors.chunks_exact_mut(size) {
            let mut known = zero::<V>(cpu);
            for j in first..i {
                known = add_product(known, load(cpu, &row[j]), load(cpu, &x[j]));
            }
            let entry = load::<V>(cpu, &x[i]);
            x[i] = store(times([entry[0] - known[0], entry[1] - known[1]], V::load(cpu, &row[i][0])));
        }
    }
}

/// Replaces each of the vectors x by L⁻ᴴ x.
#[inline(always)]
pub fn solve_upper<V: Lanes>(cpu: V::Cpu, lower: &[Complex], size: usize, vectors: &mut [Complex]) {
    for i in (0..size).rev() {
        let row = &lower[i * size..][..size];
        for x in vectors.chunks_exact_mut(size) {
            let [re, im] = times(load::<V>(cpu, &x[i]), V::load(cpu, &row[i][0]));
            x[i] = store([re, im]);
            for j in 0..i {
                let (entry, factor) = (load::<V>(cpu, &x[j]), load::<V>(cpu, &row[j]));
                let real = factor[1].neg_mul_add(im, factor[0].neg_mul_add(re, entry[0]));
                x[j] = store([real, factor[1].mul_add(re, factor[0].neg_mul_add(im, entry[1]))]);
            }
        }
    }
}
