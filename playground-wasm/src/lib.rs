//! The compiler behind wasm-bindgen. Data crosses as JSON, and nothing here decides anything.
//!
//! A refusal is thrown as a string and a panic as an `Error`, which is how the page tells them apart.

#[cfg(feature = "outputs")]
mod check;
#[cfg(feature = "outputs")]
mod outputs;
#[cfg(test)]
mod typescript;

use std::fmt::Display;

use compiler_core::{Backend, Language, Options, Target};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::wasm_bindgen;

/// A source, and how to compile it.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Request {
    source: String,
    language: Language,
    target: Target,
    backend: Backend,
    width: Option<u32>,
    fast_math: bool,
    vectorize: bool,
}

fn read_request(json: &str) -> Result<(String, Options), String> {
    let request: Request = serde_json::from_str(json).map_err(refusal)?;
    let mut options = Options::new(request.target, request.backend);
    options.file_name = format!("kernel.{}", request.language);
    options.language = request.language;
    options.width = request.width;
    options.fast_math = request.fast_math;
    options.vectorize = request.vectorize;
    Ok((request.source, options))
}

fn to_json(value: &impl Serialize) -> Result<String, String> {
    serde_json::to_string(value).map_err(refusal)
}

fn refusal(error: impl Display) -> String {
    error.to_string()
}

#[wasm_bindgen(start)]
fn throw_panics() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

#[wasm_bindgen]
pub fn report(request: &str) -> Result<String, String> {
    let (source, mut options) = read_request(request)?;
    options.report_only = true;
    to_json(compiler_core::compile(&source, &options).report())
}
