//! Builds a program once for each alternative to its loops' plans, and says which was the fastest.
//!
//! An alternative is built from the source with its pragma written in, so the pragma that is printed is the one that
//! was measured. One loop changes at a time.

use std::collections::BTreeSet;
use std::time::Instant;

use compiler_core::report::{Location, Plan, Region, Report};
use compiler_core::{Language, Options, Verification};

use crate::error::Error;
use crate::executor::{Entrant, Processes};
use crate::limits::Limits;
use crate::measurement::{Trial, Tuning};
use crate::subject::{Setting, Subject, Variant};
use crate::workload::Workload;
use crate::{emit, statistics};

/// The loops that are tuned, the marked ones first.
const MOST_LOOPS: usize = 4;
/// A smaller gain may come from where the code happens to lie, and is not worth a pragma.
const LEAST_GAIN: f64 = 1.03;

/// What to compile for one alternative.
struct Recipe {
    setting: Setting,
    source: String,
    width: Option<u32>,
}

impl Workload {
    /// Adds the alternatives to the plans in `report`, which [`Workload::bench`] then verifies and times. It builds
    /// no more of them once half the time limit has passed.
    pub fn tune(&mut self, options: &Options, report: &Report, limits: Limits) -> Result<(), Error> {
        let (mut subjects, recipes): (Vec<_>, Vec<_>) = match options.language {
            Language::C => self.loops_to_tune(report),
            _ => self.widths_to_try(options, report).into_iter().collect(),
        }
        .into_iter()
        .unzip();

        // The loops take turns, so that each has its likeliest alternatives if time runs out.
        let mut queue = Vec::new();
        for (subject, recipes) in recipes.into_iter().enumerate() {
            queue.extend(recipes.into_iter().enumerate().map(|(turn, recipe)| (turn, subject, recipe)));
        }
        queue.sort_by_key(|&(turn, subject, _)| (turn, subject));

        let (end, wanted) = (Instant::now() + limits.time / 2, queue.len());
        for (built, (_, subject, Recipe { setting, source, width })) in queue.into_iter().enumerate() {
            if Instant::now() > end {
                self.warnings.push(format!("there was time to build only {built} of the {wanted} alternatives"));
                break;
            }
            let mut options = options.clone();
            options.width = width.or(options.width);
            let Ok(program) = self.verifier.build(&source, &options) else {
                self.warnings.push(format!("`{}` is left out: the source does not compile with it", setting.text));
                continue;
            };
            let (object, variants) = (emit::loadable(&program, limits)?, &mut subjects[subject].variants);
            if object != self.vector && variants.iter().all(|other| other.object != object) {
                variants.push(Variant { setting, object });
            }
        }
        subjects.retain(|subject| !subject.variants.is_empty());
        if subjects.is_empty() {
            self.warnings.push("there is nothing to tune: no vectorized loop has an alternative to its plan".into());
        }
        self.subjects = subjects;
        Ok(())
    }

    fn loops_to_tune(&mut self, report: &Report) -> Vec<(Subject, Vec<Recipe>)> {
        let mut loops = Vec::new();
        for (region, plan) in report.regions.iter().filter_map(|region| Some((region, region.plan.as_ref()?))) {
            let line = region.location.line;
            match loop_keyword(&self.verifier.harness().source, region.location) {
                _ if loops.len() == MOST_LOOPS => {
                    self.warnings.push(format!("only {MOST_LOOPS} loops are tuned; the next is on line {line}"));
                    break;
                }
                _ if region.file.is_some() => {
                    let file = region.file.as_deref().unwrap_or_default();
                    self.warnings
                        .push(format!("the loop on line {line} of {file} is not tuned: it is in an included file"))
                }
                Some(keyword) => {
                    loops.push(pragmas_to_try(self.verifier.harness().source.split_at(keyword), region, plan))
                }
                None => self.warnings.push(format!("the loop on line {line} is not tuned: it comes from a macro")),
            }
        }
        loops
    }

    fn widths_to_try(&self, options: &Options, report: &Report) -> Option<(Subject, Vec<Recipe>)> {
        let vectorized = report.regions.iter().filter(|region| region.vectorized && options.width.is_none());
        let near = vectorized.flat_map(|region| [region.width / 4, region.width / 2, region.width, 2 * region.width]);
        let widths: BTreeSet<_> = near.filter(|width| (2..=compiler_core::MAX_WIDTH).contains(width)).collect();
        let setting = |text| Setting { text, estimate: None };
        let recipe = |&width| Recipe {
            setting: setting(format!("--width {width}")),
            source: self.verifier.harness().source.clone(),
            width: Some(width),
        };
        let subject =
            Subject { function: None, line: None, planned: setting("no --width".into()), variants: Vec::new() };
        (!widths.is_empty()).then(|| (subject, widths.iter().map(recipe).collect()))
    }

