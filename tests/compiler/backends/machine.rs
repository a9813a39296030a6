//! Runs a program on each back end and target: natively, under qemu, or in Node.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use compiler_core::{Backend, Compilation, Emit, Interpreter, Language, Options, Program, Target, compile};
use lanewise_tests::{executable, find_tool, gcc, output_of, repository, stdout_of, tool};

#[derive(Clone, Copy)]
pub struct Machine {
    pub target: Target,
    pub backend: Backend,
}

impl fmt::Display for Machine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} on {}", self.backend, self.target)
    }
}

impl Machine {
    pub const WASM: Self = Self { target: Target::WasmSimd128, backend: Backend::Cranelift };

    pub fn compile(self, source: &str, language: Language) -> Compilation {
        let mut options = Options::new(self.target, self.backend);
        options.language = language;
        options.keep_stages = language == Language::Ir;
        let compilation = compile(source, &options);
        assert!(compilation.program().is_some(), "{self}: {:?}", compilation.report().diagnostics);
        compilation
    }

    /// Says so, if the host lacks the target's instructions.
    pub fn can_run(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        let can_run = match self.target {
            Target::X86Avx2 => is_x86_feature_detected!("avx2"),
            Target::X86Avx512 => is_x86_feature_detected!("avx512vl"),
            _ => true,
        };
        #[cfg(not(target_arch = "x86_64"))]
        let can_run = matches!(self.target, Target::Aarch64Neon | Target::WasmSimd128);
        if !can_run {
            eprintln!("skipped: the code for {self} was compiled but not run, as this CPU lacks its instructions");
        }
        can_run
    }

    /// Writes an object, or a WebAssembly module, into `folder`.
    pub fn build(self, program: &Program, folder: &Path) -> PathBuf {
        let emit = |emit| program.emit(emit).unwrap_or_else(|error| panic!("{self}: {error}"));
        let (binary, text) = (folder.join("program.o"), folder.join("program.ll"));
        match (self.target, self.backend) {
            (Target::WasmSimd128, _) => fs::write(&binary, emit(Emit::Wasm)).unwrap(),
            (_, Backend::Llvm) => {
                fs::write(&text, emit(Emit::Llvm)).unwrap();
                let triple = if self.target == Target::Aarch64Neon { "aarch64-linux-gnu" } else { "x86_64-linux-gnu" };
                let flags = ["-c", "-O3", "-fPIC", "-fno-vectorize", "-fno-slp-vectorize", "-target", triple];
                stdout_of(clang().args(flags).arg(&text).arg("-o").arg(&binary));
            }
            _ => fs::write(&binary, emit(Emit::Object)).unwrap(),
        }
        binary
    }

    /// Links the program with gcc's code for `driver`, and gives what the two print.
    pub fn run_with(self, program: &Program, driver: &str) -> Option<Vec<u8>> {
        let folder = tempfile::tempdir().unwrap();
        let object = self.build(program, folder.path());
        if !self.can_run() {
            return None;
        }
        let (source, linked) = (folder.path().join("driver.c"), folder.path().join("linked"));
        fs::write(&source, driver).unwrap();
        stdout_of(gcc(self.target).args(["-O1", "-w"]).args([&source, &object]).arg("-lm").arg("-o").arg(&linked));
        Some(self.output(&mut executable(self.target, &linked)))
    }

    /// Calls each function, and gives what they print and then the bytes of each global.
    pub fn run(self, program: &Program, functions: &[&str], globals: &[(&str, usize)]) -> Option<Vec<u8>> {
        if self.target == Target::WasmSimd128 {
            let folder = tempfile::tempdir().unwrap();
            let mut node = tool("node");
            node.arg(repository("tests/compiler/backends/run.mjs")).arg(self.build(program, folder.path()));
            return Some(
                self.output(node.args(functions).args(globals.iter().map(|(name, size)| format!("{name}:{size}")))),
            );
        }
        let calls = functions.iter().map(|name| format!("void {name}(void); {name}();"));
        let dumps =
            globals.iter().map(|(name, size)| format!("extern char {name}[]; fwrite({name}, 1, {size}, stdout);"));
        self.run_with(
            program,
            &format!("#include <stdio.h>\nint main(void) {{ {} }}", calls.chain(dumps).collect::<String>()),
        )
    }

    fn output(self, command: &mut Command) -> Vec<u8> {
        let output = output_of(command);
        assert!(output.status.success(), "{self}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// What `run` leaves in `out`: in the interpreter, and on this machine. No pass comes between the IR and either.
    pub fn interpret_and_run(self, ir: &str) -> Option<(Vec<u8>, Vec<u8>)> {
        let compilation = self.compile(ir, Language::Ir);
        let program = &compilation.stages()[0].program;
        let mut interpreter = Interpreter::new(program).unwrap();
        interpreter.call("run", &[]).unwrap_or_else(|error| panic!("the interpreter stopped at {error}"));
        let expected = interpreter.global("out").unwrap().to_vec();
        let found = self.run(program, &["run"], &[("out", expected.len())])?;
        assert_eq!(expected.len(), found.len());
        Some((expected, found))
    }
}

fn clang() -> Command {
    let named = std::env::var_os("LANEWISE_CLANG").map(PathBuf::from);
    let newest = || (15..40).rev().find_map(|version| find_tool(&format!("clang-{version}")));
    named.or_else(newest).map_or_else(|| tool("clang"), Command::new)
}

/// Makes a test of `check` for each of these machines.
macro_rules! test_on {
    ($check:ident, $($name:ident: $backend:ident $target:ident),+) => {
        mod $check {
            use compiler_core::{Backend, Target};
            use $crate::backends::machine::Machine;
            $(#[test]
            fn $name() {
                super::$check(Machine { target: Target::$target, backend: Backend::$backend });
            })+
        }
    };
}

macro_rules! test_on_native_machines {
    ($check:ident $(, $name:ident: $backend:ident $target:ident)*) => {
        $crate::backends::machine::test_on!($check,
            cranelift_sse4: Cranelift X86Sse4, cranelift_avx2: Cranelift X86Avx2, cranelift_avx512: Cranelift X86Avx512,
            cranelift_neon: Cranelift Aarch64Neon, llvm_sse4: Llvm X86Sse4, llvm_avx2: Llvm X86Avx2,
            llvm_avx512: Llvm X86Avx512, llvm_neon: Llvm Aarch64Neon $(, $name: $backend $target)*);
    };
}

macro_rules! test_on_every_machine {
    ($check:ident) => {
        $crate::backends::machine::test_on_native_machines!($check, wasm: Cranelift WasmSimd128);
    };
}

pub(crate) use {test_on, test_on_every_machine, test_on_native_machines};
