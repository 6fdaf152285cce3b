//! An array of numbers.

/// The numbers of a variable, as doubles.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Array {
    /// The length of each axis, as the program that wrote it shows them. None is zero.
    pub shape: Vec<usize>,
    /// The numbers, or their real parts.
    pub values: Vec<f64>,
    /// The imaginary parts, or nothing.
    pub imaginary: Vec<f64>,
    /// Whether the first axis runs fastest, as in MATLAB, rather than the last.
    pub is_column_major: bool,
    /// Whether its zeros stand for entries that the file leaves out.
    pub is_sparse: bool,
    /// Whether the last axis counts the members of a cell or struct array.
    pub is_list: bool,
}

impl Array {
    /// How far apart in [`Self::values`] the neighbours along each axis are.
    pub fn strides(&self) -> Vec<usize> {
        let faster = |axis: usize| if self.is_column_major { &self.shape[..axis] } else { &self.shape[axis + 1..] };
        (0..self.shape.len()).map(|axis| faster(axis).iter().product()).collect()
    }
}
