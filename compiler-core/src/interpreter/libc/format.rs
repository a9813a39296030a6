//! The conversions of `printf`.

use super::super::process::Process;
use crate::ir::{sign_extend, truncate};

const MAX_FIELD: usize = 60_000;

pub enum Arguments<'a> {
    Given(&'a [u64]),
    /// The address of the next, for the `v` functions.
    InMemory(u64),
}

#[derive(Default)]
struct Conversion {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
    /// The size of an integer argument.
    bits: u32,
    letter: u8,
}

struct Formatter<'a, 'm> {
    process: &'a Process<'m>,
    pattern: &'a [u8],
    arguments: Arguments<'a>,
}

pub fn format<'a>(process: &'a Process, pattern: u64, arguments: Arguments<'a>) -> Result<Vec<u8>, String> {
    let mut formatter = Formatter { process, pattern: process.memory.string(pattern, u64::MAX)?, arguments };
    let mut text = Vec::new();
    while let Some(&byte) = formatter.pattern.split_off_first() {
        if byte != b'%' || formatter.eat(b"%") {
            text.push(byte);
        } else if text.len() <= super::MAX_OUTPUT {
            let conversion = formatter.conversion()?;
            text.extend(formatter.convert(&conversion)?);
        }
    }
    Ok(text)
}

impl Formatter<'_, '_> {
    fn eat(&mut self, prefix: &[u8]) -> bool {
        self.pattern.strip_prefix(prefix).map(|rest| self.pattern = rest).is_some()
    }

    fn argument(&mut self) -> Result<u64, String> {
        match &mut self.arguments {
            Arguments::Given(rest) => rest.split_off_first().copied().ok_or("the format needs more arguments".into()),
            Arguments::InMemory(next) => self.process.memory.load(std::mem::replace(next, next.wrapping_add(8)), 8),
        }
    }

    fn number(&mut self) -> Result<i64, String> {
        if self.eat(b"*") {
            return Ok(sign_extend(self.argument()?, 32));
        }
        let (digits, rest) =
            self.pattern.split_at(self.pattern.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.pattern = rest;
        Ok(digits.iter().fold(0i64, |number, digit| number.saturating_mul(10).saturating_add((digit - b'0').into())))
    }

    /// conversion := {flag} [number] ["." number] [length] letter
    fn conversion(&mut self) -> Result<Conversion, String> {
        let mut flags: Vec<_> = self.pattern.iter().copied().take_while(|byte| b"-+ #0".contains(byte)).collect();
        self.pattern = &self.pattern[flags.len()..];
        let width = self.number()?;
        flags.extend((width < 0).then_some(b'-'));
        let precision = self.eat(b".").then(|| self.number()).transpose()?.filter(|&precision| precision >= 0);
        if width.abs().max(precision.unwrap_or(0)) > MAX_FIELD as i64 {
            return Err(format!("the interpreter cannot print a field of more than {MAX_FIELD} characters"));
        }
        let long = 8 * self.process.pointer_bytes();
        let lengths = [("hh", 8), ("h", 16), ("ll", 64), ("j", 64), ("l", long), ("z", long), ("t", long)];
        let bits = lengths.iter().find(|(length, _)| self.eat(length.as_bytes())).map_or(32, |&(_, bits)| bits);
        let letter = *self.pattern.split_off_first().ok_or("the format ends within a conversion")?;
        let (width, precision) = (width.unsigned_abs() as usize, precision.map(|precision| precision as usize));
        Ok(Conversion { flags, width, precision, bits, letter })
    }

    fn convert(&mut self, conversion: &Conversion) -> Result<Vec<u8>, String> {
        let argument = self.argument()?;
        Ok(match conversion.letter {
            b'c' => conversion.padded("", &[argument as u8], false),
            b's' => {
                let most = conversion.precision.map_or(u64::MAX, |most| most as u64);
                conversion.padded("", self.process.memory.string(argument, most)?, false)
            }
            b'p' if argument == 0 => conversion.padded("", b"(nil)", false),
            b'p' => conversion.padded("0x", format!("{argument:x}").as_bytes(), false),
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' => conversion.integer(argument),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' => conversion.float(f64::from_bits(argument)),
            letter => return Err(format!("the interpreter cannot print `%{}`", letter.escape_ascii())),
        })
    }
}

impl Conversion {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        let signs = [(negative, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")];
        signs.iter().find(|(applies, _)| *applies).map_or("", |&(_, sign)| sign)
    }

    fn integer(&self, argument: u64) -> Vec<u8> {
        let (signed, unsigned) = (sign_extend(argument, self.bits), truncate(argument, self.bits));
        let alternate = self.has(b'#') && unsigned != 0;
        let (prefix, digits) = match self.letter {
            b'd' | b'i' => (self.sign(signed < 0), signed.unsigned_abs().to_string()),
            b'u' => ("", unsigned.to_string()),
            b'o' => ("", format!("{}{unsigned:o}", if alternate { "0" } else { "" })),
            b'x' => (if alternate { "0x" } else { "" }, format!("{unsigned:x}")),
            _ => (if alternate { "0X" } else { "" }, format!("{unsigned:X}")),
        };
        let digits = format!("{:0>1$}", if unsigned == 0 { "" } else { &digits }, self.precision.unwrap_or(1));
        self.padded(prefix, digits.as_bytes(), self.precision.is_none())
    }

    fn float(&self, value: f64) -> Vec<u8> {
        let (size, precision) = (value.abs(), self.precision.unwrap_or(6));
        let scientific = |decimals: usize| {
            let text = format!("{size:.decimals$e}");
            let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
            (mantissa.to_owned(), Some(exponent.parse::<i64>().unwrap_or(0)))
        };
        let (mut digits, exponent) = match self.letter.to_ascii_lowercase() {
            _ if !size.is_finite() => (size.to_string().to_lowercase(), None),
            b'f' => (format!("{size:.precision$}"), None),
            b'e' => scientific(precision),
            _ => match scientific(precision.max(1) - 1) {
                (_, Some(exponent)) if (-4..precision.max(1) as i64).contains(&exponent) => {
                    (format!("{size:.*}", (precision.max(1) as i64 - 1 - exponent) as usize), None)
                }
                other => other,
            },
        };
        if self.has(b'#') && size.is_finite() && !digits.contains('.') {
            digits.push('.');
        } else if !self.has(b'#') && self.letter.eq_ignore_ascii_case(&b'g') && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        digits.extend(exponent.map(|exponent| format!("e{exponent:+03}")));
        if self.letter.is_ascii_uppercase() {
            digits.make_ascii_uppercase();
        }
        self.padded(self.sign(value.is_sign_negative()), digits.as_bytes(), size.is_finite())
    }

    fn padded(&self, prefix: &str, body: &[u8], zeros_allowed: bool) -> Vec<u8> {
        let padding = |byte| vec![byte; self.width.saturating_sub(prefix.len() + body.len())];
        if self.has(b'-') {
            [prefix.as_bytes(), body, &padding(b' ')].concat()
        } else if self.has(b'0') && zeros_allowed {
            [prefix.as_bytes(), &padding(b'0'), body].concat()
        } else {
            [&padding(b' '), prefix.as_bytes(), body].concat()
        }
    }
}
