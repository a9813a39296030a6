//! The file and the options that every compiling command takes.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{fs, io};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use compiler_core::{Backend, Compilation, Language, MAX_WIDTH, Options, Target};
use runner::Limits;

use crate::diagnostics::Diagnostics;
use crate::failure::Failure;
use crate::includes::SearchPath;
use crate::terminal::{self, DIM, STRONG, paint};

const GCC_FLAGS: &str = "gcc's usual flags are taken too: -c, -O2, -std=, -march=, -Wall, -Werror, -MD and the like.";

#[derive(clap::Args)]
#[command(next_help_heading = "Compiler options", after_help = GCC_FLAGS)]
pub struct Input {
    /// C (.c), Haskell (.hs) or Lanewise IR (.lw); `-` is standard input
    #[arg(help_heading = None)]
    pub file: PathBuf,
    /// The source's language [default: by the file's extension, or c for standard input]
    #[arg(long, value_parser = one_of(Language::ALL, Language::name))]
    language: Option<Language>,
    /// The instruction set
    #[arg(long, default_value = "native", value_parser = target_names())]
    pub target: String,
    /// The code generator [default: llvm where a clang is found, else cranelift]
    #[arg(long, value_parser = one_of(Backend::ALL, Backend::name))]
    pub backend: Option<Backend>,
    /// The number of lanes, a power of two [default: from `simdlen` or the cost model]
    #[arg(long, value_name = "N", value_parser = parse_width)]
    pub width: Option<u32>,
    /// Allow float sums and products to be reordered
    #[arg(long)]
    pub fast_math: bool,
    /// Search this folder for included files
    #[arg(short = 'I', long, value_name = "FOLDER")]
    pub include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
    #[command(flatten)]
    pub diagnostics: Diagnostics,
    #[arg(skip)]
    search_path: OnceLock<Arc<SearchPath>>,
}

/// Parses a value by its name, and lists the names in the help.
pub fn one_of<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + Send + Sync + std::str::FromStr<Err = String> + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse::<T>())
}

fn target_names() -> PossibleValuesParser {
    PossibleValuesParser::new(["native"].into_iter().chain(Target::ALL.iter().map(|target| target.name())))
}

fn parse_width(text: &str) -> Result<u32, String> {
    let width = text.parse().ok().filter(|width: &u32| width.is_power_of_two() && *width <= MAX_WIDTH);
    width.ok_or_else(|| format!("the width is a power of two, from 1 to {MAX_WIDTH}"))
}

impl Input {
    /// The target, unless it is `native`.
    pub fn named_target(&self) -> Option<Target> {
        self.target.parse().ok()
    }

    /// The source, and the options to compile it with.
    pub fn read(&self) -> Result<(String, Options), Failure> {
        let target = self.named_target().unwrap_or_else(runner::native_target);
        let mut options = Options::new(target, self.backend.unwrap_or_else(runner::default_backend));
        options.file_name = self.name();
        options.language = self.language()?;
        if self.named_target().is_none() {
            options.extensions = runner::native_extensions();
        }
        options.width = self.width;
        options.fast_math = self.fast_math;
        // Only `explain` shows advice.
        options.advise = false;
        options.defines = self.define.clone();
        options.includes = Some(self.search_path().clone());
        let source = self.bytes().map(|bytes| compiler_core::decode_source(&bytes));
        Ok((source.map_err(|error| Failure::Error(format!("cannot read {}: {error}", options.file_name)))?, options))
    }

    /// Prints the errors and warnings, and fails if there are errors.
    pub fn show_diagnostics(&self, compilation: &Compilation) -> Result<(), Failure> {
        self.diagnostics.show(compilation, &self.name())
    }

    pub fn search_path(&self) -> &Arc<SearchPath> {
        self.search_path.get_or_init(|| Arc::new(SearchPath::new(self.include.clone())))
    }

    /// `None` for standard input.
    pub fn path(&self) -> Option<&Path> {
        Some(self.file.as_path()).filter(|path| *path != Path::new("-"))
    }

    fn name(&self) -> String {
        self.path().map_or("<stdin>".to_owned(), |path| path.display().to_string())
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.path() {
            Some(path) => fs::read(path),
            None => io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        }
    }

    fn language(&self) -> Result<Language, Failure> {
        if self.language.is_some() || self.path().is_none() {
            return Ok(self.language.unwrap_or(Language::C));
        }
        let extension = self.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Language::ALL.iter().copied().find(|language| language.extension() == extension).ok_or_else(|| {
            let known: Vec<_> = Language::ALL.iter().map(|language| format!(".{}", language.extension())).collect();
            let (file, known) = (self.file.display(), known.join(" or "));
            Failure::Usage(format!("cannot tell the language of {file}: end its name in {known}, or give --language"))
        })
    }
}

/// clang may take as long as it needs.
pub fn clang_limits() -> Limits {
    Limits::trusting(Duration::from_secs(24 * 3600))
}

/// The line that opens an output: the file, the target and the back end.
pub fn heading(options: &Options) -> String {
    let backend = match options.backend {
        _ if options.target == Target::WasmSimd128 => "WebAssembly",
        Backend::Llvm => "LLVM",
        _ => "Cranelift",
    };
    let settings = paint(DIM, format!("· target {} · back end {backend}", options.target));
    format!("{} {settings}\n", paint(STRONG, terminal::printable(&options.file_name)))
}
