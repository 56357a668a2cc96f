//! Demixed principal components (Kobak et al., 2016).
//!
//! The means X are split into terms X_φ, with scatters S_φ that add up to S. A term's regression on all the activity is
//! B = S_φ (S + C + (λ‖X‖²)² I)⁻¹, for the noise C and the ridge λ. Its encoders F are the leading eigenvectors of
//! B S Bᵀ, and its decoders are Bᵀ F. Of many units, only the leading principal components enter.

use faer::{Mat, MatRef};
use neurogeom_core::Result;

use crate::algebra::{eigen, inner, principal_axes};
use crate::cells::Term;
use crate::leading::{MANY_UNITS, leading_span};

/// The principal components that stand for many units.
pub(crate) const LEADING: usize = 250;

/// The axes of one term, as columns.
pub(crate) struct Demixed {
    pub(crate) encoders: Mat<f64>,
    pub(crate) decoders: Mat<f64>,
}

/// What all ridges share.
pub(crate) struct Problem {
    /// The eigenvalues and eigenvectors U of S + C.
    values: Vec<f64>,
    vectors: Mat<f64>,
    /// Uᵀ S U.
    scatter: Mat<f64>,
    /// The positive eigenvalues and the eigenvectors of Uᵀ S_φ U for each term. A term's encoders lie in their span,
    /// which is often far smaller than that of the units.
    parts: Vec<(Vec<f64>, Mat<f64>)>,
    total: f64,
}

impl Problem {
    /// `means` are centred. `noise` gives C, along the columns of a basis if it is given one.
    pub(crate) fn new(
        means: MatRef<'_, f64>,
        terms: &[Term],
        noise: impl FnOnce(Option<MatRef<'_, f64>>) -> Option<Mat<f64>>,
    ) -> Result<Self> {
        let basis = (means.ncols() > MANY_UNITS).then(|| leading_span(means, LEADING));
        let reduced = basis.as_ref().map(|basis| means * basis);
        let kept = reduced.as_ref().map_or(means, Mat::as_ref);
        let mut all = kept.transpose() * kept;
        if let Some(noise) = noise(basis.as_ref().map(Mat::as_ref)) {
            all += noise;
        }
        let (values, vectors) = eigen(all.as_ref())?;
        let rotated = kept * &vectors;
        let mut scatter = Mat::zeros(values.len(), values.len());
        let mut parts = Vec::new();
        for term in terms {
            let part = term.part_of(rotated.as_ref());
            scatter += part.transpose() * &part;
            parts.push(principal_axes(part.as_ref(), values.len())?);
        }
        let vectors = if let Some(basis) = basis { basis * vectors } else { vectors };
        Ok(Self { values, vectors, scatter, parts, total: means.squared_norm_l2() })
    }

    /// At most `most` axes of term number `term`.
    pub(crate) fn solve(&self, term: usize, ridge: f64, most: usize) -> Result<Demixed> {
        let Demixed { encoders, decoders } = self.solve_rotated(term, ridge, most)?;
        Ok(Demixed { encoders: &self.vectors * encoders, decoders: &self.vectors * decoders })
    }

    /// The same in the coordinates of U.
    fn solve_rotated(&self, term: usize, ridge: f64, most: usize) -> Result<Demixed> {
        // A term without variance would otherwise get axes of rounding error.
        const ABSENT: f64 = 1e-20;
        let added = (ridge * self.total).powi(2);
        let (variances, span) = &self.parts[term];
        let size = self.values.len();
        if variances.iter().sum::<f64>() <= ABSENT * self.total {
            return Ok(Demixed { encoders: Mat::zeros(size, 0), decoders: Mat::zeros(size, 0) });
        }
        // B, with its rows along the span.
        let regression = Mat::from_fn(variances.len(), size, |row, column| {
            variances[row] * span[(column, row)] / (self.values[column] + added)
        });
        let (squares, axes) =
            eigen((&regression * &self.scatter * regression.transpose()).as_ref())?;
        let axes = axes.subcols(0, squares.len().min(most));
        Ok(Demixed { encoders: span * axes, decoders: regression.transpose() * axes })
    }

    /// For each ridge, how far the terms of the training `means` are from what their axes make of `tested`, as a share
    /// of ‖X‖².
    pub(crate) fn errors(
        &self,
        means: MatRef<'_, f64>,
        tested: MatRef<'_, f64>,
        terms: &[Term],
        ridges: &[f64],
        most: usize,
    ) -> Result<Vec<f64>> {
        let (means, tested) = (means * &self.vectors, tested * &self.vectors);
        let mut errors = vec![1.0; ridges.len()];
        for (index, term) in terms.iter().enumerate() {
            let part = term.part_of(means.as_ref());
            for (error, &ridge) in errors.iter_mut().zip(ridges) {
                let Demixed { encoders, decoders } = self.solve_rotated(index, ridge, most)?;
                // With orthonormal encoders, ‖P − Z Fᵀ‖² = ‖P‖² − 2 Z·(P F) + ‖Z‖².
                let scores = &tested * decoders;
                let shared = inner(scores.as_ref(), (&part * encoders).as_ref());
                *error += (scores.squared_norm_l2() - 2.0 * shared) / self.total;
            }
        }
        Ok(errors)
    }
}
