//! Tries sets of made inputs until the vectorized code has run, on all kinds of values.
//!
//! The probe runs each set first. Where it leaves an array, the array grows; where it leaves a fixed one or takes too
//! long, the sizes shrink; and where it does anything else that is undefined, the set is dropped.

use std::collections::BTreeMap;

use super::coverage::Coverage;
use super::made::{Arena, Flavor, Image, Made, Recipe, Sizes};
use super::probe::{Cell, Controls, FaultKind};
use super::protocol::Failure;
use super::reference::Reference;
use super::session::{Observed, SCALAR, Session};
use super::verification::{Set, Verification};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Scale {
    /// Long enough to time.
    Typical,
    /// A few groups and a tail.
    Short,
    /// A power of two, the same for all sizes.
    Round,
    /// All that the program's fixed arrays hold.
    Full,
    LessThanGroup,
    OneGroup,
    Large,
    /// Just beyond one of the constants that a size is compared with.
    Beyond(usize),
}

/// Every function gets these, the most telling first. The first at each scale is mild, since it settles the sizes.
const FIRST_SETS: [(Flavor, Scale); 11] = [
    (Flavor::Modest, Scale::Typical),
    (Flavor::Repeated, Scale::Short),
    (Flavor::WholeRange, Scale::Short),
    (Flavor::NearConstants, Scale::Short),
    (Flavor::NearConstants, Scale::Short),
    (Flavor::BothSigns, Scale::Short),
    (Flavor::Positive, Scale::Round),
    (Flavor::HalfRange, Scale::Short),
    (Flavor::Positive, Scale::Short),
    (Flavor::Modest, Scale::Full),
    (Flavor::Positive, Scale::LessThanGroup),
];

/// While a gap is left, these take turns, each time with another seed.
const FURTHER_SETS: [(Flavor, Scale); 11] = [
    (Flavor::NearConstants, Scale::Typical),
    (Flavor::Chained, Scale::Short),
    (Flavor::Positive, Scale::Beyond(0)),
    (Flavor::Repeated, Scale::Round),
    (Flavor::NearConstants, Scale::Short),
    (Flavor::Extreme, Scale::Short),
    (Flavor::Modest, Scale::Large),
    (Flavor::Positive, Scale::OneGroup),
    (Flavor::NearConstants, Scale::Round),
    (Flavor::WholeRange, Scale::Typical),
    (Flavor::Repeated, Scale::OneGroup),
];
const FURTHER_ROUNDS: usize = 4;

/// A file with many functions shares so many first sets among them, and so many runs of the probe for further ones.
const MOST_FIRST_SETS: usize = 120;
const MOST_FURTHER_PROBES: usize = 200;
const MOST_ATTEMPTS: usize = 32;
/// In steps and bytes. Beyond the first a set is tried only if a gap is left, and beyond the second none is.
const ENOUGH_WORK: u64 = 400_000_000;
const MOST_WORK: u64 = 2_000_000_000;
/// What a set may take, beyond what the program's constants and the user's settings ask for.
const FREE_STEPS: u64 = 30_000_000;
const FREE_BYTES: u64 = 24 << 20;
/// Of the sets that are not timed, so many bytes are kept for other builds to be held to.
const KEPT_BYTES: usize = 32 << 20;

pub struct Search<'a, 's> {
    session: &'a mut Session<'s>,
    made: &'s Made,
    coverage: &'a mut Coverage<'s>,
    verification: &'a mut Verification,
    /// The widest region's.
    width: u64,
    progress: Vec<Progress>,
    probes: usize,
    work: u64,
    dropped: usize,
}

/// What has been learnt about one callee.
#[derive(Clone, Default)]
struct Progress {
    /// A recipe that the scalar code is defined on, for each scale.
    settled: BTreeMap<Scale, Recipe>,
    passed: usize,
    most_steps: u64,
    most_bytes: u64,
    /// Why the first set that was dropped was, with its inputs.
    trouble: Option<String>,
    /// The call that is timed, in words.
    timed_call: Option<String>,
}

