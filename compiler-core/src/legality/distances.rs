//! The dependence test: how many iterations apart two accesses can touch the same byte.
//!
//! Each question about the order of memory comes down to this: whether a group may run two accesses in turn, whether
//! iterations may run in any order, whether a loop may be split, and whether an access may move past another.

/// Of two accesses `a` and `b`, each `d` for which `a` in iteration `i + d` meets `b` in iteration `i`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distances {
    least: i128,
    greatest: i128,
}

impl Distances {
    const NONE: Self = Self { least: 1, greatest: 0 };
    const ALL: Self = Self { least: -i128::MAX, greatest: i128::MAX };

    /// Within an iteration, `b` starts `gap` bytes after `a`. Both move by `stride` from one iteration to the next.
    pub fn of(gap: i64, stride: i64, [a_bytes, b_bytes]: [i64; 2]) -> Self {
        // They meet where `a` has moved by an amount between these two.
        let nearest = i128::from(gap) - i128::from(a_bytes) + 1;
        let farthest = i128::from(gap) + i128::from(b_bytes) - 1;
        if stride == 0 {
            return if (nearest..=farthest).contains(&0) { Self::ALL } else { Self::NONE };
        }
        let step = i128::from(stride).abs();
        let rising = Self { least: -(-nearest).div_euclid(step), greatest: farthest.div_euclid(step) };
        if stride > 0 { rising } else { rising.reversed() }
    }

    /// With the parts of `a` and `b` exchanged.
    pub fn reversed(self) -> Self {
        Self { least: -self.greatest, greatest: -self.least }
    }

    pub fn is_empty(self) -> bool {
        self.least > self.greatest
    }

    pub fn contains(self, distance: i64) -> bool {
        (self.least..=self.greatest).contains(&distance.into())
    }

    /// The fewest iterations after `b` that `a` meets it.
    pub fn least_positive(self) -> Option<u32> {
        let least = Some(self.least.max(1)).filter(|&least| least <= self.greatest)?;
        Some(u32::try_from(least).unwrap_or(u32::MAX))
    }

    /// Whether no two different iterations meet.
    pub fn stays_in_iteration(self) -> bool {
        self.least_positive().is_none() && self.reversed().least_positive().is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::Distances;

    #[test]
    fn the_distances_are_those_at_which_some_byte_is_shared() {
        for (gap, stride) in (-20..=20).flat_map(|gap| (-9..=9).map(move |stride| (gap, stride))) {
            for sizes @ [a_bytes, b_bytes] in [[1, 1], [4, 4], [8, 2], [1, 8]] {
                let distances = Distances::of(gap, stride, sizes);
                let meets = |d: i64| (0..a_bytes).any(|byte| (gap..gap + b_bytes).contains(&(d * stride + byte)));
                assert!((-40..=40).all(|d| distances.contains(d) == meets(d)), "{gap} {stride} {sizes:?}");
                assert_eq!(distances.least_positive(), (1..=40).find(|&d| meets(d.into())));
                assert_eq!(distances.stays_in_iteration(), (-40..=40).all(|d| d == 0 || !meets(d)));
            }
        }
    }
}
