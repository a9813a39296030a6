//! The values of numbers, characters and strings. An error is a message about the whole token.

use super::types::Int;
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(u64, Int),
    Float(f32),
    Double(f64),
}

pub fn number(text: &str, target: Target) -> Result<Number, String> {
    let plain = text.replace('\'', "").to_ascii_lowercase();
    let (radix, digits) = match plain.as_bytes() {
        [b'0', b'x', ..] => (16, &plain[2..]),
        [b'0', b'b', ..] => (2, &plain[2..]),
        [b'0', ..] => (8, &plain[..]),
        _ => (10, &plain[..]),
    };
    let malformed = || format!("`{text}` is not a valid number");
    if radix != 2 && digits.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        return match digits.as_bytes().last() {
            Some(b'l') => Err(format!("`{text}` is a `long double`, which is not supported")),
            Some(b'i' | b'j') => Err("complex numbers are not supported".to_owned()),
            _ => floating(digits, radix == 16).ok_or_else(malformed),
        };
    }
    let (digits, suffix) = digits.split_at(digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len()));
    let longs = match suffix {
        _ if digits.is_empty() => return Err(malformed()),
        "" | "u" => 0,
        "l" | "ul" | "lu" => 1,
        "ll" | "ull" | "llu" => 2,
        _ => return Err(malformed()),
    };
    let value = u64::from_str_radix(digits, radix).map_err(|_| format!("`{text}` does not fit in 64 bits"))?;
    let unsigned = suffix.contains('u');
    let candidates = [Int::INT, Int::long(target), Int::LONG_LONG].into_iter().skip(longs);
    let ty = candidates
        .flat_map(|int| [(!unsigned).then_some(int), (unsigned || radix != 10).then_some(int.unsigned())])
        .flatten()
        .find(|int| value <= int.greatest());
    Ok(Number::Int(value, ty.unwrap_or(Int::LONG_LONG.unsigned())))
}

fn floating(text: &str, hexadecimal: bool) -> Option<Number> {
    Some(match (text.strip_suffix('f'), hexadecimal) {
        (Some(text), false) => Number::Float(text.parse().ok()?),
        (None, false) => Number::Double(text.parse().ok()?),
        (Some(text), true) => Number::Float(f32::from_bits(hexadecimal_float(text, 23, 127)? as u32)),
        (None, true) => Number::Double(f64::from_bits(hexadecimal_float(text, 52, 1023)?)),
    })
}

