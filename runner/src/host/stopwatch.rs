//! Times loaded objects in turns.

use std::time::{Duration, Instant};
use std::{ptr, slice};

use compiler_core::Refresh;
use rustix::time::{ClockId, clock_gettime};

use super::loaded;
use crate::exchange::Timing;
use crate::loader::Image;

/// For each round, each image's seconds per call.
pub fn time(images: &[Image], timing: &Timing) -> Result<Vec<f64>, String> {
    let kernels = images.iter().map(|image| Kernel::prepare(image, timing)).collect::<Result<Vec<_>, _>>()?;
    let mut samples = Vec::new();
    let start = Instant::now();
    for round in 0..timing.most_rounds {
        if round >= timing.fewest_rounds && start.elapsed().as_secs_f64() > timing.total_seconds {
            break;
        }
        let mut row = vec![0.0; kernels.len()];
        // Each round starts with another contender, so that none always goes first.
        for turn in (0..kernels.len()).map(|turn| (round + turn) % kernels.len()) {
            row[turn] = kernels[turn].sample(timing);
        }
        samples.extend(row);
    }
    Ok(samples)
}

struct Kernel {
    work: extern "C" fn(),
    repetition: Repetition,
}

enum Repetition {
    /// So many calls, one after the other, make a sample.
    Batch(u64),
    /// This runs before each call, and each is timed alone.
    Refreshed(Box<dyn Fn()>),
}

impl Kernel {
    /// Warms it up too.
    fn prepare(image: &Image, timing: &Timing) -> Result<Self, String> {
        let timed = &timing.timed;
        loaded::hand_over(image, &timed.prepare)?;
        for name in &timed.prepare.calls {
            loaded::function(image, name)?();
        }
        let work = loaded::function(image, &timed.call)?;
        let repetition = match &timed.refresh {
            Refresh::Globals => Repetition::Refreshed(snapshot(image)),
            Refresh::Call { function, .. } => {
                let refresh = loaded::function(image, function)?;
                Repetition::Refreshed(Box::new(move || refresh()))
            }
            // The only `main` that is timed here is Haskell's, which does the same each time that it is called.
            Refresh::Nothing | Refresh::Process => {
                work();
                let is_enough = |&calls: &u64| seconds_for(work, calls) >= timing.sample_seconds;
                return Ok(Self {
                    work,
                    repetition: Repetition::Batch((0..40).map(|power| 1 << power).find(is_enough).unwrap_or(1)),
                });
            }
        };
        work();
        Ok(Self { work, repetition })
    }

    fn sample(&self, timing: &Timing) -> f64 {
        const SHORTEST: f64 = 1e-10;
        let refresh = match &self.repetition {
            Repetition::Batch(calls) => return seconds_for(self.work, *calls) / *calls as f64,
            Repetition::Refreshed(refresh) => refresh,
        };
        let (start, mut total, mut calls, mut overheads) = (Instant::now(), 0.0, Vec::new(), Vec::new());
        let has_time = || start.elapsed().as_secs_f64() < timing.refreshed_seconds;
        while calls.is_empty()
            || total < timing.sample_seconds && calls.len() < timing.most_refreshed_calls && has_time()
        {
            refresh();
            let seconds = seconds_for_one(self.work);
            total += seconds;
            calls.push(seconds);
            overheads.push(seconds_for_one(nothing));
        }
        (median(calls) - median(overheads)).max(SHORTEST)
    }
}

/// What puts the image's globals back as they are now.
fn snapshot(image: &Image) -> Box<dyn Fn()> {
    let (start, bytes) = (image.data.start, (image.data.end - image.data.start) as usize);
    // SAFETY: the image's data is never unmapped, and the program is not running.
    let saved = unsafe { slice::from_raw_parts(ptr::with_exposed_provenance::<u8>(start as usize), bytes) }.to_vec();
    // SAFETY: it is writable too.
    Box::new(move || unsafe { loaded::copy_to(start, &saved) })
}

extern "C" fn nothing() {}

fn seconds_for(work: extern "C" fn(), calls: u64) -> f64 {
    let start = processor_time();
    (0..calls).for_each(|_| work());
    (processor_time() - start).as_secs_f64()
}

/// The wall's clock is quick to read, but runs on while another process has the core; so the lesser of the two counts.
fn seconds_for_one(work: extern "C" fn()) -> f64 {
    let (outer, inner) = (processor_time(), Instant::now());
    work();
    let by_the_wall = inner.elapsed();
    by_the_wall.min(processor_time() - outer).as_secs_f64()
}

fn processor_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}
