//! Why a region stays scalar, in words.

use indexmap::IndexMap;

use super::words;
use crate::diagnostic::Diagnostic;
use crate::options::Language;
use crate::remark::{
    Dependence, Effect, Evidence, Loss, Obstacle, Reason, Refusal, Touch, Warning, WidthLimit, WidthReason,
};
use crate::report::{self, ObstacleKind};
use crate::source::{Sources, Span};

/// More would bury the first.
const MOST_OBSTACLES: usize = 12;

/// What the wording needs to know of the region.
#[derive(Clone, Copy)]
pub struct Speaker<'a> {
    pub sources: &'a Sources,
    pub language: Language,
    pub region: Span,
    /// Whether it is a loop that combinators have been fused into.
    pub is_fused: bool,
}

impl Speaker<'_> {
    pub fn obstacles(self, refusal: &Refusal) -> Vec<report::Obstacle> {
        let line = |span: &Span| self.sources.line(*span);
        let (kind, text) = match refusal {
            Refusal::Illegal(obstacles) => return self.distinct(obstacles),
            Refusal::Unprofitable(why) => (ObstacleKind::Cost, loss(*why)),
            Refusal::InLanesOf(outer) => {
                (ObstacleKind::InOtherLanes, format!("it runs in the lanes of the loop on line {}", line(outer)))
            }
            Refusal::OnlyCalledInLanes => {
                (ObstacleKind::InOtherLanes, "it runs only in the lanes of the vectorized loops that call it".into())
            }
            Refusal::InnerInstead(inner) => {
                (ObstacleKind::OtherLoop, format!("the loop on line {} inside it is vectorized instead", line(inner)))
            }
            Refusal::PartOfTile => (ObstacleKind::OtherLoop, "it is part of a tensorized nest".into()),
            Refusal::Vanished => {
                let ways = "it is unrolled whole, is never reached, never repeats, or has a jump into its body";
                (ObstacleKind::NoLoop, format!("no loop is left of it: {ways}"))
            }
        };
        vec![report::Obstacle { kind, location: self.sources.locate(self.region), text }]
    }

    fn distinct(self, obstacles: &[Obstacle]) -> Vec<report::Obstacle> {
        let mut by_text = IndexMap::new();
        obstacles.iter().for_each(|obstacle| _ = by_text.entry(self.text(obstacle)).or_insert(obstacle));
        let mut told: Vec<_> = by_text.into_iter().map(|(text, obstacle)| self.obstacle(obstacle, text)).collect();
        if told.len() > MOST_OBSTACLES {
            let untold = told.len() - MOST_OBSTACLES + 1;
            told.truncate(MOST_OBSTACLES);
            told[MOST_OBSTACLES - 1].text = format!("there are {untold} more obstacles, starting here");
        }
        told
    }

    /// All obstacles in one sentence, each with its line if that is not the region's own.
    pub fn reason(self, obstacles: &[report::Obstacle]) -> String {
        let with_line = |obstacle: &report::Obstacle| match obstacle.location.line {
            line if line == self.sources.line(self.region) => obstacle.text.clone(),
            line => format!("{} (line {line})", obstacle.text),
        };
        obstacles.iter().map(with_line).collect::<Vec<_>>().join("; ")
    }

    fn obstacle(self, Obstacle { span, reason }: &Obstacle, text: String) -> report::Obstacle {
        let location = self.sources.locate(if span.is_in(self.region.file) { *span } else { self.region });
        report::Obstacle { kind: kind(reason), location, text }
    }

    fn text(self, Obstacle { span, reason }: &Obstacle) -> String {
        match reason {
            // Haskell's calls with effects are those of its runtime, whose names mean nothing to the programmer.
            Reason::Call { may_have_state: true, .. } | Reason::PastExit(Effect::Call)
                if self.language == Language::Haskell =>
            {
                match self.is_fused {
                    true => "each iteration makes arrays of its own".into(),
                    false => {
                        "its iterations must run in order, since they make arrays, print, or can fail after its end"
                            .into()
                    }
                }
            }
            Reason::HasVectors => "it works on vectors already".into(),
            Reason::TooLarge => "its body is too large to look into".into(),
            Reason::Tangled { most } => {
                format!("its `goto`s pass the limit of {most} jumps back into cycles with several entries")
            }
            Reason::LaneOperation => "it uses a lane operation, whose result would change".into(),
            Reason::Volatile => "it makes a volatile access, which must stay in order".into(),
            Reason::Call { callee, may_have_state } => {
                let callee =
                    callee.as_ref().map_or("a function through a pointer".to_owned(), |name| format!("`{name}`"));
                let why = if *may_have_state {
                    "may depend on the order of the calls"
                } else {
                    "may read what the loop writes"
                };
                format!("it calls {callee}, which cannot be inlined and {why}")
            }
            Reason::ClauseInMemory { name } => {
                format!("the address of `{name}` is taken, so the lanes cannot each have their own")
            }
            Reason::Carried { name, .. } => {
                format!("{} depends on its value in the iteration before", words::value(name))
            }
            Reason::FloatOrder { name, op } => {
                let when = if words::is_extreme(*op) { " for NaNs and signed zeros" } else { "" };
                let (name, noun) = (words::value(name), words::reduction(*op));
                format!("{name} is a floating-point {noun}, and another order would change its result{when}")
            }
            Reason::PartialResult { name } => {
                format!(
                    "something else depends on {} before it is complete, and each lane would have only its own part",
                    words::value(name)
                )
            }
            Reason::Endless => "nothing ends the loop".into(),
            Reason::UnknownCount => "the number of iterations is not known when the loop starts".into(),
            Reason::ExitWithCarried { name } => {
                format!("the loop can end early, and carries {} from one iteration to the next", words::value(name))
            }
            Reason::PastExit(_) if !span.is_none() && !self.sources.is_users(*span) => {
                "the loop can end early, and iterations after that must not run the library function that it calls"
                    .into()
            }
            Reason::PastExit(what) => {
                format!("the loop can end early, and iterations after that must not {}", effect(*what))
            }
            Reason::TooManyAccesses { most } => {
                format!("it has more than {most} loads and stores, too many to compare them all")
            }
            Reason::TooManyTests { most, .. } => {
                format!("its arrays might overlap in more than {most} ways, which is too many to test")
            }
            Reason::Dependence(found) => dependence(found, self.sources),
            Reason::FunctionHasVectors => "its function works on vectors already".into(),
            Reason::Variadic => "a variadic function has no vector form".into(),
            Reason::StructByValue => "the Vector Function ABI has no way to pass a struct by value".into(),
            Reason::TakesTurns => "its variants call the scalar code for one lane at a time".into(),
        }
    }

    /// The first obstacle that is a dependence between two places in the region's file.
    pub fn dependence(self, refusal: &Refusal) -> Option<report::Dependence> {
        let Refusal::Illegal(obstacles) = refusal else { return None };
        obstacles.iter().find_map(|obstacle| {
            let (from, to, distance) = match &obstacle.reason {
                Reason::Carried { used, .. } => (obstacle.span, *used, Some(1)),
                Reason::Dependence(found) => (found.first.span, found.second.span, found.distance()),
                _ => return None,
            };
            let is_visible = from.is_in(self.region.file) && to.is_in(self.region.file);
            is_visible.then(|| report::Dependence {
                from: self.sources.locate(from),
                to: self.sources.locate(to),
                distance,
            })
        })
    }
}