/// The bits of the nearest float, ties to even, in the format with this fraction and exponent bias.
fn hexadecimal_float(text: &str, fraction_bits: i64, bias: i64) -> Option<u64> {
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0u128;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if mantissa >> 100 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // So far down, it matters only whether anything is left.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let Some(top) = mantissa.checked_ilog2() else { return Some(0) };
    let biased = (exponent + i64::from(top) + bias).max(1);
    let dropped = biased - bias - fraction_bits - exponent;
    let rounded = match dropped {
        ..=0 => mantissa << -dropped,
        1..=120 => (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped,
        _ => 0,
    };
    let infinity = ((2 * bias + 1) as u128) << fraction_bits;
    Some(((((biased - 1) as u128) << fraction_bits) + rounded).min(infinity) as u64)
}

/// The type of the characters of a literal with a prefix; `None` where they are `char`.
pub fn wide_type(text: &str, target: Target) -> Option<Int> {
    match text.as_bytes() {
        [b'L', ..] => Some(Int::wide_char(target)),
        [b'u', b'"' | b'\'', ..] => Some(Int::SHORT.unsigned()),
        [b'U', ..] => Some(Int::INT.unsigned()),
        _ => None,
    }
}

pub fn character(text: &str, target: Target) -> Result<(u64, Int), String> {
    let wide = wide_type(text, target);
    match (&code_units(text, wide.map_or(1, |int| int.bytes))?[..], wide) {
        ([], _) => Err("this character constant is empty".to_owned()),
        (&[unit], None) => Ok((Int::plain_char(target).wrap(unit.into()), Int::INT)),
        (&[.., unit], Some(int)) => Ok((int.wrap(unit.into()), int)),
        (units, None) if units.len() <= 4 => {
            Ok((Int::INT.wrap(units.iter().fold(0, |value, &unit| value << 8 | u64::from(unit))), Int::INT))
        }
        _ => Err("this character constant is too long; a string needs double quotes".to_owned()),
    }
}

/// What stands between the quotes, in UTF-8, UTF-16 or UTF-32 as `unit_bytes` says.
pub fn code_units(text: &str, unit_bytes: u8) -> Result<Vec<u32>, String> {
    let open = text.find(['"', '\'']).unwrap_or(0);
    let mut rest = text.get(open + 1..text.len() - 1).unwrap_or_default().chars().peekable();
    let mut units = Vec::with_capacity(text.len());
    while let Some(mut character) = rest.next() {
        if character == '\\' {
            let escape = rest.next().unwrap_or('\\');
            let mut digits = |radix, most, first: Option<u32>| {
                let digits = std::iter::from_fn(|| rest.next_if(|c| c.is_digit(radix))?.to_digit(radix)).take(most);
                let value = first.into_iter().chain(digits).reduce(|sum, digit| sum.wrapping_mul(radix) | digit);
                value.ok_or_else(|| format!("`\\{escape}` must be followed by hexadecimal digits"))
            };
            character = match escape {
                '0'..='7' | 'x' => {
                    let unit =
                        if escape == 'x' { digits(16, usize::MAX, None) } else { digits(8, 2, escape.to_digit(8)) };
                    units.push(unit? & (u32::MAX >> (32 - 8 * unit_bytes)));
                    continue;
                }
                'u' | 'U' => {
                    let code = digits(16, if escape == 'u' { 4 } else { 8 }, None)?;
                    char::from_u32(code).ok_or_else(|| format!("U+{code:04X} is not a character"))?
                }
                'a' => '\x07',
                'b' => '\x08',
                'e' => '\x1b',
                'f' => '\x0c',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0b',
                itself => itself,
            };
        }
        match unit_bytes {
            1 => units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            2 => units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit))),
            _ => units.push(character.into()),
        }
    }
    Ok(units)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Number {
        number(text, Target::X86Avx2).unwrap()
    }

    #[test]
    fn hexadecimal_floats_round_to_nearest_even() {
        assert_eq!(read("0x1.8p1"), Number::Double(3.0));
        assert_eq!(read("0x.1P4f"), Number::Float(1.0));
        assert_eq!(read("0x1.000001p0f"), Number::Float(1.0));
        assert_eq!(read("0x1.000003p0f"), Number::Float(1.0 + 2.0 * f32::EPSILON));
        assert_eq!(read("0x1.00000100000000000000000000000000001p0f"), Number::Float(1.0 + f32::EPSILON));
        assert_eq!(read("0x1p-149f"), Number::Float(f32::from_bits(1)));
        assert_eq!(read("0x1p-150f"), Number::Float(0.0));
        assert_eq!(read("0x1.ffffffp127f"), Number::Float(f32::INFINITY));
        assert_eq!(read("0x1p-99999"), Number::Double(0.0));
    }

    #[test]
    fn every_double_survives_its_hexadecimal_form() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (exponent, fraction) = (random.i64(0..2047), random.u64(..1 << 52));
            let text = format!("0x{}.{fraction:013x}p{}", exponent.min(1), exponent.max(1) - 1023);
            assert_eq!(read(&text), Number::Double(f64::from_bits((exponent as u64) << 52 | fraction)), "{text}");
        }
    }

    #[test]
    fn an_integer_gets_the_first_type_that_holds_it() {
        assert_eq!(read("2147483648"), Number::Int(1 << 31, Int::long(Target::X86Avx2)));
        assert_eq!(read("0x80000000"), Number::Int(1 << 31, Int::INT.unsigned()));
        assert_eq!(number("2147483648L", Target::WasmSimd128), Ok(Number::Int(1 << 31, Int::LONG_LONG)));
        assert!(number("08", Target::X86Avx2).is_err());
    }
}
