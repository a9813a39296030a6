//! The verifier, with the page as the one that runs the code.

use compiler_core::{Behaviour, Build, Builds, Emit, Executor, Failure, Run, Verification, Verifier};
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use crate::{read_request, refusal, to_json};

const MOST_INPUT_BYTES: u64 = 128 << 20;

#[wasm_bindgen]
extern "C" {
    /// What runs the builds. A program that cannot be loaded, or that passes a limit, is thrown as a string.
    pub type Machines;
    #[wasm_bindgen(method, catch, js_name = run)]
    fn run_build(this: &Machines, build: &str, run: &str, inputs: Vec<u8>) -> Result<Ran, JsValue>;

    type Ran;
    #[wasm_bindgen(method, getter)]
    fn crash(this: &Ran) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn data(this: &Ran) -> Vec<u8>;
    #[wasm_bindgen(method, getter)]
    fn printed(this: &Ran) -> String;
    #[wasm_bindgen(method, getter)]
    fn complaints(this: &Ran) -> String;
    #[wasm_bindgen(method, getter)]
    fn exit(this: &Ran) -> Option<i32>;
}

impl Executor for &Machines {
    fn run(&mut self, build: Build, run: &Run, who: &str) -> Result<Behaviour, Failure> {
        let (build, json) = (to_json(&build).map_err(Failure::Machine)?, to_json(run).map_err(Failure::Machine)?);
        let thrown = |thrown: JsValue| Failure::Program(thrown.as_string().unwrap_or_else(|| format!("{thrown:?}")));
        let ran = self.run_build(&build, &json, run.inputs.clone()).map_err(thrown)?;
        match ran.crash() {
            Some(how) => Err(Failure::Crash(format!("{who} {how}"))),
            None => Ok(Behaviour {
                data: ran.data(),
                printed: ran.printed().into(),
                complaints: ran.complaints(),
                exit: ran.exit(),
            }),
        }
    }

    fn most_input_bytes(&self) -> u64 {
        MOST_INPUT_BYTES
    }
}

/// One program at one width.
#[wasm_bindgen]
pub struct Check {
    verifier: Verifier,
    builds: Builds,
    verification: Verification,
    timed_inputs: Vec<u8>,
}

#[wasm_bindgen]
impl Check {
    #[wasm_bindgen(constructor)]
    pub fn new(request: &str) -> Result<Self, String> {
        let (source, options) = read_request(request)?;
        // A width of 1 makes scalars of VecIMP's `varying` too.
        let mut baseline = options.clone();
        (baseline.vectorize, baseline.width) = (false, Some(1));
        let original = compiler_core::compile(&source, &options);
        let (verifier, builds) = Verifier::prepare(&source, &options, &baseline, &[], &original)?;
        Ok(Self { verifier, builds, verification: Verification::default(), timed_inputs: Vec::new() })
    }

    /// A build's module, if the verifier has a use for it.
    pub fn code(&self, build: &str) -> Result<Option<Vec<u8>>, String> {
        let program = match serde_json::from_str(build).map_err(refusal)? {
            Build::Scalar => Some(&self.builds.scalar),
            Build::Probe => Some(&self.builds.probe),
            Build::Vector => Some(&self.builds.vector),
            Build::Plain => self.builds.plain.as_ref(),
            Build::Counted => self.builds.counted.as_ref(),
            Build::Other(_) => None,
        };
        program.map(|program| program.emit(Emit::Wasm)).transpose().map_err(refusal)
    }

    pub fn verify(&mut self, mut machines: &Machines) -> Result<String, String> {
        self.verification = self.verifier.verify(&mut machines).map_err(|failure| failure.message().to_owned())?;
        to_json(&self.verification)
    }

    /// After [`Check::verify`]: how to time the builds, as `Ok`, or why not to, as `Err`.
    pub fn timed(&mut self, mut machines: &Machines) -> Result<String, String> {
        let timed = self.verifier.timed(&mut self.verification, &mut machines);
        let mut timed = timed.map_err(|failure| failure.message().to_owned())?;
        self.timed_inputs = timed.as_mut().map(|timed| std::mem::take(&mut timed.prepare.inputs)).unwrap_or_default();
        to_json(&timed)
    }

    #[wasm_bindgen(js_name = timedInputs)]
    pub fn timed_inputs(&self) -> Vec<u8> {
        self.timed_inputs.clone()
    }

    #[wasm_bindgen(js_name = mostlyStart)]
    pub fn mostly_start(call_seconds: f64, start_seconds: f64) -> Option<String> {
        Verifier::mostly_start(call_seconds, start_seconds)
    }
}
