//! Charts what `bench --tune` measured.

use runner::{Trial, Tuning, duration_text};

use crate::terminal::{DIM, GOOD, STRONG, paint, printable};

const LONGEST_BAR: f64 = 24.0;

pub fn chart(tuning: &Tuning) -> String {
    let best = tuning.trials.iter().map(|trial| trial.speedup.median).fold(1.0, f64::max);
    let room = tuning.trials.iter().map(|trial| trial.label().len()).max().unwrap_or_default();
    let line = |(at, trial): (usize, &Trial)| {
        let length = (LONGEST_BAR * trial.speedup.median / best).round().max(1.0) as usize;
        let bar = paint(if at == tuning.winner { GOOD } else { DIM }, "■".repeat(length));
        let spread = format!("±{:.1}%", 50.0 * (trial.speedup.high - trial.speedup.low) / trial.speedup.median);
        format!(
            "  {:room$} {:>9} {:6.2}× {}  {bar}{}\n",
            printable(trial.label()),
            duration_text(trial.seconds.median),
            trial.speedup.median,
            paint(DIM, format!("{spread:>7}")),
            if trial.planned { " the plan" } else { "" },
        )
    };
    let lines: String = tuning.trials.iter().enumerate().map(line).collect();
    let (advice, setting) = tuning.advice();
    let setting = setting.map(|setting| format!("    {}\n", paint(GOOD, printable(setting)))).unwrap_or_default();
    format!("\n{}\n{lines}\n  {advice}\n{setting}", paint(STRONG, printable(&tuning.subject())))
}
