//! The part of the C library that test programs and benchmarks need. All output goes to one buffer.

mod format;
mod math;

use super::memory::{Owner, UNINITIALIZED};
use super::process::Process;
use super::{Stop, variadic};
use format::Arguments;

const MAX_OUTPUT: usize = 16 << 20;

/// SplitMix64.
pub fn next_random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

pub(super) fn call(process: &mut Process, name: &str, args: &[u64]) -> Result<u64, Stop> {
    if let Some(result) = math::call(name, args) {
        return Ok(result);
    }
    let text = |address| process.memory.string(address, u64::MAX).map(String::from_utf8_lossy);
    match (name, args) {
        ("exit" | "_Exit", &[status]) => Err(Stop::Exit(status)),
        ("abort", _) => Err("the program called `abort`".into()),
        ("__assert_fail", &[condition, ..]) => Err(format!("the assertion `{}` failed", text(condition)?).into()),
        ("__errno_location", _) => Ok(process.errno_address),
        ("abs", &[value]) => Ok((value as i32).unsigned_abs().into()),
        ("labs", &[value]) => Ok(crate::ir::sign_extend(value, 8 * process.pointer_bytes()).unsigned_abs()),
        ("llabs", &[value]) => Ok((value as i64).unsigned_abs()),
        ("rand", _) => Ok(next_random(&mut process.random_state) >> 33),
        ("srand", &[seed]) => {
            process.random_state = seed;
            Ok(0)
        }
        _ => {
            let families = [heap, strings, output];
            let result = families.iter().find_map(|family| family(process, name, args).transpose());
            Ok(result
                .ok_or_else(|| format!("the interpreter cannot run `{name}`, which the program does not define"))??)
        }
    }
}

/// `None` if the function belongs to another family.
type Outcome = Result<Option<u64>, String>;

fn heap(process: &mut Process, name: &str, args: &[u64]) -> Outcome {
    let memory = &mut process.memory;
    if let ("free" | "realloc", &[block, ..]) = (name, args)
        && block != 0
        && memory.owner(block) != Some(Owner::Heap)
    {
        return Err(format!("`{name}` is given a pointer that is freed already, or that `malloc` did not return"));
    }
    let mut allocate = |size, align, fill| memory.allocate(Owner::Heap, size, align, fill).unwrap_or(0);
    Ok(Some(match (name, args) {
        ("malloc", &[size]) => allocate(size, 16, UNINITIALIZED),
        ("calloc", &[count, size]) => allocate(count.saturating_mul(size), 16, 0),
        ("aligned_alloc", &[align, size]) => allocate(size, align, UNINITIALIZED),
        ("realloc", &[block, size]) => {
            let moved = allocate(size, 16, UNINITIALIZED);
            let old = if moved == 0 { None } else { memory.free(block) }.unwrap_or_default();
            memory.store_bytes(moved, &old[..old.len().min(size as usize)])?;
            moved
        }
        ("free", &[block]) => memory.free(block).map_or(0, |_| 0),
        _ => return Ok(None),
    }))
}

fn strings(process: &mut Process, name: &str, args: &[u64]) -> Outcome {
    let memory = &mut process.memory;
    let whole = |address| memory.string(address, u64::MAX);
    let order = |a: &[u8], b: &[u8]| a.cmp(b) as i64 as u64;
    let found = |start: u64, at: Option<usize>| at.map_or(0, |at| start + at as u64);
    Ok(Some(match (name, args) {
        ("memcpy" | "memmove", &[to, from, size]) => memory.copy(to, from, size).map(|()| to)?,
        ("memset", &[to, byte, size]) => memory.write(to, size).map(|place| place.fill(byte as u8)).map(|()| to)?,
        ("memcmp", &[a, b, size]) => order(memory.read(a, size)?, memory.read(b, size)?),
        ("memchr", &[start, byte, size]) => {
            found(start, memory.read(start, size)?.iter().position(|&x| x == byte as u8))
        }
        ("strlen", &[start]) => whole(start)?.len() as u64,
        ("strcmp", &[a, b]) => order(whole(a)?, whole(b)?),
        ("strncmp", &[a, b, most]) => order(memory.string(a, most)?, memory.string(b, most)?),
        ("strchr", &[start, byte]) => found(start, whole(start)?.iter().chain(&[0]).position(|&x| x == byte as u8)),
        ("strrchr", &[start, byte]) => {
            found(start, [whole(start)?, &[0]].concat().iter().rposition(|&x| x == byte as u8))
        }
        ("strcpy" | "strcat", &[to, from]) => {
            let kept = if name == "strcat" { whole(to)?.len() as u64 } else { 0 };
            let size = whole(from)?.len() as u64 + 1;
            memory.copy(to + kept, from, size).map(|()| to)?
        }
        ("strncpy", &[to, from, size]) => {
            let length = memory.string(from, size)?.len() as u64;
            memory.write(to, size)?.fill(0);
            memory.copy(to, from, length).map(|()| to)?
        }
        _ => return Ok(None),
    }))
}

fn output(process: &mut Process, name: &str, args: &[u64]) -> Outcome {
    let formatted = |pattern, rest: &[u64]| {
        let arguments = match rest {
            &[list] if name.starts_with('v') => Arguments::InMemory(variadic::next_argument(process, list)?),
            _ => Arguments::Given(rest),
        };
        format::format(process, pattern, arguments)
    };
    let string = |address| process.memory.string(address, u64::MAX);
    let (text, result) = match (name, args) {
        ("printf" | "vprintf", [pattern, rest @ ..]) | ("fprintf" | "vfprintf", [_, pattern, rest @ ..]) => {
            (formatted(*pattern, rest)?, None)
        }
        ("sprintf" | "vsprintf", [buffer, pattern, rest @ ..]) => {
            let text = formatted(*pattern, rest)?;
            return store_text(process, *buffer, u64::MAX, text);
        }
        ("snprintf" | "vsnprintf", [buffer, size, pattern, rest @ ..]) => {
            let text = formatted(*pattern, rest)?;
            return store_text(process, *buffer, *size, text);
        }
        ("puts", &[line]) => ([string(line)?, b"\n"].concat(), None),
        ("fputs", &[text, _]) => (string(text)?.to_vec(), None),
        ("putchar" | "putc" | "fputc", &[byte, ..]) => (vec![byte as u8], Some(byte & 0xff)),
        ("fwrite", &[data, size, count, _]) => {
            (process.memory.read(data, size.saturating_mul(count))?.to_vec(), Some(count))
        }
        ("fflush", _) => return Ok(Some(0)),
        _ => return Ok(None),
    };
    if process.output.len() + text.len() > MAX_OUTPUT {
        return Err("the program printed more than 16 MiB".to_owned());
    }
    process.output.extend(&text);
    Ok(result.or(Some(text.len() as u64)))
}

fn store_text(process: &mut Process, buffer: u64, size: u64, mut text: Vec<u8>) -> Outcome {
    let length = text.len() as u64;
    if size > 0 {
        text.truncate(length.min(size - 1) as usize);
        text.push(0);
        process.memory.store_bytes(buffer, &text)?;
    }
    Ok(Some(length))
}
