//! Demixed principal components (Kobak et al., 2016).
//!
//! The means X are split into terms X_φ, with scatters S_φ that add up to S. A term's regression on all the activity is
//! B = S_φ (S + C + (λ‖X‖²)² I)⁻¹, for the noise C and the ridge λ. Its encoders F are the leading eigenvectors of
//! B S Bᵀ, and its decoders are Bᵀ F.

use faer::{Mat, MatRef};
use neurogeom_core::Result;

use crate::algebra::eigen;
use crate::cells::Term;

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
    /// Uᵀ S_φ U for each term.
    parts: Vec<Mat<f64>>,
    total: f64,
}

impl Problem {
    /// `means` are centred.
    pub(crate) fn new(
        means: MatRef<'_, f64>,
        terms: &[Term],
        noise: Option<Mat<f64>>,
    ) -> Result<Self> {
        let mut all = means.transpose() * means;
        if let Some(noise) = noise {
            all += noise;
        }
        let (values, vectors) = eigen(all.as_ref())?;
        let rotated = means * &vectors;
        let mut scatter = Mat::zeros(values.len(), values.len());
        let mut parts = Vec::new();
        for term in terms {
            let part = term.part_of(rotated.as_ref());
            parts.push(part.transpose() * &part);
            scatter += &parts[parts.len() - 1];
        }
        Ok(Self { values, vectors, scatter, parts, total: means.squared_norm_l2() })
    }

    /// At most `most` axes of term number `term`.
    pub(crate) fn solve(&self, term: usize, ridge: f64, most: usize) -> Result<Demixed> {
        // A term without variance would otherwise get axes of rounding error.
        const ABSENT: f64 = 1e-20;
        let added = (ridge * self.total).powi(2);
        let part = &self.parts[term];
        let size = self.values.len();
        let regression = Mat::from_fn(size, size, |row, column| {
            part[(row, column)] / (self.values[column] + added)
        });
        let (squares, axes) =
            eigen((&regression * &self.scatter * regression.transpose()).as_ref())?;
        let has_variance = part.diagonal().column_vector().sum() > ABSENT * self.total;
        let axes = axes.subcols(0, if has_variance { squares.len().min(most) } else { 0 });
        Ok(Demixed {
            encoders: &self.vectors * axes,
            decoders: &self.vectors * (regression.transpose() * axes),
        })
    }

    /// How far each term of the training `means` is from what its axes make of `tested`, as a share of ‖X‖².
    pub(crate) fn error(
        &self,
        means: MatRef<'_, f64>,
        tested: MatRef<'_, f64>,
        terms: &[Term],
        ridge: f64,
        most: usize,
    ) -> Result<f64> {
        let mut error = 0.0;
        for (index, term) in terms.iter().enumerate() {
            let Demixed { encoders, decoders } = self.solve(index, ridge, most)?;
            error +=
                (term.part_of(means) - tested * decoders * encoders.transpose()).squared_norm_l2();
        }
        Ok(error / self.total)
    }
}