/// A set on which the probe came to its end.
struct Defined {
    recipe: Recipe,
    image: Image,
    probed: Observed,
    fuel: u64,
}

impl<'a, 's> Search<'a, 's> {
    pub fn new(
        session: &'a mut Session<'s>,
        made: &'s Made,
        coverage: &'a mut Coverage<'s>,
        verification: &'a mut Verification,
    ) -> Self {
        let width = session.watch.regions.iter().map(|region| region.width.into()).max().unwrap_or(1);
        let progress = vec![Progress::default(); made.callees.len()];
        Self { session, made, coverage, verification, width, progress, probes: 0, work: 0, dropped: 0 }
    }

    pub fn run(mut self) -> Result<(), Failure> {
        let callees = 0..self.made.callees.len();
        let first = FIRST_SETS.into_iter().take((MOST_FIRST_SETS / callees.len()).max(1));
        for (seed, (flavor, scale)) in (0..).zip(first) {
            for callee in callees.clone() {
                if seed == 0 || self.work < ENOUGH_WORK {
                    self.try_set(callee, seed, flavor, scale, false)?;
                }
            }
        }
        // A function may take only round sizes, and should see all kinds of values at those.
        for callee in callees.clone() {
            let settled = &self.progress[callee].settled;
            if settled.contains_key(&Scale::Round) && !settled.contains_key(&Scale::Short) {
                for (seed, (flavor, _)) in (0..).zip(FIRST_SETS).filter(|(_, set)| set.1 == Scale::Short) {
                    self.try_set(callee, seed, flavor, Scale::Round, false)?;
                }
            }
        }
        let most_probes = self.probes + MOST_FURTHER_PROBES;
        let further = (0..FURTHER_ROUNDS).flat_map(|round| FURTHER_SETS.map(|set| (round, set)));
        for (seed, (round, (flavor, scale))) in (FIRST_SETS.len() as u64..).zip(further) {
            let scale = if let Scale::Beyond(_) = scale { Scale::Beyond(round) } else { scale };
            for callee in callees.clone() {
                let is_hopeless = round > 0 && self.progress[callee].passed == 0;
                if !is_hopeless && self.needs_more(callee) && self.probes < most_probes && self.work < MOST_WORK {
                    self.try_set(callee, seed, flavor, scale, self.progress[callee].passed > 0)?;
                }
            }
        }
        self.conclude()
    }

    fn needs_more(&self, callee: usize) -> bool {
        let reached = &self.made.callees[callee].survey.functions;
        self.progress[callee].passed == 0 || self.coverage.gaps().iter().any(|gap| reached.contains(&gap.function))
    }

    /// With `only_if_new`, the other builds run only if the probe shows that the set may close a gap.
    fn try_set(
        &mut self,
        callee: usize,
        seed: u64,
        flavor: Flavor,
        scale: Scale,
        only_if_new: bool,
    ) -> Result<(), Failure> {
        let Some(Defined { recipe, image, probed, fuel }) = self.settle(callee, seed, flavor, scale)? else {
            return Ok(());
        };
        if only_if_new && !self.coverage.could_grow(&probed.cells) {
            return Ok(());
        }
        let call = format!("{}, and otherwise {}", image.calls.join("; "), flavor.in_words());
        let bytes = image.bytes.len() as u64;
        let reference = match Reference::new(self.session, image.bytes, &probed, fuel, Some(note(&call))) {
            Ok((reference, true)) => reference,
            Ok((_, false)) => {
                self.drop_set(
                    callee,
                    &format!("{SCALAR} gives results that depend on addresses, or on memory that it never wrote"),
                    &call,
                );
                return Ok(());
            }
            Err(Failure::Crash(message)) => {
                self.drop_set(callee, &message, &call);
                return Ok(());
            }
            Err(failure) => return Err(failure),
        };
        let progress = &mut self.progress[callee];
        progress.passed += 1;
        (progress.most_steps, progress.most_bytes) =
            (progress.most_steps.max(reference.steps), progress.most_bytes.max(bytes));
        self.work += 3 * (reference.steps + bytes);
        let set = self.verification.hold(self.session, self.coverage, reference, &probed.cells)?;
        self.keep(Set { recipe: Some(recipe), ..set }, callee, call);
        Ok(())
    }

