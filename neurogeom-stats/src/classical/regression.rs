//! Ordinary least squares.

use std::fmt;

use nalgebra::{DMatrix, DVector};

use super::TestResult;
use crate::Digits;
use crate::Tail;
use crate::error::{Error, Result, check_count, check_sample, check_size};
use crate::moments::{mean, ratio};

/// A linear model's predictors, factored once so that any number of responses can be fitted.
///
/// The model is y = b₀ + Σ bⱼ xⱼ + noise, with independent Gaussian noise of one variance.
///
/// ```
/// use neurogeom_stats::{Tail, classical::LeastSquares};
///
/// let model = LeastSquares::new(5, &[[0.0, 1.0, 2.0, 3.0, 4.0]])?;
/// let fit = model.fit(&[1.1, 2.9, 5.0, 7.1, 8.9])?;
/// assert!((fit.coefficients()[1] - 1.98).abs() < 1e-12);
/// assert!(fit.t_tests(Tail::Both)[1].p() < 0.001);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct LeastSquares {
    intercept: bool,
    /// Orthonormal columns that span the predictors.
    q: DMatrix<f64>,
    /// Turns a response's coordinates along `q` into coefficients.
    to_coefficients: DMatrix<f64>,
}

impl LeastSquares {
    /// A model of `observations` values with an intercept, which is coefficient 0, and one
    /// coefficient per predictor.
    ///
    /// # Errors
    /// If a predictor is not finite, has another length, or is constant or a combination of earlier
    /// ones; or if there are not more observations than coefficients.
    pub fn new(observations: usize, predictors: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::build(observations, predictors, true)
    }

    /// A model through the origin. Its R² and F compare with 0, not with the mean.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if there are no predictors.
    pub fn without_intercept(
        observations: usize,
        predictors: &[impl AsRef<[f64]>],
    ) -> Result<Self> {
        check_count("predictors", predictors.len(), 1)?;
        Self::build(observations, predictors, false)
    }

    fn build(
        observations: usize,
        predictors: &[impl AsRef<[f64]>],
        intercept: bool,
    ) -> Result<Self> {
        let first = usize::from(intercept);
        let count = first + predictors.len();
        check_count("observations", observations, count + 1)?;
        let what = format_args!("a design of {observations} observations");
        crate::memory::require(&[observations, count], what, "use fewer")?;
        let mut design = DMatrix::from_element(observations, count, 1.0);
        // Centring keeps a predictor with a large baseline distinct from the intercept.
        let mut uncentre = DMatrix::<f64>::identity(count, count);
        for (index, predictor) in predictors.iter().map(AsRef::as_ref).enumerate() {
            check_size(&format!("values of predictor {index}"), observations, predictor.len())?;
            check_sample(&format!("predictor {index}"), predictor, 1)?;
            let centre = if intercept { mean(predictor) } else { 0.0 };
            design
                .set_column(first + index, &DVector::from_row_slice(predictor).add_scalar(-centre));
            uncentre[(0, first + index)] -= centre;
        }
        let lengths: Vec<f64> = design.column_iter().map(|column| column.norm()).collect();
        let (q, r) = design.qr().unpack();
        let redundant = (first..count).find(|&j| r[(j, j)].abs() <= 1e-10 * lengths[j]);
        match (redundant, r.solve_upper_triangular(&DMatrix::identity(count, count))) {
            (None, Some(inverse)) => Ok(Self { intercept, q, to_coefficients: uncentre * inverse }),
            _ => Err(Error::Undefined(format!(
                "predictor {} (counting from 0) is constant or a combination of earlier ones; leave it out",
                redundant.map_or(0, |column| column - first)
            ))),
        }
    }

    /// Fits one response.
    ///
    /// # Errors
    /// If the response is not finite or has another length than the predictors.
    pub fn fit(&self, response: &[f64]) -> Result<Regression> {
        check_size("values of the response", self.q.nrows(), response.len())?;
        check_sample("the response", response, 1)?;
        let centre = if self.intercept { mean(response) } else { 0.0 };
        let centred = DVector::from_row_slice(response).add_scalar(-centre);
        let along = self.q.tr_mul(&centred);
        let residuals = &centred - &self.q * &along;
        let mut coefficients = &self.to_coefficients * &along;
        coefficients[0] += centre;
        let df = (self.q.nrows() - self.q.ncols()) as f64;
        // Below this floor the residuals are rounding, and so are the coefficients that should be 0.
        let variance = (residuals.norm_squared() / df).max(1e-26 * centred.norm_squared());
        Ok(Regression {
            coefficients: coefficients.data.into(),
            standard_errors: self
                .to_coefficients
                .row_iter()
                .map(|row| row.norm() * variance.sqrt())
                .collect(),
            r_squared: ratio(along.norm_squared(), centred.norm_squared()).min(1.0),
            residuals: residuals.data.into(),
            variance,
            df,
            intercept: self.intercept,
            to_coefficients: self.to_coefficients.clone(),
        })
    }
}

