//! Asks llvm-mca what an AArch64 object's hot loop would cost, where there is no processor to time it on.

use crate::error::Error;
use crate::measurement::Estimate;
use crate::process::Workspace;
use crate::tools;

/// The core of the Graviton 2 and the Ampere Altra.
const MODELLED_CPU: &str = "neoverse-n1";
const ITERATIONS: u32 = 100;

struct Instruction<'a> {
    function: &'a str,
    address: u64,
    text: &'a str,
}

pub(crate) fn hot_loop(workspace: &Workspace, object: &[u8]) -> Result<Estimate, Error> {
    let tool = |name| tools::newest_llvm_tool(name).ok_or_else(|| Error::Machine(format!("{name} is not installed")));
    let (mca, objdump) = (tool("llvm-mca")?, tool("llvm-objdump")?);
    workspace.write("estimated.o", object)?;
    let listing = workspace.run_tool(&objdump, &["-d", "--no-show-raw-insn", "estimated.o"])?;
    let listing = String::from_utf8_lossy(&listing);
    let instructions = parse(&listing);
    let body = hottest(&instructions).ok_or_else(|| Error::Program("no innermost loop has vector code".to_owned()))?;

    workspace.write("loop.s", body.iter().map(|it| format!("{}\n", it.text)).collect::<String>().as_bytes())?;
    let (cpu, iterations) = (format!("-mcpu={MODELLED_CPU}"), format!("-iterations={ITERATIONS}"));
    let args = ["-mtriple=aarch64", &cpu, &iterations, "-all-views=false", "-summary-view", "loop.s"];
    let summary = workspace.run_tool(&mca, &args)?;
    let cycles = String::from_utf8_lossy(&summary)
        .lines()
        .find_map(|line| line.strip_prefix("Total Cycles:")?.trim().parse::<f64>().ok())
        .ok_or_else(|| Error::Machine("llvm-mca gave no total".to_owned()))?;
    Ok(Estimate {
        cpu: MODELLED_CPU.to_owned(),
        tool: format!("llvm-mca {}", tools::version(&mca).unwrap_or_default()),
        function: body[0].function.to_owned(),
        instructions: body.len(),
        cycles: cycles / f64::from(ITERATIONS),
    })
}

fn parse(listing: &str) -> Vec<Instruction<'_>> {
    let mut function = "";
    let mut instructions = Vec::new();
    for line in listing.lines() {
        if let Some((_, name)) = line.strip_suffix(">:").and_then(|line| line.split_once('<')) {
            function = name;
        } else if let Some((address, text)) = line.split_once(':')
            && let Ok(address) = u64::from_str_radix(address.trim(), 16)
        {
            let text = text.split(['<', '/']).next().unwrap_or_default().trim();
            instructions.push(Instruction { function, address, text });
        }
    }
    instructions
}

/// Among the backward branches that enclose no other, the one that spans the most vector instructions.
fn hottest<'a>(instructions: &'a [Instruction<'a>]) -> Option<&'a [Instruction<'a>]> {
    let mut innermost = Vec::new();
    let mut free_from = 0;
    for (end, instruction) in instructions.iter().enumerate() {
        let Some(target) = instruction.branch_target().filter(|&target| target < instruction.address) else { continue };
        if let Some(start) = instructions[free_from..end].iter().rposition(|it| it.address == target) {
            innermost.push(&instructions[free_from + start..=end]);
            free_from = end + 1;
        }
    }
    let vector_work = |body: &&[Instruction]| body.iter().filter(|it| it.is_vector()).count();
    let kernels =
        innermost.into_iter().filter(|body| body[0].function != "setup" && !body[0].function.starts_with("lanewise_"));
    kernels.max_by_key(vector_work).filter(|body| vector_work(body) > 0)
}

impl Instruction<'_> {
    fn branch_target(&self) -> Option<u64> {
        let mnemonic = self.text.split_whitespace().next()?;
        let branches = matches!(mnemonic, "b" | "cbz" | "cbnz" | "tbz" | "tbnz") || mnemonic.starts_with("b.");
        u64::from_str_radix(self.text.rsplit_once("0x").filter(|_| branches)?.1, 16).ok()
    }

    fn is_vector(&self) -> bool {
        !self.text.starts_with("mov") && [".16b", ".8h", ".4s", ".2d"].iter().any(|lanes| self.text.contains(lanes))
    }
}
