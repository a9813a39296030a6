//! What has run of the vectorized code, over all the inputs, and what has not.

use serde::{Deserialize, Serialize};

use super::made::{self, Made};
use super::probe::{Cells, PARTIAL_GROUP, WHOLE_GROUP, Watch, Watched, WatchedKind};

/// A part of the vectorized code that no input ran, so that nothing is known of its results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Gap {
    pub kind: GapKind,
    /// The function that the loop is written in.
    pub function: String,
    /// The included file that the line is in; null for the source itself.
    pub file: Option<String>,
    pub line: u32,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GapKind {
    /// None of a loop's or a function's vector code.
    Region,
    /// A group with every lane active.
    WholeGroup,
    /// The masked group after the whole ones, although the sizes left one.
    Tail,
    Store,
}

pub struct Coverage<'a> {
    watch: &'a Watch,
    made: Option<&'a Made>,
    seen: Vec<Seen>,
}

#[derive(Clone)]
struct Seen {
    /// The kinds of group.
    groups: u64,
    has_iterated: bool,
    has_left_tail: bool,
    stores: Vec<bool>,
}

impl<'a> Coverage<'a> {
    pub fn new(watch: &'a Watch, made: Option<&'a Made>) -> Self {
        let unseen = |region: &Watched| Seen {
            groups: 0,
            has_iterated: false,
            has_left_tail: false,
            stores: vec![false; region.stores.len()],
        };
        Self { watch, made, seen: watch.regions.iter().map(unseen).collect() }
    }

    /// Takes in the instrumented runs of one set of inputs. Gives the number of regions that ran a whole group.
    pub fn add(&mut self, probe: &Cells, plain: &Cells) -> usize {
        let regions = &self.watch.regions;
        let launched: Vec<_> =
            regions.iter().map(|it| it.groups.iter().fold(0, |all, &cell| all | plain.get(cell))).collect();
        let in_lanes = (0..regions.len()).filter(|&at| launched[at] != 0).fold(0, |bits, at| bits | Watch::bit(at));
        let mut whole = 0;
        for (index, (region, seen)) in regions.iter().zip(&mut self.seen).enumerate() {
            let ran_from = |callers: u64| region.callers.is_none_or(|cell| probe.get(cell) & callers != 0);
            let groups = match region.kind {
                WatchedKind::Loop if launched[index] != 0 || region.callers.is_none() => launched[index],
                // It ran as a part of another loop's vector code, which has its own account to give.
                WatchedKind::Loop if ran_from(in_lanes & !Watch::bit(index)) => WHOLE_GROUP | PARTIAL_GROUP,
                WatchedKind::Loop => 0,
                WatchedKind::SimdFunction => {
                    if ran_from(in_lanes) {
                        WHOLE_GROUP
                    } else {
                        0
                    }
                }
                WatchedKind::VectorFunction => {
                    if ran_from(Watch::ANYWHERE) {
                        WHOLE_GROUP
                    } else {
                        0
                    }
                }
            };
            let iterations = region.iterations.map_or(0, |cell| probe.get(cell));
            whole += usize::from(groups & WHOLE_GROUP != 0);
            seen.groups |= groups;
            seen.has_iterated |= iterations > 0;
            seen.has_left_tail |= region.is_counted && !iterations.is_multiple_of(region.width.into());
            for (store, has_run) in region.stores.iter().zip(&mut seen.stores) {
                *has_run |= groups != 0 && probe.get(store.cell) & Watch::bit(index) != 0;
            }
        }
        whole
    }

    /// Whether a set on which the probe found this could close a gap.
    pub fn could_grow(&self, probe: &Cells) -> bool {
        self.watch.regions.iter().zip(&self.seen).enumerate().any(|(index, (region, seen))| {
            let fills_group = region.iterations.is_some_and(|cell| probe.get(cell) >= region.width.into());
            let mut stores = region.stores.iter().zip(&seen.stores);
            fills_group && (seen.groups & WHOLE_GROUP == 0 || misses_tail(region, seen))
                || stores.any(|(store, has_run)| !has_run && probe.get(store.cell) & Watch::bit(index) != 0)
        })
    }

    pub fn gaps(&self) -> Vec<Gap> {
        let mut gaps: Vec<_> =
            self.watch.regions.iter().zip(&self.seen).flat_map(|(region, seen)| self.gaps_of(region, seen)).collect();
        gaps.sort_by(|a, b| (&a.file, a.line, &a.message).cmp(&(&b.file, b.line, &b.message)));
        gaps.dedup();
        gaps
    }

    /// The regions none of whose vector code has run.
    pub fn never_ran(&self) -> impl Iterator<Item = &'a Watched> {
        self.watch.regions.iter().zip(&self.seen).filter(|(_, seen)| seen.groups == 0).map(|(region, _)| region)
    }

    fn gaps_of(&self, region: &Watched, seen: &Seen) -> Vec<Gap> {
        let (function, line, width) = (made::shown_name(&region.function), region.location.line, region.width);
        let gap =
            |kind, line, message| Gap { kind, function: function.to_owned(), file: region.file.clone(), line, message };
        let place =
            |line: u32| region.file.as_ref().map_or(format!("line {line}"), |file| format!("line {line} of {file}"));
        let subject = format!("the loop on {}, in {function}(),", place(line));
        // The loop around a `declare simd` function is not the user's, who hears of the function instead.
        let is_drivers = region.file.is_none() && self.made.is_some_and(|made| line > made.last_line);
        let own = match (region.kind, seen.groups) {
            _ if is_drivers => None,
            (WatchedKind::SimdFunction, 0) => {
                Some((GapKind::Region, format!("{function}() never ran in the lanes of a loop")))
            }
            (WatchedKind::VectorFunction, 0) => Some((GapKind::Region, format!("{function}() never ran"))),
            (_, 0) if seen.has_iterated => Some((GapKind::Region, format!("{subject} ran only as scalar code"))),
            (_, 0) => Some((GapKind::Region, format!("{subject} never ran"))),
            (_, PARTIAL_GROUP) => {
                Some((GapKind::WholeGroup, format!("{subject} never ran a whole group of {width} lanes")))
            }
            _ => misses_tail(region, seen)
                .then(|| (GapKind::Tail, format!("{subject} never ran its last, masked group"))),
        };
        let unrun = region.stores.iter().zip(&seen.stores).filter(|(_, has_run)| !**has_run && seen.groups != 0);
        let stores = unrun.map(|(store, _)| {
            let target = store.quote.as_ref().map(|quote| format!(" to {quote}")).unwrap_or_default();
            gap(GapKind::Store, store.line, format!("the store{target} on {} never ran", place(store.line)))
        });
        own.map(|(kind, message)| gap(kind, line, message)).into_iter().chain(stores).collect()
    }
}

fn misses_tail(region: &Watched, seen: &Seen) -> bool {
    region.has_masked_tail && seen.has_left_tail && seen.groups & PARTIAL_GROUP == 0
}