    /// The first set that runs the most regions is the one to time.
    fn keep(&mut self, mut set: Set, callee: usize, call: String) {
        let sets = &mut self.verification.sets;
        let rival =
            sets.iter_mut().find(|it| it.is_timed && it.recipe.as_ref().is_some_and(|recipe| recipe.callee == callee));
        set.is_timed = rival.as_ref().is_none_or(|rival| set.regions_run > rival.regions_run);
        if set.is_timed {
            rival.into_iter().for_each(|rival| rival.is_timed = false);
            self.progress[callee].timed_call = Some(call);
        }
        let kept: usize = sets.iter().chain([&set]).map(|set| set.reference.inputs.len()).sum();
        if set.is_timed || kept <= KEPT_BYTES {
            sets.push(set);
        }
    }

    fn drop_set(&mut self, callee: usize, cause: &str, call: &str) {
        self.dropped += 1;
        self.progress[callee]
            .trouble
            .get_or_insert_with(|| format!("{cause}\nIts inputs were made up, and may be the cause: {call}."));
    }

    /// Adjusts a set until the scalar code is defined on it.
    fn settle(&mut self, callee: usize, seed: u64, flavor: Flavor, scale: Scale) -> Result<Option<Defined>, Failure> {
        let Some(sizes) = self.sizes(callee, scale) else { return Ok(None) };
        let settled = self.progress[callee].settled.get(&scale).cloned();
        let may_shrink = settled.is_none() && !self.made.callees[callee].survey.sizes.is_empty();
        let heap_bytes = if self.made.allocates { 1 << 18 } else { 0 };
        let fresh = |sizes| Recipe { callee, seed, flavor, sizes, extents: BTreeMap::new(), heap_bytes };
        let mut recipe = settled.map_or_else(|| fresh(sizes), |settled| Recipe { seed, flavor, ..settled });
        let mut trouble =
            ("the inputs would take too much memory".to_owned(), format!("{}(…)", self.made.callees[callee].name));
        for _ in 0..MOST_ATTEMPTS {
            let lighter = lighter(recipe.sizes, self.width).filter(|_| may_shrink);
            let most_bytes = self.most_bytes(callee, lighter.is_some());
            let Some(image) = Image::new(self.made, std::slice::from_ref(&recipe), most_bytes) else {
                let Some(sizes) = lighter else { break };
                recipe = fresh(sizes);
                continue;
            };
            trouble.1 = format!("{}, and otherwise {}", image.calls.join("; "), flavor.in_words());
            let fuel = self.fuel(callee);
            let probed = match self.probe(&image, fuel) {
                Err(Failure::Crash(message)) => {
                    trouble.0 = message;
                    break;
                }
                probed => probed?,
            };
            let arena = Arena::read(self.made, &probed.memory);
            let next = match self.session.fault(&probed) {
                _ if arena.wanted_bytes() > 0 => {
                    let wanted = arena.wanted_bytes().saturating_add(recipe.heap_bytes).saturating_mul(3);
                    Some(Recipe { heap_bytes: wanted, ..recipe })
                }
                Some(fault) => {
                    trouble.0 = format!("{SCALAR} {}", fault.message);
                    let [root, at] = [Cell::Root, Cell::Address].map(|cell| arena.offset_of(probed.cells.get(cell)));
                    match (fault.kind, image.grown(self.made, &recipe, root, at)) {
                        (FaultKind::OutOfBounds, Some(extents)) => Some(Recipe { extents, ..recipe }),
                        (FaultKind::OutOfBounds, None) => smaller(recipe.sizes).filter(|_| may_shrink).map(fresh),
                        // Where larger sizes have passed, the values are to blame.
                        (FaultKind::OutOfFuel, _) => lighter.filter(|_| !self.has_passed_larger(&recipe)).map(fresh),
                        (FaultKind::Other, _) => None,
                    }
                }
                None => {
                    if let Err(failure) = self.session.require_return(&probed, SCALAR) {
                        trouble.0 = failure.message().to_owned();
                        break;
                    }
                    if recipe.sizes.vector >= self.width.min(sizes.vector) {
                        self.progress[callee].settled.entry(scale).or_insert_with(|| recipe.clone());
                    }
                    return Ok(Some(Defined { recipe, image, probed, fuel }));
                }
            };
            let Some(next) = next.filter(|_| self.work < MOST_WORK) else { break };
            recipe = next;
        }
        self.drop_set(callee, &trouble.0, &trouble.1);
        Ok(None)
    }

