//! A process of the pool. It reads one order a line, and writes one reply a line: a tag, and JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::process::{self, ExitCode};
use std::sync::mpsc;
use std::time::Instant;
use std::{env, panic, thread};

use base64::prelude::{BASE64_STANDARD, Engine};
use runner::{Limits, Workload};
use serde::{Deserialize, Serialize};

use crate::model::{CompileRequest, CompileResponse, Program};

pub const ROLE: &str = "__compile";
pub const ANSWER: u8 = b'+';
/// The JSON is a message.
const REFUSAL: u8 = b'-';

#[derive(Serialize, Deserialize)]
pub enum Order {
    /// The answer is a [`CompileResponse`].
    Compile(CompileRequest),
    /// The answer is a [`Workload`].
    Workload { program: Program, inputs: Vec<String>, tune: bool },
}

/// An executable that serves calls this first. It gives `None` unless the process is one of the pool's, whose work is
/// then done.
pub fn play_role() -> Option<ExitCode> {
    let mut args = env::args_os().skip(1);
    args.next().filter(|role| role == ROLE)?;
    let limits = serde_json::from_slice(args.next()?.as_encoded_bytes()).ok()?;
    Some(obey(limits).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS))
}

/// This thread only reads, so the process ends with the server even if a compile hangs.
fn obey(limits: Limits) -> io::Result<()> {
    // Address space counts against the limit even where it is never touched.
    limits.memory.map_or(Ok(()), |bytes| runner::limit_memory(bytes + runner::COMPILER_STACK_BYTES as u64))?;
    let (orders, received) = mpsc::channel::<String>();
    thread::Builder::new().stack_size(runner::COMPILER_STACK_BYTES).spawn(move || {
        let replied = panic::catch_unwind(|| received.iter().try_for_each(|order| reply(&order, limits)));
        process::exit(if matches!(replied, Ok(Ok(()))) { 0 } else { 101 })
    })?;
    io::stdin().lines().try_for_each(|line| orders.send(line?).map_err(io::Error::other))
}

fn reply(order: &str, limits: Limits) -> io::Result<()> {
    let answer = match serde_json::from_str(order)? {
        Order::Compile(request) => compile(&request, limits).map(|response| serde_json::to_vec(&response)),
        Order::Workload { program, inputs, tune } => {
            workload(&program, &inputs, tune, limits).map(|workload| serde_json::to_vec(&workload))
        }
    };
    let (tag, json) =
        answer.map_or_else(|error| (REFUSAL, serde_json::to_vec(&error.to_string())), |json| (ANSWER, json));
    io::stdout().write_all(&[&[tag], &json?[..], b"\n"].concat())
}

fn compile(request: &CompileRequest, limits: Limits) -> Result<CompileResponse, runner::Error> {
    let compilation = compiler_core::compile(&request.program.source, &request.program.options());
    let mut artifacts = BTreeMap::new();
    if let Some(program) = compilation.program() {
        for &emit in BTreeSet::from_iter(&request.emit) {
            let bytes = runner::emit(program, emit, limits)?;
            let text =
                if emit.is_text() { String::from_utf8_lossy(&bytes).into() } else { BASE64_STANDARD.encode(bytes) };
            artifacts.insert(emit.to_string(), text);
        }
    }
    Ok(CompileResponse { report: compilation.report().clone(), artifacts })
}

fn workload(program: &Program, inputs: &[String], tune: bool, limits: Limits) -> Result<Workload, runner::Error> {
    let mut options = program.options();
    // A benchmark shows no advice.
    options.advise = false;
    let (start, compilation) = (Instant::now(), compiler_core::compile(&program.source, &options));
    let mut workload = Workload::build_with_inputs(&program.source, &options, inputs, &compilation, limits)?;
    if tune {
        let mut left = limits;
        left.time = limits.time.saturating_sub(start.elapsed());
        workload.tune(&options, compilation.report(), left)?;
    }
    Ok(workload)
}
