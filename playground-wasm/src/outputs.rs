//! All that the page asks for beyond the report: code and traces.

use compiler_core::{Compilation, Emit, Program};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{read_request, refusal, to_json};

/// The text of a file, in whichever encoding it was saved.
#[wasm_bindgen]
pub fn decode(bytes: &[u8]) -> String {
    compiler_core::decode_source(bytes)
}

#[wasm_bindgen]
pub struct Compiled(Compilation);

#[wasm_bindgen]
impl Compiled {
    #[wasm_bindgen(constructor)]
    pub fn new(request: &str, keep_stages: bool) -> Result<Self, String> {
        let (source, mut options) = read_request(request)?;
        options.keep_stages = keep_stages;
        Ok(Self(compiler_core::compile(&source, &options)))
    }

    pub fn report(&self) -> Result<String, String> {
        to_json(self.0.report())
    }

    pub fn emit(&self, output: &str) -> Result<Vec<u8>, String> {
        self.program()?.emit(output.parse()?).map_err(refusal)
    }

    pub fn listing(&self, output: &str) -> Result<String, String> {
        to_json(&self.program()?.listing(output.parse()?).map_err(refusal)?)
    }

    #[wasm_bindgen(js_name = stageNames)]
    pub fn stage_names(&self) -> Vec<String> {
        self.0.stages().iter().map(|stage| stage.name.to_owned()).collect()
    }

    /// The listing of the IR after one pass.
    pub fn stage(&self, index: usize) -> Result<String, String> {
        let stage = self.0.stages().get(index).ok_or("there is no such pass")?;
        to_json(&stage.program.listing(Emit::Ir).map_err(refusal)?)
    }

    pub fn trace(&self, region: usize, group: Option<u32>) -> Result<String, String> {
        to_json(&self.0.trace(region, group.map(u64::from)).map_err(refusal)?)
    }

    #[wasm_bindgen(js_name = traceRefill)]
    pub fn trace_refill(&self, region: usize, first_group: u32) -> Result<String, String> {
        to_json(&self.0.trace_refill(region, first_group.into()).map_err(refusal)?)
    }

    fn program(&self) -> Result<&Program, String> {
        self.0.program().ok_or_else(|| {
            let messages = self.0.report().diagnostics.iter().map(|diagnostic| diagnostic.message.as_str());
            format!("the source does not compile: {}", messages.collect::<Vec<_>>().join("; "))
        })
    }
}
