//! Real square matrices of the size of an antenna array, as plain slices row by row.

/// Sets `out` to `left` · `right`.
pub fn product(out: &mut [f64], left: &[f64], right: &[f64], size: usize) {
    out.fill(0.0);
    for (out, left) in out.chunks_exact_mut(size).zip(left.chunks_exact(size)) {
        for (factor, row) in left.iter().zip(right.chunks_exact(size)) {
            out.iter_mut().zip(row).for_each(|(out, entry)| *out += factor * entry);
        }
    }
}

/// Sets `out` to `left` · `right`ᵀ.
pub fn product_transposed(out: &mut [f64], left: &[f64], right: &[f64], size: usize) {
    #[inline(always)]
    fn sized(out: &mut [f64], left: &[f64], right: &[f64], size: usize) {
        let (out, left, right) = (&mut out[..size * size], &left[..size * size], &right[..size * size]);
        for i in 0..size {
            for j in 0..size {
                out[i * size + j] = dot(&left[i * size..][..size], &right[j * size..][..size]);
            }
        }
    }
    // The commonest size gets code of its own.
    if size == 4 { sized(out, left, right, 4) } else { sized(out, left, right, size) }
}

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub fn trace(matrix: &[f64], size: usize) -> f64 {
    matrix.iter().step_by(size + 1).sum()
}

pub fn add_to_diagonal(matrix: &mut [f64], size: usize, value: f64) {
    matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry += value);
}

pub fn transpose(matrix: &mut [f64], size: usize) {
    (0..size).for_each(|i| (0..i).for_each(|j| matrix.swap(i * size + j, j * size + i)));
}

/// Replaces a positive semidefinite A by the lower triangular L with L Lᵀ = A + `shift` · I.
///
/// No pivot of that sum is under `shift`, so one that rounding has pushed lower is put back.
pub fn root(matrix: &mut [f64], size: usize, shift: f64) {
    for i in 0..size {
        let (above, row) = matrix.split_at_mut(i * size);
        for (j, earlier) in above.chunks_exact(size).enumerate() {
            row[j] = (row[j] - dot(&row[..j], earlier)) / earlier[j];
        }
        row[i] = ((row[i] - dot(&row[..i], row)).max(0.0) + shift).sqrt();
        row[i + 1..size].fill(0.0);
    }
}

/// Replaces A by the inverse of its [`root`], which turns a vector of covariance A + `shift` · I into a white one.
pub fn whitener(matrix: &mut [f64], size: usize, shift: f64) {
    root(matrix, size, shift);
    for i in 0..size {
        let (above, row) = matrix.split_at_mut(i * size);
        let inverse = 1.0 / row[i];
        for j in 0..i {
            row[j] = -inverse * (j..i).map(|between| row[between] * above[between * size + j]).sum::<f64>();
        }
        row[i] = inverse;
    }
}
