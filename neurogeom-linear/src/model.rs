//! The classifiers, with their settings.

use crate::error::{Result, check_option, check_positive};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Model {
    SquaredHinge { cost: f64 },
    Hinge { cost: f64 },
    Logistic { cost: f64 },
    Ridge { penalty: f64 },
    Lda { shrinkage: Option<f64> },
    Centroid,
    Correlation,
}

impl Model {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::SquaredHinge { cost } | Self::Hinge { cost } | Self::Logistic { cost } => {
                let is_allowed = (1e-12..=1e12).contains(&cost);
                check_option("the cost C", cost, is_allowed, "from 1e-12 to 1e12")
            }
            Self::Ridge { penalty } => check_positive("the ridge penalty", penalty),
            Self::Lda { shrinkage: Some(gamma) } => {
                let is_allowed = gamma > 0.0 && gamma <= 1.0;
                check_option("the shrinkage", gamma, is_allowed, "above 0 and at most 1")
            }
            Self::Lda { shrinkage: None } | Self::Centroid | Self::Correlation => Ok(()),
        }
    }
}
