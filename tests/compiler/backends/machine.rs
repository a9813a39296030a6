//! Runs a program on each back end and target: natively, under qemu, or in Node.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use compiler_core::{Backend, Compilation, Emit, Interpreter, Language, Options, Program, Target, compile};
use lanewise_tests::{CCompiler, can_run, clang, executable, gcc, output_of, repository, stdout_of, tool};

const FENCED_MEMORY: &str = "#include <sys/mman.h>
void *before_unmapped_page(unsigned long bytes) {
  char *fence = (char *)mmap(0, 2 << 16, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + (1 << 16);
  return mprotect(fence, 1 << 16, PROT_NONE) ? 0 : fence - bytes;
}
";

#[derive(Clone, Copy)]
pub struct Machine {
    pub target: Target,
    pub backend: Backend,
    /// Builds the output of `--emit c`, in place of the back end.
    pub via_c: Option<CCompiler>,
    /// Builds each program and runs none. That is all that a processor without the target's instructions can test.
    pub only_builds: bool,
}

impl fmt::Display for Machine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.via_c {
            Some(compiler) => write!(out, "C through {compiler:?} on {}", self.target),
            None => write!(out, "{} on {}", self.backend, self.target),
        }
    }
}

impl Machine {
    pub const WASM: Self = Self::cranelift(Target::WasmSimd128);

    pub const fn cranelift(target: Target) -> Self {
        Self { target, backend: Backend::Cranelift, via_c: None, only_builds: false }
    }

    pub const fn llvm(target: Target) -> Self {
        Self { backend: Backend::Llvm, ..Self::cranelift(target) }
    }

    pub const fn gcc(target: Target) -> Self {
        Self { via_c: Some(CCompiler::Gcc), ..Self::llvm(target) }
    }

    pub const fn clang(target: Target) -> Self {
        Self { via_c: Some(CCompiler::Clang), ..Self::llvm(target) }
    }

    pub fn compile(self, source: &str, language: Language) -> Compilation {
        let mut options = Options::new(self.target, self.backend);
        options.language = language;
        options.keep_stages = language == Language::Ir;
        let compilation = compile(source, &options);
        assert!(compilation.program().is_some(), "{self}: {:?}", compilation.report().diagnostics);
        compilation
    }

    /// Writes an object, or a WebAssembly module, into `folder`.
    pub fn build(self, program: &Program, folder: &Path) -> PathBuf {
        let emit = |emit| program.emit(emit).unwrap_or_else(|error| panic!("{self}: {error}"));
        let (binary, text) = (folder.join("program.o"), folder.join("program.ll"));
        match (self.target, self.backend) {
            (Target::WasmSimd128, _) => fs::write(&binary, emit(Emit::Wasm)).unwrap(),
            _ if let Some(compiler) = self.via_c => {
                let source = folder.join("program.c");
                fs::write(&source, emit(Emit::C)).unwrap();
                stdout_of(compiler.strict(self.target).arg("-O2").arg(&source).arg("-o").arg(&binary));
            }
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
        if self.only_builds {
            return None;
        }
        assert!(can_run(self.target), "this processor cannot run {self}: make the test with `test_on!`");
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
        let body: String = calls.chain(dumps).collect();
        self.run_with(program, &format!("#include <stdio.h>\n{FENCED_MEMORY}int main(void) {{ {body} }}"))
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

/// Makes a test of `check` for each of these machines. One that cannot run here is ignored, and only built.
macro_rules! test_on {
    ($check:ident, $($name:ident: $backend:ident $target:ident),+) => {
        mod $check {
            use compiler_core::Target;
            use $crate::backends::machine::Machine;
            $(lanewise_tests::test_needing!($target,
                fn $name() {
                    super::$check(Machine::$backend(Target::$target));
                } else mod $name {
                    use super::{Machine, Target};

                    #[test]
                    fn only_builds() {
                        super::super::$check(Machine { only_builds: true, ..Machine::$backend(Target::$target) });
                    }
                }
            );)+
        }
    };
}

macro_rules! test_on_native_machines {
    ($check:ident $(, $name:ident: $backend:ident $target:ident)*) => {
        $crate::backends::machine::test_on!($check,
            cranelift_sse4: cranelift X86Sse4, cranelift_avx2: cranelift X86Avx2, cranelift_avx512: cranelift X86Avx512,
            cranelift_neon: cranelift Aarch64Neon, llvm_sse4: llvm X86Sse4, llvm_avx2: llvm X86Avx2,
            llvm_avx512: llvm X86Avx512, llvm_neon: llvm Aarch64Neon, gcc_avx2: gcc X86Avx2,
            gcc_neon: gcc Aarch64Neon, clang_avx512: clang X86Avx512 $(, $name: $backend $target)*);
    };
}

macro_rules! test_on_every_machine {
    ($check:ident) => {
        $crate::backends::machine::test_on_native_machines!($check, wasm: cranelift WasmSimd128);
    };
}

pub(crate) use {test_on, test_on_every_machine, test_on_native_machines};
