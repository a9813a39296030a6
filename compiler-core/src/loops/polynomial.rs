//! Polynomials with integer coefficients, which is what subscripts such as `(y + 1) * width + x` are.

use std::collections::BTreeMap;

/// Each product of symbols, sorted, with its coefficient. None is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial<S>(BTreeMap<Vec<S>, i64>);

impl<S: Copy + Ord> Polynomial<S> {
    const MOST_TERMS: usize = 24;
    const HIGHEST_DEGREE: usize = 5;

    pub fn constant(value: i64) -> Self {
        Self((value != 0).then_some((Vec::new(), value)).into_iter().collect())
    }

    pub fn symbol(symbol: S) -> Self {
        Self(BTreeMap::from([(vec![symbol], 1)]))
    }

    /// `None` if a coefficient overflows or the result is too large to be of use.
    fn from_terms(terms: impl IntoIterator<Item = Option<(Vec<S>, i64)>>) -> Option<Self> {
        let mut sum = BTreeMap::new();
        for term in terms {
            let (product, coefficient) = term.filter(|(product, _)| product.len() <= Self::HIGHEST_DEGREE)?;
            let total: &mut i64 = sum.entry(product).or_default();
            *total = total.checked_add(coefficient).filter(|&total| total != i64::MIN)?;
        }
        sum.retain(|_, coefficient| *coefficient != 0);
        (sum.len() <= Self::MOST_TERMS).then_some(Self(sum))
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[S], i64)> {
        self.0.iter().map(|(product, &coefficient)| (&product[..], coefficient))
    }

    pub fn symbols(&self) -> impl Iterator<Item = S> + '_ {
        self.0.keys().flatten().copied()
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        Self::from_terms(self.0.clone().into_iter().chain(other.0.clone()).map(Some))
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.scaled(-1)?)
    }

    pub fn scaled(&self, factor: i64) -> Option<Self> {
        self.times(&Self::constant(factor))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        Self::from_terms(self.terms().flat_map(|(a, x)| {
            other.terms().map(move |(b, y)| {
                let mut product = [a, b].concat();
                product.sort();
                Some((product, x.checked_mul(y)?))
            })
        }))
    }

    pub fn constant_term(&self) -> i64 {
        self.0.get(&Vec::new()).copied().unwrap_or(0)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.symbols().next().is_none().then(|| self.constant_term())
    }

    pub fn filtered(&self, keep: impl Fn(&[S]) -> bool) -> Self {
        Self(
            self.0
                .iter()
                .filter(|(product, _)| keep(product))
                .map(|(product, &coefficient)| (product.clone(), coefficient))
                .collect(),
        )
    }

    /// What `symbol` is multiplied by, in the terms that have it.
    pub fn coefficient(&self, symbol: S) -> Self {
        let without = |(product, coefficient): (&[S], i64)| {
            let at = product.iter().position(|&own| own == symbol)?;
            Some(([&product[..at], &product[at + 1..]].concat(), coefficient))
        };
        Self(self.terms().filter_map(without).collect())
    }

    /// The integer that `unit` must be multiplied by to give this, if there is one.
    pub fn ratio_to(&self, unit: &Self) -> Option<i64> {
        let (product, coefficient) = unit.0.last_key_value()?;
        let ratio = self.0.get(product).copied().unwrap_or(0) / coefficient;
        (unit.scaled(ratio)? == *self).then_some(ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::Polynomial;

    #[test]
    fn two_spellings_of_a_subscript_differ_by_a_row() {
        let [x, y, width] = ['x', 'y', 'w'].map(Polynomial::symbol);
        let below = y.plus(&Polynomial::constant(1)).and_then(|row| row.times(&width)?.plus(&x)).unwrap();
        let here = x.plus(&width.times(&y).unwrap()).unwrap();
        assert_eq!(below.minus(&here), Some(width.clone()));
        assert_eq!(below.coefficient('y'), width);
        assert_eq!(width.scaled(-8).unwrap().ratio_to(&width.scaled(4).unwrap()), Some(-2));
        assert_eq!(below.ratio_to(&width), None);
    }

    #[test]
    fn an_overflowing_coefficient_gives_no_answer() {
        assert_eq!(Polynomial::symbol('x').scaled(i64::MAX).and_then(|large| large.scaled(2)), None);
    }
}
