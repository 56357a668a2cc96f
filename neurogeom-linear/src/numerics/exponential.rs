//! The exponential without calls or branches, so that it uses vector instructions.

use std::f64::consts::LOG2_E;

use neurogeom_stats::numerics::vectorised;

/// Replaces each x by eˣ, to within rounding. An x beyond ±700 counts as ±700.
pub(crate) fn exponentiate(values: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for value in values {
                *value = exp(*value);
            }
        },
    );
}

/// eˣ = 2ᵏ eᶠ, with k the integer nearest to x / ln 2, and eᶠ from its series.
#[inline(always)]
fn exp(x: f64) -> f64 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUND: f64 = 1.5 * (1_u64 << 52) as f64;
    // ln 2 in two parts, of which the first times k is exact.
    const LN_2_HIGH: f64 = 0.693_145_751_953_125;
    const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
    const INVERSE_FACTORIALS: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut power = 1;
        while power < terms.len() {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };

    let x = x.clamp(-700.0, 700.0);
    let rounded = x.mul_add(LOG2_E, ROUND);
    let k = rounded - ROUND;
    let f = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let mut series = 0.0_f64;
    for term in INVERSE_FACTORIALS.into_iter().rev() {
        series = series.mul_add(f, term);
    }
    series * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_the_standard_exponential() {
        let arguments: Vec<f64> = (-7000..7000).map(|step| f64::from(step) * 0.099_97).collect();
        let mut values = arguments.clone();
        super::exponentiate(&mut values);
        for (argument, value) in arguments.into_iter().zip(values) {
            approx::assert_relative_eq!(value, argument.exp(), epsilon = 0.0, max_relative = 5e-16);
        }
    }
}
