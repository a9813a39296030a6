//! Turns a file's bytes into text, however an editor saved them.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a source file. It may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Bytes that are
/// not valid UTF-8 are read as Windows-1252, which includes Latin-1.
pub fn decode_source(bytes: &[u8]) -> String {
    // Source starts with an ASCII character, so where there is no mark the zeros around it tell the encoding.
    match *bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => decode(UTF_16LE, bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => decode(UTF_16BE, bytes),
        _ => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&decode(WINDOWS_1252, chunk.invalid()));
            }
            text
        }
    }
}

fn decode(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_with_bom_removal(bytes).0.into_owned()
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let characters =
        bytes.as_chunks().0.iter().map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.skip_while(|&character| character == '\u{feff}').collect()
}

#[cfg(test)]
mod tests {
    use super::decode_source;

    const TEXT: &str = "// café “x”\nint x;\n";

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let encoded: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in encoded {
                assert_eq!(decode_source(&bytes), TEXT, "{bytes:x?}");
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252_even_among_utf_8() {
        assert_eq!(decode_source(b"// caf\xe9 \x93x\x94\nint x;\n"), TEXT);
        assert_eq!(decode_source(b"// caf\xc3\xa9 \x93x\x94\nint x;\n"), TEXT);
    }
}
