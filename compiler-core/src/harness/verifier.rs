//! Builds a program in all the ways that verifying it takes, and reaches the verdict.

use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use super::made::{self, Made};
use super::plan::Harness;
use super::probe::{Controls, Launches, Watch, WatchedKind, instrument_scalar, record_launches};
use super::protocol::{Build, Executor, Failure, Timed};
use super::reference::Reference;
use super::search::Search;
use super::session::{SCALAR, Session, last_words};
use super::timing;
use super::verification::Verification;
use crate::compilation::{Compilation, Program};
use crate::compiler::compile_instrumented;
use crate::ir::{Linkage, Module};
use crate::options::Options;
use crate::pipeline::Instrument;
use crate::report::{Region, Report, Severity};

/// It can be made on one machine and used on another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verifier {
    harness: Harness,
    watch: Watch,
}

/// What an [`Executor`] must be able to run.
#[non_exhaustive]
pub struct Builds {
    pub scalar: Program,
    pub probe: Program,
    pub vector: Program,
    /// `None` if nothing is vectorized.
    pub plain: Option<Program>,
    pub counted: Option<Program>,
}

impl Verifier {
    /// What every float of another compiler's code is allowed, since it brings another math library.
    pub const PEER_TOLERANCE: f64 = 1e-4;

    /// `original` is the source compiled with `options`, and `baseline` are those of the scalar build. `settings` are
    /// the user's sizes and ranges.
    pub fn prepare(
        source: &str,
        options: &Options,
        baseline: &Options,
        settings: &[String],
        original: &Compilation,
    ) -> Result<(Self, Builds), String> {
        let harness = Harness::plan(source, options, settings, original)?;
        let mut verifier = Self { harness, watch: Watch::default() };
        let (source, work) = (&verifier.harness.source, verifier.harness.work());
        let vector = match original.program().filter(|_| verifier.harness.made.is_none()) {
            Some(program) => program.clone(),
            None => verifier.build(source, options)?,
        };
        let scalar = verifier.build(source, baseline)?;

        let record = |options: &Options| {
            let mut launches = Launches::default();
            let (program, report) =
                verifier.compile(source, options, &mut |module, _| launches = record_launches(module, work))?;
            let regions: Vec<_> = report.regions.into_iter().filter(|region| region.vectorized).collect();
            Ok::<_, String>((program, regions, launches))
        };
        let (plain, mut regions, mut launches) = record(&Options { plain_vectors: true, ..options.clone() })?;
        let is_among = |regions: &[Region], region: &Region| {
            regions
                .iter()
                .any(|it| (&it.function, &it.file, it.location) == (&region.function, &region.file, region.location))
        };
        let (mut counted, mut counted_bytes) = (None, 0);
        if original.report.regions.iter().any(|region| region.vectorized && !is_among(&regions, region)) {
            let (program, mut planned, more) = record(options)?;
            (counted, counted_bytes) = (Some(program), more.bytes);
            planned.retain(|region| !is_among(&regions, region));
            regions.extend(planned);
            launches.append(more);
        }

        let (mut watch, mut probe_options) = (Watch::default(), baseline.clone());
        probe_options.defines.extend(verifier.harness.made.is_some().then(|| made::PROBE_MACRO.to_owned()));
        let (probe, _) = verifier.compile(source, &probe_options, &mut |module, sources| {
            watch = instrument_scalar(module, sources, &regions, &launches, work);
        })?;
        verifier.watch = Watch { counted_bytes, ..watch };
        let plain = (!regions.is_empty()).then_some(plain);
        Ok((verifier, Builds { scalar, probe, vector, plain, counted }))
    }

    pub fn harness(&self) -> &Harness {
        &self.harness
    }

    /// Builds the harness's source, or one that differs from it only in pragmas.
    pub fn build(&self, source: &str, options: &Options) -> Result<Program, String> {
        Ok(self.compile(source, options, &mut |_, _| {})?.0)
    }

    fn compile(&self, source: &str, options: &Options, instrument: Instrument) -> Result<(Program, Report), String> {
        let mut options = Options { keep_stages: false, advise: false, ..options.clone() };
        options.defines.extend(
            self.harness.defines.iter().filter(|it| !options.defines.contains(it)).cloned().collect::<Vec<_>>(),
        );
        let compilation = compile_instrumented(source, &options, &mut |module, sources| {
            self.export_outputs(module);
            instrument(module, sources);
        });
        let errors = compilation.report.diagnostics.iter().filter(|it| it.severity == Severity::Error).take(10);
        let errors: String = errors.map(|it| format!("\n  line {}: {}", it.location.line, it.message)).collect();
        let program = compilation.program.ok_or_else(|| format!("the source cannot be built for checking:{errors}"))?;
        Ok((program, compilation.report))
    }

    fn export_outputs(&self, module: &mut Module) {
        let is_output = |name: &str| self.harness.outputs.iter().any(|output| output.symbol == name);
        module
            .globals
            .values_mut()
            .filter(|global| is_output(&global.name))
            .for_each(|it| it.linkage = Linkage::Exported);
    }

