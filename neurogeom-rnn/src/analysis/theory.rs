//! The linear theory of Stroud et al. (2025), Appendix 1.

use std::f64::consts::{E, PI, SQRT_2};

use statrs::function::erf::erfc;

use crate::error::{Result, check_positive};

/// How strongly a noisy linear code should represent a feature, when activity has a cost (Stroud et al., 2025).
///
/// Responses are μ ± d_rel/2 + e d_irr/2 + σ ξ, with e and ξ standard normal. Below, `relevant` is γ = |d_rel|,
/// `irrelevant` is α = |d_irr|, and `cosine` is the cosine β between them.
///
/// ```
/// use neurogeom_rnn::analysis::LinearTheory;
///
/// assert!((LinearTheory::new(0.255, 0.02525)?.best_strength() - 1.403642).abs() < 1e-6);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearTheory {
    noise: f64,
    cost: f64,
}

impl LinearTheory {
    /// The theory for noise σ and cost λ.
    ///
    /// # Errors
    /// If either is not positive.
    pub fn new(noise: f64, cost: f64) -> Result<Self> {
        check_positive("the noise", noise)?;
        check_positive("the cost", cost)?;
        Ok(Self { noise, cost })
    }

    /// The best decoder's mean log odds, M = γ²/(2σ²) · (1 − α²β²/(4σ² + α²)).
    pub fn log_odds(&self, relevant: f64, irrelevant: f64, cosine: f64) -> f64 {
        let lost = (irrelevant * cosine).powi(2) / (4.0 * self.noise.powi(2) + irrelevant.powi(2));
        (relevant / self.noise).powi(2) / 2.0 * (1.0 - lost)
    }

    /// That decoder's accuracy, Φ(√(M/2)).
    pub fn accuracy(&self, relevant: f64, irrelevant: f64, cosine: f64) -> f64 {
        erfc(-(self.log_odds(relevant, irrelevant, cosine) / 2.0).sqrt() / SQRT_2) / 2.0
    }

    /// The mean of |r|², which is |μ|² + N σ² + (γ² + α²)/4; `baseline` is |μ|.
    pub fn metabolic_cost(
        &self,
        relevant: f64,
        irrelevant: f64,
        baseline: f64,
        units: usize,
    ) -> f64 {
        baseline.powi(2)
            + units as f64 * self.noise.powi(2)
            + (relevant.powi(2) + irrelevant.powi(2)) / 4.0
    }

    /// Accuracy less λ times the part of the metabolic cost that depends on the code.
    pub fn objective(&self, relevant: f64, irrelevant: f64, cosine: f64) -> f64 {
        self.accuracy(relevant, irrelevant, cosine)
            - self.cost * self.metabolic_cost(relevant, irrelevant, 0.0, 0)
    }

    /// The γ that maximises the objective, 2σ √w with w = W₀(1/(8π λ² σ⁴)). The best α is 0.
    pub fn best_strength(&self) -> f64 {
        2.0 * self.noise * self.lambert().sqrt()
    }

    /// The noise at which the best γ is largest, (8π λ² e)^(−1/4).
    pub fn critical_noise(&self) -> f64 {
        (8.0 * PI * E * self.cost.powi(2)).powf(-0.25)
    }

    /// The objective's second derivatives in γ and in α at the optimum, with β = 0: −λ(1 + w)/2 and −λ/2.
    pub fn curvatures(&self) -> (f64, f64) {
        (-self.cost * (1.0 + self.lambert()) / 2.0, -self.cost / 2.0)
    }

    /// The objective's second derivative in the cosine β, at β = 0 and the best γ, when the irrelevant strength is
    /// α: −φ(√w) √w α²/(4σ² + α²), with φ the normal density. The paper expects more overlap where it is flatter.
    pub fn overlap_curvature(&self, irrelevant: f64) -> f64 {
        let w = self.lambert();
        let density = (-w / 2.0).exp() / (2.0 * PI).sqrt();
        -density * w.sqrt() * irrelevant.powi(2) / (4.0 * self.noise.powi(2) + irrelevant.powi(2))
    }

    /// Newton's method on u = ln w, which cannot overflow: eᵘ + u = ln x is convex, and the start is above the root.
    fn lambert(&self) -> f64 {
        let log = -(8.0 * PI).ln() - 2.0 * self.cost.ln() - 4.0 * self.noise.ln();
        (0..40)
            .fold(if log > 1.0 { log.ln() } else { log }, |u, _| {
                u - (u.exp() + u - log) / (u.exp() + 1.0)
            })
            .exp()
    }
}
