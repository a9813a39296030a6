//! The file and the options that every compiling command takes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use compiler_core::{Backend, Compilation, Includes, Language, MAX_WIDTH, Options, Target};
use runner::Limits;

use crate::failure::Failure;
use crate::terminal::{self, DIM, STRONG, paint};

#[derive(clap::Args)]
#[command(next_help_heading = "Compiler options")]
pub struct Input {
    /// C source (.c) or Lanewise IR (.lw)
    #[arg(help_heading = "Arguments")]
    pub file: PathBuf,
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
    #[arg(short = 'I', value_name = "FOLDER")]
    pub include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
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
        options.file_name = self.file.display().to_string();
        options.language = self.language()?;
        if self.named_target().is_none() {
            options.extensions = runner::native_extensions();
        }
        options.width = self.width;
        options.fast_math = self.fast_math;
        options.defines = self.define.clone();
        options.includes = Some(Arc::new(SearchPath(self.include.clone())));
        let source = read_text(&self.file);
        Ok((source.map_err(|error| Failure::Error(format!("cannot read {}: {error}", options.file_name)))?, options))
    }

    fn language(&self) -> Result<Language, Failure> {
        let extension = self.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Language::ALL.iter().copied().find(|language| language.extension() == extension).ok_or_else(|| {
            let known: Vec<_> = Language::ALL.iter().map(|language| format!(".{}", language.extension())).collect();
            let (file, known) = (self.file.display(), known.join(" or "));
            Failure::Usage(format!("cannot tell the language of {file}: its name must end in {known}"))
        })
    }
}

fn read_text(path: &Path) -> std::io::Result<String> {
    Ok(compiler_core::decode_source(&fs::read(path)?))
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

/// Prints the errors and warnings, and fails if there are errors.
pub fn show_diagnostics(compilation: &Compilation) -> Result<(), Failure> {
    terminal::note(&compilation.render_diagnostics(true));
    if compilation.report().has_errors() { Err(Failure::Status(1)) } else { Ok(()) }
}

/// The `-I` folders. A quoted name is first sought beside the file that includes it.
#[derive(Debug)]
struct SearchPath(Vec<PathBuf>);

impl Includes for SearchPath {
    fn find(&self, name: &str, from: &str, quoted: bool) -> Option<(String, String)> {
        let beside = Path::new(from).parent().filter(|_| quoted);
        let folders = beside.into_iter().chain(self.0.iter().map(PathBuf::as_path));
        let path = folders.map(|folder| folder.join(name)).find(|path| path.is_file())?;
        Some((path.display().to_string(), read_text(&path).ok()?))
    }
}