    fn session<'a>(&'a self, executor: &'a mut dyn Executor) -> Session<'a> {
        Session { harness: &self.harness, watch: &self.watch, executor }
    }

    /// Fails unless the builds agree, and the program does not crash.
    pub fn verify(&self, executor: &mut dyn Executor) -> Result<Verification, Failure> {
        let (mut session, made) = (self.session(executor), self.harness.made.as_ref());
        let (mut coverage, mut verification) = (Coverage::new(&self.watch, made), Verification::default());
        match made {
            Some(made) => Search::new(&mut session, made, &mut coverage, &mut verification).run()?,
            None => verify_own_inputs(&mut session, &mut coverage, &mut verification)?,
        }
        verification.gaps = coverage.gaps();
        verification.is_verified = verification.gaps.is_empty() && verification.failure.is_none();
        verification.idle_lines =
            coverage.never_ran().filter(|it| it.file.is_none()).map(|it| it.location.line).collect();
        verification.untimed = self.why_untimed(&coverage, &verification);
        verification.reordered = self.harness.stated_tolerance.is_none() && self.watch.combines_floats;
        verification.tolerance = self.harness.stated_tolerance.unwrap_or(self.watch.sum_tolerance);
        verification.warnings.extend(made.into_iter().flat_map(warnings_of));
        Ok(verification)
    }

    fn why_untimed(&self, coverage: &Coverage, verification: &Verification) -> Option<String> {
        let is_loop = |kind| kind == WatchedKind::Loop;
        let has_launched = verification.sets.iter().any(|set| set.is_timed && set.has_launched);
        let has_own_vectors = self.watch.regions.iter().any(|region| region.kind == WatchedKind::VectorFunction);
        if verification.failure.is_some() {
            Some("the program fails".to_owned())
        } else if coverage.never_ran().any(|region| region.is_marked && is_loop(region.kind)) {
            Some("a marked loop never ran".to_owned())
        } else if !has_launched && !has_own_vectors && coverage.never_ran().next().is_some() {
            Some("no vectorized loop runs in the code that would be timed".to_owned())
        } else {
            None
        }
    }

    /// How to time the builds. The inner error says why there is no speed-up.
    pub fn timed(
        &self,
        verification: &mut Verification,
        executor: &mut dyn Executor,
    ) -> Result<Result<Timed, String>, Failure> {
        timing::plan(&mut self.session(executor), verification)
    }

    /// Why there is no speed-up after all, once a call and a start of the program have been timed.
    pub fn mostly_start(call_seconds: f64, start_seconds: f64) -> Option<String> {
        timing::mostly_start(call_seconds, start_seconds)
    }

    /// Holds another plan's code to the sets that verified this one's.
    pub fn confirm(
        &self,
        verification: &mut Verification,
        executor: &mut dyn Executor,
        build: Build,
        who: &str,
    ) -> Result<(), Failure> {
        let mut session = self.session(executor);
        verification.sets.iter_mut().try_for_each(|set| set.reference.hold(&mut session, build, who, 0.0).map(drop))
    }

    /// Holds another compiler's code to the set that is timed.
    pub fn confirm_peer(
        &self,
        verification: &mut Verification,
        executor: &mut dyn Executor,
        build: Build,
    ) -> Result<(), Failure> {
        let mut session = self.session(executor);
        let mut timed = verification.sets.iter_mut().filter(|set| set.is_timed);
        timed.try_for_each(|set| set.reference.hold(&mut session, build, "its code", Self::PEER_TOLERANCE).map(drop))
    }
}

fn verify_own_inputs(
    session: &mut Session,
    coverage: &mut Coverage,
    verification: &mut Verification,
) -> Result<(), Failure> {
    let controls = Controls { fuel: u64::MAX, nudge: 0.0, pattern: 0 };
    let probed = session.probe(&[], controls, session.harness.calls())?;
    if let Some(fault) = session.fault(&probed) {
        return Err(Failure::Crash(format!("{SCALAR} {}{}", fault.message, last_words(&probed.complaints))));
    }
    session.require_return(&probed, SCALAR)?;
    let (reference, _) = Reference::new(session, Vec::new(), &probed, controls.fuel, None)?;
    let set = verification.hold(session, coverage, reference, &probed.cells)?;
    let expected = &set.reference.expected;
    verification.printed = String::from_utf8_lossy(&expected.printed).into_owned();
    verification.complaints = expected.complaints.clone();
    verification.exit_status = expected.exit;
    verification.failure = expected.exit.filter(|&status| status != 0).map(|status| {
        let said = last_words(&(verification.printed.clone() + &verification.complaints));
        format!("the program fails, as scalar code too: it exits with status {status}{said}")
    });
    verification.sets.push(set);
    Ok(())
}

fn warnings_of(made: &Made) -> impl Iterator<Item = String> {
    let uncallable =
        made.uncallable.iter().map(|(name, cause)| format!("no inputs can be made for {name}(), because {cause}"));
    uncallable.chain(made.warnings.iter().cloned())
}