    fn has_passed_larger(&self, recipe: &Recipe) -> bool {
        let mut settled = self.progress[recipe.callee].settled.values().map(|settled| settled.sizes);
        settled.any(|sizes| sizes.vector >= recipe.sizes.vector && sizes.other >= recipe.sizes.other)
    }

    fn probe(&mut self, image: &Image, fuel: u64) -> Result<Observed, Failure> {
        self.probes += 1;
        let probed = self.session.probe(
            &image.bytes,
            Controls { fuel, nudge: 0.0, pattern: 0 },
            self.session.harness.calls(),
        )?;
        self.work += probed.cells.get(Cell::Steps).min(fuel) + image.bytes.len() as u64;
        Ok(probed)
    }

    /// `None` if the scale means nothing for this callee.
    fn sizes(&self, callee: usize, scale: Scale) -> Option<Sizes> {
        /// By the depth of the loops. Each is a prime, so that every width leaves a tail.
        const TYPICAL: [u64; 4] = [4093, 4093, 251, 61];
        const MOST_ELEMENTS: u64 = 1 << 21;
        let survey = &self.made.callees[callee].survey;
        let uses = || survey.sizes.iter().map(|&size| &self.made.places[size].uses);
        let (typical, groups) = (TYPICAL[survey.depth.min(3) as usize], 2 * self.width.max(16) + 3);
        let sizes = |vector, other| Some(Sizes { vector, other, are_alike: false });
        match scale {
            Scale::Typical => sizes(typical.max(self.width + 3), typical),
            Scale::Short if survey.depth < 2 => sizes(groups + 256, groups + 256),
            Scale::Short => sizes(groups, 19),
            Scale::Round => {
                Some(4 * self.width.max(16)).map(|size| Sizes { vector: size, other: size, are_alike: true })
            }
            Scale::Full => {
                let limit = uses().filter_map(|uses| uses.limit).max()?;
                let fits = limit.saturating_pow(survey.depth.max(1)) <= MOST_ELEMENTS;
                fits.then_some(Sizes { vector: limit, other: limit, are_alike: true })
            }
            Scale::LessThanGroup => sizes(3, 3).filter(|_| !survey.sizes.is_empty()),
            Scale::OneGroup => sizes(self.width + 1, 3),
            Scale::Large => sizes(16 * typical.max(groups) + 1, 5),
            Scale::Beyond(turn) => {
                let mut constants: Vec<_> =
                    uses().flat_map(|uses| &uses.constants).filter_map(|&it| u64::try_from(it).ok()).collect();
                constants.retain(|&constant| constant <= MOST_ELEMENTS);
                constants.sort_by(|a, b| b.cmp(a));
                constants.dedup();
                // A size may have to be the constant itself, or to pass it by some groups.
                let size = constants.get(turn / 2)? + if turn.is_multiple_of(2) { groups } else { 0 };
                Some(Sizes { vector: size, other: if survey.depth < 2 { size } else { 19 }, are_alike: true })
            }
        }
    }

    fn fuel(&self, callee: usize) -> u64 {
        const MOST_FUEL: u64 = 1 << 36;
        let (survey, progress) = (&self.made.callees[callee].survey, &self.progress[callee]);
        let asked = survey.sizes.iter().filter_map(|&size| self.made.places[size].greatest_allowed());
        let asked =
            asked.max().map_or(0, |size| size.saturating_pow(survey.depth).saturating_mul(survey.constant_work));
        let foreseen = survey.constant_work.max(asked).saturating_mul(64).max(8 * progress.most_steps);
        let free = if progress.passed > 0 { FREE_STEPS / 16 } else { FREE_STEPS };
        foreseen.saturating_add(free).min(MOST_FUEL)
    }

