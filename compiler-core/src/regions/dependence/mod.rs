//! Dependence analysis: may the iterations of a loop run together, and if that is not certain, what would show it?
//!
//! It works on the iteration's lane function, where calls are inlined and private variables are known.

mod accesses;
mod affine;
mod guards;
mod nest;
mod pairs;
mod search;
mod wrapping;

pub use self::accesses::Access;
use self::accesses::Object;
use self::affine::{Affine, Subscripts, Symbol};
use self::guards::Range;
pub use self::guards::{Guards, Test};
pub use self::nest::Sharing;
use self::pairs::Verdict;
use super::form::Form;
use super::outline::Iteration;
use super::{Refusal, Source};
use crate::ir::{Function, Value};
use crate::lanes::Analysis;

/// More would cost a short loop all that it gains.
const MOST_TESTS: usize = 16;
/// The pairs grow with the square of this.
const MOST_ACCESSES: usize = 400;

pub struct Dependences<'a> {
    func: &'a Function,
    analysis: &'a Analysis,
    source: &'a Source<'a>,
    subscripts: Subscripts<'a>,
    pub accesses: Vec<Access>,
    /// The places in `accesses` of those that must be compared.
    distinct: Vec<usize>,
}

/// One iteration does `first`, and a later one must do `second` after it.
#[derive(Clone, Copy)]
pub struct Conflict<'a> {
    pub first: &'a Access,
    pub second: &'a Access,
    /// `None` if it could not be shown either way.
    pub distance: Option<u32>,
}

impl<'a> Dependences<'a> {
    pub fn new(form: &'a Form<'a>, iteration: &'a Iteration, analysis: &'a Analysis, source: &'a Source<'a>) -> Self {
        let subscripts = Subscripts::new(form, iteration, analysis, source.module.target);
        let accesses = accesses::collect(form, &iteration.func, analysis, &subscripts, &source.module);
        let distinct = accesses::first_and_last_of_each_kind(&accesses[..accesses.len().min(MOST_ACCESSES)]);
        Self { func: &iteration.func, analysis, source, subscripts, accesses, distinct }
    }

    /// Each pair that may touch one object and writes it, the earlier access first.
    pub fn pairs(&self) -> impl Iterator<Item = (&Access, &Access)> {
        let from = |start: usize| self.distinct[start..].iter().map(|&at| &self.accesses[at]);
        let all = from(0).enumerate().flat_map(move |(at, earlier)| from(at).map(move |later| (earlier, later)));
        all.filter(|(a, b)| (a.is_store || b.is_store) && a.object.may_be(b.object))
    }

    fn judge<'b>(&self, earlier: &'b Access, later: &'b Access) -> Result<Option<Test>, Conflict<'b>> {
        match pairs::judge(earlier, later, |access| self.range(access)) {
            Verdict::Independent => Ok(None),
            Verdict::If(test) => Ok(Some(test)),
            Verdict::Distance(distance, true) => {
                Err(Conflict { first: later, second: earlier, distance: Some(distance) })
            }
            Verdict::Distance(distance, false) => {
                Err(Conflict { first: earlier, second: later, distance: Some(distance) })
            }
            Verdict::Unknown => Err(Conflict { first: later, second: earlier, distance: None }),
        }
    }

    fn is_too_large(&self) -> bool {
        self.accesses.len() > MOST_ACCESSES
    }