/// A fitted linear model. Coefficients are numbered as in [`LeastSquares`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Regression {
    coefficients: Vec<f64>,
    standard_errors: Vec<f64>,
    residuals: Vec<f64>,
    r_squared: f64,
    variance: f64,
    df: f64,
    intercept: bool,
    #[cfg_attr(feature = "serde", serde(with = "by_rows"))]
    to_coefficients: DMatrix<f64>,
}

#[cfg(feature = "serde")]
crate::deserialize_if_whole!(Regression {
    coefficients: Vec<f64>,
    standard_errors: Vec<f64>,
    residuals: Vec<f64>,
    r_squared: f64,
    variance: f64,
    df: f64,
    intercept: bool,
    #[serde(with = "by_rows")]
    to_coefficients: DMatrix<f64>,
});

#[cfg(feature = "serde")]
impl Regression {
    fn is_whole(&self) -> bool {
        let count = self.coefficients.len();
        self.standard_errors.len() == count && self.to_coefficients.shape() == (count, count)
    }
}

impl Regression {
    /// The coefficients, the intercept first if there is one.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The standard error of each coefficient.
    pub fn standard_errors(&self) -> &[f64] {
        &self.standard_errors
    }

    /// The response minus the fitted values.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The share of the response's variance that the model explains; 0 for a constant response.
    pub fn r_squared(&self) -> f64 {
        self.r_squared
    }

    /// The t-test of each coefficient against 0.
    pub fn t_tests(&self, tail: Tail) -> Vec<TestResult> {
        let pairs = self.coefficients.iter().zip(&self.standard_errors);
        pairs
            .map(|(&estimate, &error)| TestResult::t(ratio(estimate, error), self.df, tail))
            .collect()
    }

    /// The F-test that all coefficients but the intercept are 0.
    ///
    /// # Errors
    /// If there are no others.
    pub fn f_test(&self) -> Result<TestResult> {
        self.f_test_of(&(usize::from(self.intercept)..self.coefficients.len()).collect::<Vec<_>>())
    }

    /// The F-test that the given coefficients are all 0, which compares with the model without them.
    ///
    /// # Errors
    /// Unless `coefficients` lists one or more different coefficients.
    pub fn f_test_of(&self, coefficients: &[usize]) -> Result<TestResult> {
        let invalid = || {
            let expected =
                format!("one or more different numbers below {}", self.coefficients.len());
            Error::option("the list of coefficients", format!("{coefficients:?}"), expected)
        };
        let fresh = |(at, j): (usize, &usize)| {
            *j < self.coefficients.len() && !coefficients[..at].contains(j)
        };
        if coefficients.is_empty() || !coefficients.iter().enumerate().all(fresh) {
            return Err(invalid());
        }
        let estimates = DVector::from_iterator(
            coefficients.len(),
            coefficients.iter().map(|&j| self.coefficients[j]),
        );
        let factor = self.to_coefficients.select_rows(coefficients).transpose().qr().unpack_r();
        let explained =
            factor.tr_solve_upper_triangular(&estimates).ok_or_else(invalid)?.norm_squared();
        let count = coefficients.len() as f64;
        Ok(TestResult::f(ratio(explained / count, self.variance), count, self.df))
    }
}

impl fmt::Display for Regression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, test) in self.t_tests(Tail::Both).iter().enumerate() {
            let number = index + usize::from(!self.intercept);
            let numbers = [self.coefficients[index], self.standard_errors[index]];
            let [coefficient, error] = numbers.map(Digits::among(numbers));
            writeln!(f, "b{number} = {coefficient:.4} ± {error:.4}, {test}")?;
        }
        write!(f, "R² = {:.4}", self.r_squared)
    }
}

/// A row per `term`, numbered as the coefficients are: `coefficient`, `standard_error`, `t` and two-tailed `p`.
impl crate::ToTable for Regression {
    fn to_table(&self) -> crate::Tidy {
        let tests = self.t_tests(Tail::Both);
        crate::Tidy::new()
            .with("term", 0..self.coefficients.len())
            .with("coefficient", &self.coefficients)
            .with("standard_error", &self.standard_errors)
            .with("t", tests.iter().map(TestResult::statistic))
            .with("p", tests.iter().map(TestResult::p))
    }
}

#[cfg(feature = "serde")]
mod by_rows {
    use nalgebra::DMatrix;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(
        matrix: &DMatrix<f64>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(matrix.row_iter().map(|row| row.iter().copied().collect::<Vec<f64>>()))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<DMatrix<f64>, D::Error> {
        let rows = Vec::<Vec<f64>>::deserialize(deserializer)?;
        let width = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != width) {
            return Err(serde::de::Error::custom("the rows of a matrix differ in length"));
        }
        Ok(DMatrix::from_row_slice(rows.len(), width, &rows.concat()))
    }
}