fn kind(reason: &Reason) -> ObstacleKind {
    match reason {
        Reason::HasVectors | Reason::FunctionHasVectors | Reason::LaneOperation => ObstacleKind::Vectors,
        Reason::TooLarge | Reason::Tangled { .. } | Reason::TooManyAccesses { .. } => ObstacleKind::Size,
        Reason::Volatile => ObstacleKind::Volatile,
        Reason::Call { .. } => ObstacleKind::Call,
        Reason::ClauseInMemory { .. } | Reason::Carried { .. } | Reason::PartialResult { .. } => ObstacleKind::Carried,
        Reason::FloatOrder { .. } => ObstacleKind::FloatOrder,
        Reason::Endless | Reason::UnknownCount | Reason::ExitWithCarried { .. } | Reason::PastExit(_) => {
            ObstacleKind::Exit
        }
        Reason::Dependence(found) if !matches!(found.evidence, Evidence::Pointers(_)) => ObstacleKind::Dependence,
        Reason::Dependence(_) | Reason::TooManyTests { .. } => ObstacleKind::Overlap,
        Reason::Variadic | Reason::StructByValue | Reason::TakesTurns => ObstacleKind::Signature,
    }
}

fn effect(effect: Effect) -> &'static str {
    match effect {
        Effect::InnerLoop => "run this inner loop, which might not end",
        Effect::Call => "make this call",
        Effect::Volatile => "make this volatile access",
        Effect::Division => "make this division, which might trap",
        Effect::Write => "write to memory",
        Effect::PrivateRead => "read this private array",
        Effect::Load => "make this load, which might fault",
    }
}