    /// The pairs that no run-time test can clear.
    pub fn conflicts(&self) -> impl Iterator<Item = Conflict<'_>> {
        self.pairs().filter_map(|(earlier, later)| self.judge(earlier, later).err())
    }

    /// The proved conflict at the shortest distance. One in an inner loop may only be a bound.
    pub fn nearest(&self) -> Option<Conflict<'_>> {
        self.conflicts().filter(|conflict| conflict.distance.is_some()).min_by_key(|conflict| conflict.distance)
    }

    /// For a loop of which nothing is promised: the tests that make it safe, up to the [nearest](Self::nearest) distance.
    pub fn tests(&self) -> Result<Vec<Test>, Refusal> {
        if self.is_too_large() {
            return Err(
                Refusal::new(self.func.span, "it has too many loads and stores to compare them all").with_promise()
            );
        }
        if let Some(conflict) = self
            .conflicts()
            .filter(|conflict| conflict.distance.is_none_or(|distance| distance < 2))
            .max_by_key(|conflict| conflict.distance)
        {
            return Err(self.refusal(conflict));
        }
        let tests = Test::fewest(self.pairs().filter_map(|(earlier, later)| self.judge(earlier, later).ok()?));
        if tests.len() > MOST_TESTS {
            let refusal = Refusal::new(
                self.func.span,
                format!("its arrays might overlap in {} ways, which is too many to test", tests.len()),
            );
            return Err(refusal.with_promise().with_help("declare the pointers `restrict`"));
        }
        Ok(tests)
    }

    /// For a loop with an early exit: the loads that will run ahead, if all of it can.
    pub fn streams(&self) -> Result<Vec<guards::Stream>, Refusal> {
        search::check(self.func, self.analysis, &self.accesses, &self.source.module)
    }

    /// Whether the iterations may run in any order, given that distinct pointers are promised not to overlap.
    pub fn allow_any_order(&self) -> bool {
        let is_own_element = |(a, b): (&Access, &Access)| {
            let gap = a.address.as_ref().zip(b.address.as_ref()).and_then(|(a, b)| b.minus(a)?.as_constant());
            let stride = a.stride().and_then(|stride| stride.as_constant());
            let is_flat = a.address.iter().flat_map(Affine::symbols).all(|symbol| !matches!(symbol, Symbol::Inner(_)));
            gap.zip(stride).is_some_and(|(gap, stride)| is_flat && (gap + b.bytes).max(a.bytes - gap) <= stride.abs())
        };
        let is_promised = |(a, b): (&Access, &Access)| {
            a.object != b.object && a.object != Object::Unknown && b.object != Object::Unknown
        };
        !self.is_too_large() && self.pairs().all(|pair| is_promised(pair) || is_own_element(pair))
    }

    fn range(&self, access: &Access) -> Option<Range> {
        let whole_global = || {
            let Object::Global(id) = access.object else { return None };
            let bytes = i64::try_from(self.source.module.globals[id].size).ok().filter(|&bytes| bytes > 0)?;
            Some(Range { start: Affine::symbol(Symbol::Global(id)), steps: Vec::new(), bytes })
        };
        access.address.as_ref().and_then(|address| self.range_of(address, access.bytes)).or_else(whole_global)
    }

    fn range_of(&self, address: &Affine, bytes: i64) -> Option<Range> {
        let mut changing: Vec<_> = address.symbols().filter(|symbol| symbol.changes()).collect();
        changing.sort();
        changing.dedup();
        let steps = changing.into_iter().map(|symbol| {
            let count = if let Symbol::Inner(id) = symbol { Some(self.subscripts.last_iteration(id)?) } else { None };
            Some((address.coefficient(symbol), count))
        });
        let start = address.filtered(|product| !product.iter().any(|symbol| symbol.changes()));
        Some(Range { start, steps: steps.collect::<Option<_>>()?, bytes })
    }

    fn quote(&self, inst: Value) -> String {
        self.source.quote(self.func, inst)
    }

    pub fn refusal(&self, Conflict { first, second, distance }: Conflict) -> Refusal {
        let verb = |access: &Access| if access.is_store { "writes" } else { "reads" };
        let (a, b) = (self.quote(first.inst), self.quote(second.inst));
        let span = self.func[if first.is_store { first.inst } else { second.inst }].span;
        let is_fixed = first.stride().is_some_and(|stride| stride.as_constant() == Some(0)) && !first.in_inner_loop;
        let mut in_turn = vec![format!("{} {b}", verb(second)), format!("{} {a}", verb(first))];
        in_turn.dedup();
        let may_touch = || {
            let reason = format!("one iteration {} {a}, and a later one may touch the same place as {b}", verb(first));
            Refusal::new(span, reason).with_promise()
        };
        let refusal = match distance {
            Some(_) if is_fixed => Refusal::new(span, format!("every iteration {}", in_turn.join(" and ")))
                .with_help("keep it in a local variable during the loop, or declare it inside the loop if each iteration has its own"),
            // Across inner loops a distance is only a bound.
            Some(_) if first.in_inner_loop || second.in_inner_loop => may_touch(),
            Some(distance) => {
                let later = if distance == 1 { "the next iteration".to_owned() } else { format!("the iteration {distance} later") };
                Refusal::new(span, format!("one iteration {} {a}, and {later} {} the same place as {b}", verb(first), verb(second)))
                    .with_help("write the results to another array, if the iterations are not meant to see each other's")
            }
            None if first.object == second.object && first.object != Object::Unknown => may_touch(),
            None => Refusal::new(span, format!("{a} and {b} may overlap, and their addresses do not follow the counter, so no test can tell"))
                .with_promise()
                .with_help("declare the pointers `restrict`"),
        };
        refusal.with_dependence(self.func[first.inst].span, self.func[second.inst].span, distance)
    }
}

impl Test {
    pub fn fewest(all: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut tests = Vec::<Self>::new();
        for test in all {
            if !tests.iter_mut().any(|known| known.absorb(&test)) {
                tests.push(test);
            }
        }
        tests
    }

    /// Makes this test cover `other` too, if that takes no more work.
    fn absorb(&mut self, other: &Self) -> bool {
        match (&mut *self, other) {
            (Self::FitsIn32Bits(a), Self::FitsIn32Bits(b)) => a.absorb(b).is_some(),
            (Self::Apart(a, b), Self::Apart(c, d)) => [(c, d), (d, c)].into_iter().any(|(c, d)| {
                let (mut first, mut second) = (a.clone(), b.clone());
                let fits = first.absorb(c).and(second.absorb(d)).is_some() && !first.always_meets(&second);
                if fits {
                    (*a, *b) = (first, second);
                }
                fits
            }),
            _ => self == other,
        }
    }
}
