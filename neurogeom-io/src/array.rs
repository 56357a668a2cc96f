//! Numeric arrays of any number of axes.

/// An array of numbers in C order: the last axis changes fastest. It may hold NaN.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl From<&neurogeom_core::Matrix> for Array {
    fn from(matrix: &neurogeom_core::Matrix) -> Self {
        Self { shape: vec![matrix.nrows(), matrix.ncols()], values: matrix.as_slice().to_vec() }
    }
}

impl Array {
    /// An array from its values in C order, if they fill the shape.
    pub fn new(shape: impl Into<Vec<usize>>, values: impl Into<Vec<f64>>) -> Option<Self> {
        let array = Self { shape: shape.into(), values: values.into() };
        (array.shape.iter().copied().fold(1, usize::saturating_mul) == array.values.len())
            .then_some(array)
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The values, in C order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The array whose axis `i` is this one's axis `order[i]`.
    pub(crate) fn permuted(self, order: &[usize]) -> Self {
        if order.is_sorted() {
            return self;
        }
        let shape: Vec<usize> = order.iter().map(|&axis| self.shape[axis]).collect();
        if self.values.is_empty() {
            return Self { shape, ..self };
        }
        let strides: Vec<usize> =
            order.iter().map(|&axis| self.shape[axis + 1..].iter().product()).collect();
        let mut index = vec![0; shape.len()];
        let mut offset = 0;
        let values = (0..self.values.len()).map(|_| {
            let value = self.values[offset];
            for axis in (0..shape.len()).rev() {
                index[axis] += 1;
                offset += strides[axis];
                if index[axis] < shape[axis] {
                    break;
                }
                offset -= strides[axis] * std::mem::take(&mut index[axis]);
            }
            value
        });
        Self { values: values.collect(), shape }
    }

    pub(crate) fn describe_shape(&self) -> String {
        format!("({})", self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
    }
}
