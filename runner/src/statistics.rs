//! The median of some samples, with a confidence interval that assumes nothing of their distribution.

use crate::measurement::Interval;

/// With fewer, not even the smallest and the largest enclose the true median 95 times in 100.
pub const FEWEST_SAMPLES: usize = 6;

/// Needs at least one sample, and under a thousand.
pub fn median(samples: impl Iterator<Item = f64>) -> Interval {
    let mut sorted: Vec<_> = samples.collect();
    sorted.sort_by(f64::total_cmp);
    let (count, outside) = (sorted.len(), samples_outside(sorted.len()));
    let median = f64::midpoint(sorted[(count - 1) / 2], sorted[count / 2]);
    Interval { median, low: sorted[outside], high: sorted[count - 1 - outside] }
}

/// The number of samples below the true median is binomial. This is the most that can be dropped from each end while
/// the chance of dropping the median with them stays within 2.5%.
fn samples_outside(count: usize) -> usize {
    let mut chance = 0.5_f64.powi(count as i32);
    let mut at_most = chance;
    let within = (1..count).take_while(|&below| {
        chance *= (count + 1 - below) as f64 / below as f64;
        at_most += chance;
        at_most <= 0.025
    });
    within.count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_has_the_ranks_of_the_sign_test() {
        for (count, low, high) in [(6, 1.0, 6.0), (10, 2.0, 9.0), (20, 6.0, 15.0), (100, 40.0, 61.0)] {
            let interval = median((1..=count).rev().map(f64::from));
            assert_eq!(interval, Interval { median: f64::from(count + 1) / 2.0, low, high });
        }
    }
}