    /// A set gets all the memory that there is only if nothing else is left to try.
    fn most_bytes(&self, callee: usize, can_shrink: bool) -> u64 {
        let (places, progress, most) =
            (&self.made.places, &self.progress[callee], self.session.executor.most_input_bytes());
        let asked = places.ids().map(|id| &places[id]).map(|place| {
            let count = place.length.unwrap_or(place.uses.reach).max(1).saturating_mul(place.size);
            count.saturating_add(
                place.greatest_allowed().filter(|_| place.uses.lengthens).unwrap_or(0).saturating_mul(64),
            )
        });
        let asked = asked.fold(FREE_BYTES, u64::saturating_add).max(2 * progress.most_bytes);
        if can_shrink || progress.passed > 0 { asked.min(most) } else { asked.saturating_mul(8).min(most) }
    }

    fn conclude(self) -> Result<(), Failure> {
        let passed: usize = self.progress.iter().map(|progress| progress.passed).sum();
        if passed == 0 {
            let trouble = self.progress.iter().find_map(|progress| progress.trouble.clone()).unwrap_or_default();
            return Err(Failure::Program(format!(
                "{trouble}\nNo other set that was tried did better. {HOW_TO_CHOOSE}"
            )));
        }
        for (callee, progress) in self.made.callees.iter().zip(&self.progress) {
            let is_open = progress.passed == 0
                || self.coverage.gaps().iter().any(|gap| callee.survey.functions.contains(&gap.function));
            let trouble = progress.trouble.as_ref().filter(|_| is_open).map(|trouble| trouble.replace('\n', ". "));
            self.verification
                .warnings
                .extend(trouble.map(|trouble| format!("sets for {}() were dropped: {trouble}", callee.name)));
        }
        let calls: Vec<_> = self.progress.iter().filter_map(|progress| progress.timed_call.as_deref()).collect();
        let others = match passed - calls.len() {
            0 => String::new(),
            1 => "; and 1 more seeded set".to_owned(),
            others => format!("; and {others} more seeded sets, of other sizes and values"),
        };
        let dropped = match self.dropped {
            0 => String::new(),
            1 => ". The scalar code was undefined or too slow on 1 set, which was dropped".to_owned(),
            sets => format!(". The scalar code was undefined or too slow on {sets} sets, which were dropped"),
        };
        self.verification.inputs = Some(format!("{}{others}{dropped}", calls.join("; ")));
        Ok(())
    }
}

const HOW_TO_CHOOSE: &str =
    "Choose sizes and ranges with a comment such as `// inputs: n = 1000, x = 0..1`, or add setup() and run().";

pub fn note(call: &str) -> String {
    format!("The inputs were made up: {call}.\nIf the code is never given such inputs, say so. {HOW_TO_CHOOSE}")
}

/// Sizes that take less work and memory, and still fill a group.
fn lighter(sizes: Sizes, width: u64) -> Option<Sizes> {
    const FEWEST: u64 = 4;
    let halved = |size: u64, least: u64| if sizes.are_alike { size / 2 } else { (size / 2) | 1 }.max(least).min(size);
    let vector = if sizes.other > sizes.vector / 8 && sizes.other > FEWEST {
        sizes.vector
    } else {
        halved(sizes.vector, width + 1)
    };
    Some(Sizes { vector, other: halved(sizes.other, FEWEST), ..sizes }).filter(|&lighter| lighter != sizes)
}

/// Sizes that may fit an array that cannot grow.
fn smaller(sizes: Sizes) -> Option<Sizes> {
    let less = |size: u64| if size > 128 { size / 2 } else { size * 3 / 4 };
    (sizes.vector > 2).then(|| Sizes {
        vector: less(sizes.vector),
        other: sizes.other.min(less(sizes.vector)),
        ..sizes
    })
}
