//! Shows what checking and timing a program found.

use compiler_core::Options;
use runner::{Contender, Measurement, duration_text};

use crate::failure::Failure;
use crate::input;
use crate::terminal::{self, DIM, GOOD, STRONG, WARNING, paint, printable, row};

const LONGEST_BAR: f64 = 24.0;

pub fn show(measurement: &Measurement, options: &Options, json: bool) -> Result<(), Failure> {
    if json {
        return terminal::print_json(measurement);
    }
    terminal::print(&format!("{}\n{}", input::heading(options), render(measurement)))
}

pub fn render(measurement: &Measurement) -> String {
    let verdict = if measurement.verified { paint(GOOD, "✓ Verified:") } else { paint(WARNING, "? Not verified:") };
    let mut text = format!("{verdict} {}\n", measurement.agreement());
    text.extend(measurement.not_run.iter().map(|gap| format!("  · {}\n", printable(&gap.message))));
    text.extend(
        measurement.not_timed.iter().map(|why| format!("{} {}\n", paint(STRONG, "  Not timed:"), printable(why))),
    );
    if let Some(own) = measurement.contenders.get(1) {
        let speedup = own.speedup;
        let headline = paint(if speedup.low > 1.0 { GOOD } else { WARNING }, format!("{:.2}×", speedup.median));
        let interval = format!("(95% interval {:.2} to {:.2}, over {} rounds)", speedup.low, speedup.high, own.rounds);
        text += &format!("{} {headline} {}\n\n", paint(STRONG, "  Speed-up:"), paint(DIM, interval));
        text += &chart(&measurement.contenders);
    }
    text.push('\n');
    let emulated = if measurement.emulated { "; emulated code is not timed" } else { "" };
    text += &row("cpu", &format!("{}{emulated}", measurement.cpu));
    text += &row("lanewise", &measurement.compiler);
    text.extend(measurement.contenders.iter().skip(2).map(|peer| row(&printable(&peer.name), &peer.compiler)));
    text.extend(measurement.inputs.iter().map(|inputs| row("inputs", inputs)));
    text.extend(measurement.estimate.iter().map(|estimate| row("estimate", &estimate.to_string())));
    text.extend(measurement.tuning.iter().map(crate::tuning::chart));
    for warning in &measurement.warnings {
        text += &format!("\n{} {}\n", paint(WARNING, "warning:"), printable(warning));
    }
    text
}

fn chart(contenders: &[Contender]) -> String {
    let best = contenders.iter().map(|it| it.speedup.median).fold(1.0, f64::max);
    let line = |it: &Contender| {
        let style = if it.name == "lanewise" { GOOD } else { DIM };
        let bar = paint(style, "■".repeat((LONGEST_BAR * it.speedup.median / best).round().max(1.0) as usize));
        let spread = 50.0 * (it.seconds.high - it.seconds.low) / it.seconds.median;
        let (name, time, spread) = (printable(&it.name), duration_text(it.seconds.median), format!("±{spread:.1}%"));
        format!("  {name:10}{time:>9} {} {:6.2}×  {bar}\n", paint(DIM, format!("{spread:>7}")), it.speedup.median)
    };
    contenders.iter().map(line).collect()
}