fn dependence(Dependence { first, second, evidence }: &Dependence, sources: &Sources) -> String {
    let verb = |touch: &Touch| if touch.is_store { "writes" } else { "reads" };
    let (a, b) = (words::access(first.span, sources), words::access(second.span, sources));
    match evidence {
        Evidence::SamePlace(_) => {
            let mut in_turn = vec![format!("{} {b}", verb(second)), format!("{} {a}", verb(first))];
            in_turn.dedup();
            format!("every iteration {}", in_turn.join(" and "))
        }
        Evidence::Distance(distance) => {
            let later =
                if *distance == 1 { "the next iteration".into() } else { format!("the iteration {distance} later") };
            format!("one iteration {} {a}, and {later} {} the same place as {b}", verb(first), verb(second))
        }
        Evidence::Subscripts | Evidence::SameArray => {
            format!("one iteration {} {a}, and a later one may touch the same place as {b}", verb(first))
        }
        Evidence::Pointers(_) => {
            format!("{a} and {b} may overlap, and their addresses do not follow the counter, so no test can tell")
        }
    }
}

fn loss(loss: Loss) -> String {
    match loss {
        Loss::OneLane(why) => format!("it would have 1 lane, {}", why_width(why)),
        Loss::TooSlow { width, gain } => {
            // Rounded up, it could read as the very gain that would pay.
            let gain = (gain * 10.0).floor() / 10.0;
            format!("it would not pay: {width} lanes are estimated at {gain:.1} times the scalar speed")
        }
        Loss::TooShort { count } => format!("it would not pay for only {count} iterations"),
    }
}

pub fn why_width(why: WidthReason) -> String {
    let text = match why {
        WidthReason::FillsRegisters { registers, register_bytes, element_bytes } => {
            let (register, value) = (8 * register_bytes, 8 * element_bytes);
            return match registers {
                0 | 1 => format!("which fill a {register}-bit register with {value}-bit values"),
                _ => format!(
                    "which fill {registers} {register}-bit registers with {value}-bit values, so that one computes while another waits"
                ),
            };
        }
        WidthReason::Asked => "as asked",
        WidthReason::Simdlen => "as `simdlen` asks",
        WidthReason::Cheapest => "since more are estimated to be slower",
        WidthReason::LargeBody => "since the body is so large that more would take long to compile",
        WidthReason::ShortLoop => "since the loop is that short",
        WidthReason::Limit(WidthLimit::Supported) => "the most that Lanewise supports",
        WidthReason::Limit(WidthLimit::Safelen) => "the most that `safelen` allows",
        WidthReason::Limit(WidthLimit::Distance) => "since an iteration depends on one that is not much further back",
        WidthReason::Limit(WidthLimit::Ballot) => "since a ballot has 64 bits",
        WidthReason::Limit(WidthLimit::PrivateMemory) => "since each lane needs much private memory",
        WidthReason::Chance => "by chance",
    };
    text.to_owned()
}

pub fn warning(warning: &Warning, sources: &Sources) -> Diagnostic {
    const NOT_INDEPENDENT: &str = "the iterations of this marked loop are not independent";
    match warning {
        Warning::Dependent(found) => {
            let help = match found.evidence {
                Evidence::Distance(distance @ 2..) => format!("add `safelen({distance})`, or remove the pragma"),
                _ => "remove the pragma, unless the iterations are not meant to see each other's results".to_owned(),
            };
            Diagnostic::warning(found.store(), format!("{NOT_INDEPENDENT}: {}", dependence(found, sources)))
                .with_help(help)
        }
        &Warning::SharedReadBack { store, load } => {
            let place = words::access(store, sources);
            Diagnostic::warning(
                store,
                format!("{NOT_INDEPENDENT}: each stores its own value in {place}, which all lanes share"),
            )
            .with_related(load, "a lane may read another's value here")
            .with_help("declare it inside the loop, so that each iteration has its own; or remove the pragma")
        }
    }
}
