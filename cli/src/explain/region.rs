//! One region's verdict, decisions and statistics.

use compiler_core::report::{
    Alternative, Decision, DecisionKind, MaskTally, Obstacle, Plan, Region, RegionKind, Statistics, Tally,
};

use super::listing;
use crate::terminal::{BAD, DIM, GOOD, STRONG, paint, printable, row};

pub fn in_full(region: &Region, lines: &[&str]) -> String {
    let mut parts = vec![verdict(region)];
    if listing::has_facts(region) {
        parts.push(listing::render(region, lines));
    }
    parts.push(decisions(region) + &region.plan.as_ref().map(plan).unwrap_or_default());
    if region.vectorized {
        parts.push(statistics(&region.statistics));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

/// Each sentence once, with all the lines that it is about.
fn decisions(region: &Region) -> String {
    let mut sentences = Vec::<(&Decision, Vec<u32>)>::new();
    for decision in &region.decisions {
        let line = Some(decision.location.line).filter(|&line| line != region.location.line && has_place(decision));
        match sentences.iter_mut().find(|(first, _)| first.text == decision.text) {
            Some((_, lines)) => lines.extend(line.filter(|line| !lines.contains(line))),
            None => sentences.push((decision, Vec::from_iter(line))),
        }
    }
    let sentence = |(decision, lines): (&Decision, Vec<u32>)| {
        let numbers: Vec<_> = lines.iter().map(u32::to_string).collect();
        let place = match numbers.len() {
            0 => String::new(),
            1 => format!("line {}: ", numbers[0]),
            _ => format!("lines {}: ", numbers.join(", ")),
        };
        row(decision_label(decision.kind), &format!("{place}{}", decision.text))
    };
    sentences.into_iter().map(sentence).collect()
}

fn plan(plan: &Plan) -> String {
    let own = format!("{}, estimated at {:.1} times the scalar speed", plan.clauses, plan.estimate);
    let describe = |it: &Alternative| {
        let place = it.other_loop.map(|other| format!("the loop on line {} with ", other.line));
        let estimate = it.estimate.map(|gain| format!(" at {gain:.1}"));
        format!("{}{}{}", place.unwrap_or_default(), it.clauses, estimate.unwrap_or_default())
    };
    let others = |is_weighed: bool| {
        let alternatives = plan.alternatives.iter().filter(|it| it.estimate.is_some() == is_weighed);
        alternatives.map(describe).collect::<Vec<_>>().join("; ")
    };
    let rows = [("plan", own), ("weighed", others(true)), ("tunable", others(false))];
    rows.iter().filter(|(_, text)| !text.is_empty()).map(|(label, text)| row(label, text)).collect()
}

/// Code that the compiler made up has an empty location.
fn has_place(decision: &Decision) -> bool {
    let at = decision.location;
    (at.line, at.column) != (at.end_line, at.end_column)
}

pub fn name(region: &Region) -> String {
    let (function, line) = (&region.function, region.location.line);
    let file = region.file.as_ref().map(|file| format!(" of {}", printable(file))).unwrap_or_default();
    match region.kind {
        RegionKind::Function => format!("{function}(), line {line}{file}"),
        _ => format!("Loop in {function}(), line {line}{file}"),
    }
}

pub fn verdict(region: &Region) -> String {
    let name = name(region);
    let mut text = match (region.vectorized, region.marked) {
        (true, _) => {
            let verdict = paint(GOOD, format!("vectorized, {} lanes", region.width));
            format!("{} {}: {verdict}\n", paint(GOOD, "✓"), paint(STRONG, name))
        }
        (false, true) => format!("{} {}: {}\n", paint(BAD, "✗"), paint(STRONG, name), paint(BAD, "stays scalar")),
        (false, false) => format!("{} {name}\n", paint(DIM, "·")),
    };
    let fused: Vec<_> = region.fused.iter().map(|it| format!("{} ({})", it.name, it.location.line)).collect();
    text.extend((fused.len() > 1).then(|| row("fuses", &fused.join(", "))));
    for (at, Obstacle { location, text: reason, .. }) in region.obstacles.iter().enumerate() {
        let place =
            if location.line == region.location.line { String::new() } else { format!(" (line {})", location.line) };
        text += &row(if at == 0 { "because" } else { "and" }, &format!("{reason}{place}"));
    }
    text.extend(region.help.iter().map(|help| row("help", help)));
    text
}

fn decision_label(kind: DecisionKind) -> &'static str {
    match kind {
        DecisionKind::Safety => "safety",
        DecisionKind::Tile => "tile",
        DecisionKind::Refill => "refill",
        DecisionKind::Width => "width",
        DecisionKind::Tail => "tail",
        DecisionKind::Carried => "carried",
        DecisionKind::PrivateMemory => "private",
        DecisionKind::ControlFlow => "control",
        DecisionKind::Skip => "skip",
        DecisionKind::Call => "call",
        _ => "decision",
    }
}

/// The counts of Figure 13.1 in Moll's thesis, less those that are zero.
fn statistics(statistics: &Statistics) -> String {
    let tally = |it: Tally, other| vec![(it.uniform, "uniform"), (it.divergent, other)];
    let masks = |it: MaskTally| {
        vec![(it.unmasked, "unmasked"), (it.uniform, "under a uniform mask"), (it.varying, "under a varying mask")]
    };
    let rows = [
        ("branches", tally(statistics.branches, "divergent")),
        ("loops", tally(statistics.loops, "divergent")),
        ("exits", tally(statistics.loop_exits, "divergent")),
        ("loads", masks(statistics.loads)),
        ("stores", masks(statistics.stores)),
        ("objects", tally(statistics.private_objects, "varying")),
    ];
    let shown = |(label, counts): (&str, Vec<(u32, &str)>)| {
        let counts: Vec<_> =
            counts.iter().filter(|it| it.0 > 0).map(|(count, what)| format!("{count} {what}")).collect();
        (!counts.is_empty()).then(|| row(label, &counts.join(", ")))
    };
    rows.into_iter().filter_map(shown).collect()
}