    /// A loop that never ran has no plan that could be timed.
    fn subjects_that_ran<'a>(&'a self, verification: &Verification) -> impl Iterator<Item = &'a Subject> {
        self.subjects.iter().filter(|subject| subject.line.is_none_or(|line| !verification.idle_lines.contains(&line)))
    }

    /// Enters the alternatives' builds, in the order that [`Workload::rank`] expects. One that is wrong fails the
    /// benchmark.
    pub(crate) fn enter_alternatives(
        &self,
        processes: &mut Processes,
        verification: &mut Verification,
    ) -> Result<(), Error> {
        let variants: Vec<_> = self.subjects_that_ran(verification).flat_map(|subject| &subject.variants).collect();
        for Variant { setting, object } in variants {
            let build =
                processes.enter(Entrant { name: "lanewise", compiler: self.compiler.clone(), object: object.clone() });
            self.verifier.confirm(
                verification,
                processes,
                build,
                &format!("the vector code with `{}`", setting.text),
            )?;
        }
        Ok(())
    }

    /// Each round has the scalar code's time, the plan's, and at its end those of the alternatives.
    pub(crate) fn rank(&self, verification: &Verification, rounds: &[Vec<f64>]) -> Vec<Tuning> {
        const PLANNED: usize = 1;
        let alternatives: usize = self.subjects_that_ran(verification).map(|subject| subject.variants.len()).sum();
        let mut columns = rounds[0].len() - alternatives..;
        let ratio = |over: usize, of: usize| statistics::median(rounds.iter().map(|round| round[over] / round[of]));
        let rank = |subject: &Subject| {
            let variants = subject.variants.iter().map(|variant| &variant.setting).zip(&mut columns);
            let mut timed: Vec<_> = variants.chain([(&subject.planned, PLANNED)]).collect();
            timed.sort_by(|a, b| ratio(0, b.1).median.total_cmp(&ratio(0, a.1).median));
            let wins = |column| {
                let gain = ratio(PLANNED, column);
                column == PLANNED || gain.low > 1.0 && gain.median >= LEAST_GAIN
            };
            let trial = |&(setting, column): &(&Setting, usize)| Trial {
                setting: setting.text.clone(),
                planned: column == PLANNED,
                estimate: setting.estimate,
                seconds: statistics::median(rounds.iter().map(|round| round[column])),
                speedup: ratio(0, column),
            };
            Tuning {
                function: subject.function.clone(),
                line: subject.line,
                winner: timed.iter().position(|&(_, column)| wins(column)).unwrap_or_default(),
                trials: timed.iter().map(trial).collect(),
            }
        };
        self.subjects_that_ran(verification).map(rank).collect()
    }
}

/// The source is split at the loop's keyword. `_Pragma` keeps the lines as they are.
fn pragmas_to_try((before, after): (&str, &str), region: &Region, plan: &Plan) -> (Subject, Vec<Recipe>) {
    let setting = |clauses: &str, estimate| Setting { text: format!("#pragma lanewise {clauses}"), estimate };
    let recipes = plan.alternatives.iter().filter(|it| it.other_loop.is_none()).map(|it| Recipe {
        setting: setting(&it.clauses, it.estimate),
        source: format!("{before}_Pragma(\"lanewise {}\") {after}", it.clauses),
        width: None,
    });
    let subject = Subject {
        function: Some(region.function.clone()),
        line: Some(region.location.line),
        planned: setting(&plan.clauses, Some(plan.estimate)),
        variants: Vec::new(),
    };
    (subject, recipes.collect())
}

/// The offset of a place in the source, if a loop's keyword stands there.
fn loop_keyword(source: &str, place: Location) -> Option<usize> {
    let line: usize = source.split_inclusive('\n').take(place.line.checked_sub(1)? as usize).map(str::len).sum();
    let at = line + source[line..].char_indices().nth(place.column.checked_sub(1)? as usize)?.0;
    let word = source[at..].split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    matches!(word, "for" | "while" | "do").then_some(at)
}

impl Tuning {
    /// What was tuned, as a heading.
    pub fn subject(&self) -> String {
        match self.function.as_ref().zip(self.line) {
            Some((function, line)) => format!("Loop in {function}(), line {line}"),
            None => "The width of all loops".to_owned(),
        }
    }

    /// A sentence on the winner, and the setting that it introduces, if one is needed.
    pub fn advice(&self) -> (String, Option<&str>) {
        let planned = self.trials.iter().find(|trial| trial.planned);
        let Some((winner, planned)) = self.trials.get(self.winner).zip(planned) else { return (String::new(), None) };
        let place = self.line.map_or("pass".to_owned(), |line| format!("put this just above line {line}"));
        if winner.planned {
            let fixed = self.line.map(|_| &*winner.setting);
            let how = fixed.map_or(".".to_owned(), |_| format!(". To fix it in the source, {place}:"));
            return (format!("Nothing is clearly faster than the plan{how}"), fixed);
        }
        let gain = winner.speedup.median / planned.speedup.median;
        (format!("For {gain:.2} times the speed of the plan, {place}:"), Some(&winner.setting))
    }
}

impl Trial {
    /// The setting, without what all pragmas start with.
    pub fn label(&self) -> &str {
        self.setting.trim_start_matches("#pragma lanewise ")
    }
}
