//! Text encodings, and how to know one: by its name, its mark or its pattern of zero bytes.

use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use crate::ParseError;

/// An encoding of text, parsed from its name.
///
/// The names are the labels of the WHATWG Encoding Standard, such as `windows-1252` or `shift_jis`,
/// Windows code pages such as `cp936`, and `utf-32le` and `utf-32be`. The name `bytes` converts
/// nothing and warns of nothing.
///
/// ```
/// use locatrie_io::Encoding;
///
/// assert_eq!("Latin-1".parse::<Encoding>()?, "cp1252".parse()?);
/// # Ok::<(), locatrie_io::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) Charset);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charset {
    /// Any bytes, which are kept.
    Bytes,
    /// One of the WHATWG Encoding Standard, which has all the common ones but UTF-32.
    Standard(&'static encoding_rs::Encoding),
    Utf32 {
        big_endian: bool,
    },
}

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

impl Charset {
    /// The encoding that a byte-order mark declares, and the mark's length.
    pub(super) fn from_mark(head: &[u8]) -> Option<(Self, usize)> {
        match head {
            [0xff, 0xfe, 0, 0, ..] => Some((Self::Utf32 { big_endian: false }, 4)),
            [0, 0, 0xfe, 0xff, ..] => Some((Self::Utf32 { big_endian: true }, 4)),
            _ => encoding_rs::Encoding::for_bom(head).map(|(it, len)| (Self::Standard(it), len)),
        }
    }

    /// Recognises UTF-16 and UTF-32 without a mark. In doubt it does not, and the NULs are refused.
    /// It takes more evidence where entries may end in NUL.
    pub(super) fn guess(head: &[u8], expects_nul: bool) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            if is_utf32(head, big_endian) {
                return Some(Self::Utf32 { big_endian });
            }
            let utf16 = if big_endian { UTF_16BE } else { UTF_16LE };
            is_utf16(head, big_endian, expects_nul).then_some(Self::Standard(utf16))
        })
    }

    /// Whether `head`, which was guessed to be in this encoding, could as well be lines with a NUL here
    /// and there: it is nearly all ASCII, or many of its line ends would be halves of other characters.
    pub(super) fn may_be_stray_nuls(self, head: &[u8]) -> bool {
        let Self::Standard(utf16) = self else { return false };
        let line_ends = |text: &[u8]| memchr::memchr_iter(b'\n', text).count();
        let text = utf16.decode_without_bom_handling(head).0;
        let plain = head.iter().filter(|it| it.is_ascii_graphic() || it.is_ascii_whitespace());
        8 * plain.count() > 7 * head.len() || 4 * line_ends(text.as_bytes()) < 3 * line_ends(head)
    }

    /// Whether the two differ at most in their byte order, which a name may leave to the mark.
    pub(super) fn is_like(self, other: Self) -> bool {
        let is_utf16 = |it| it == Self::Standard(UTF_16LE) || it == Self::Standard(UTF_16BE);
        self == other
            || (is_utf16(self) && is_utf16(other))
            || matches!((self, other), (Self::Utf32 { .. }, Self::Utf32 { .. }))
    }

    pub(super) fn is_utf8(self) -> bool {
        self == Self::Standard(UTF_8)
    }
}

pub(super) fn utf32_char(unit: [u8; 4], big_endian: bool) -> Option<char> {
    char::from_u32(if big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) })
}

fn is_text(symbol: char) -> bool {
    symbol >= ' ' || symbol.is_ascii_whitespace()
}

fn is_utf32(head: &[u8], big_endian: bool) -> bool {
    let (units, rest) = head.as_chunks();
    // No character lies in these planes, where two letters, a line end and a NUL would.
    let is_used = |symbol| is_text(symbol) && !('\u{40000}'..'\u{e0000}').contains(&symbol);
    rest.is_empty() && units.iter().all(|&unit| utf32_char(unit, big_endian).is_some_and(is_used))
}

fn is_utf16(head: &[u8], big_endian: bool, expects_nul: bool) -> bool {
    /// So many one-byte keys, each ended by NUL, are less likely than one long line of UTF-16.
    const LONG_LINE: usize = 256;

    let (pairs, rest) = head.as_chunks();
    let read = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let mut units: Vec<u16> = pairs.iter().map(|&pair| read(pair)).collect();
    // The head may end inside a surrogate pair.
    units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
    let is_valid = char::decode_utf16(units.iter().copied()).all(|it| it.is_ok_and(is_text));
    if !is_valid || !rest.is_empty() {
        return false;
    }
    let line_ends = units.iter().filter(|unit| matches!(unit, 0x0a | 0x0d)).count();
    if line_ends == 0 {
        return units.len() > LONG_LINE && units.iter().all(|&unit| unit < 0x80);
    }
    // Almost any bytes decode as ideographs, so those need more evidence than alphabets do.
    let alphabetic = units.iter().filter(|unit| matches!(unit, ..0x2000 | 0x3040..0x3100)).count();
    let line_end_bytes = head.iter().filter(|byte| matches!(byte, 0x0a | 0x0d)).count();
    let zeros = head.iter().filter(|&&byte| byte == 0).count();
    let is_utf8 = str::from_utf8(head).is_ok();
    2 * alphabetic > units.len()
        || (line_ends > 1 && 2 * line_ends > zeros && !(expects_nul && is_utf8))
        || (!is_utf8 && 2 * line_ends > line_end_bytes)
}

/// The label of the code page that Windows knows by `number`.
fn code_page(number: u32) -> Option<String> {
    let label = match number {
        874 | 1250..=1258 => return Some(format!("windows-{number}")),
        28591..=28605 => return Some(format!("iso-8859-{}", number - 28590)),
        866 => "ibm866",
        932 => "shift_jis",
        936 => "gbk",
        949 | 51949 => "euc-kr",
        950 => "big5",
        1200 => "utf-16le",
        1201 => "utf-16be",
        10000 => "macintosh",
        10007 => "x-mac-cyrillic",
        20866 => "koi8-r",
        21866 => "koi8-u",
        20932 | 51932 => "euc-jp",
        50220 => "iso-2022-jp",
        54936 => "gb18030",
        65001 => "utf-8",
        _ => return None,
    };
    Some(label.into())
}

impl FromStr for Encoding {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let bare = name.to_ascii_lowercase().replace(['-', '_'], "");
        let number = ["cp", "ms", "windows", ""].iter().find_map(|it| bare.strip_prefix(it));
        let page = number.and_then(|number| code_page(number.parse().ok()?));
        let label = match bare.as_str() {
            "bytes" => return Ok(Self(Charset::Bytes)),
            "utf32" | "utf32le" => return Ok(Self(Charset::Utf32 { big_endian: false })),
            "utf32be" => return Ok(Self(Charset::Utf32 { big_endian: true })),
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "macroman" => "macintosh",
            "maccyrillic" => "x-mac-cyrillic",
            "utf8sig" | "utf8bom" => "utf-8",
            "shiftjis" => "shift_jis",
            "eucjp" => "euc-jp",
            "euckr" | "uhc" => "euc-kr",
            "euccn" => "gbk",
            other => page.as_deref().unwrap_or(other),
        };
        [name, &name.replace('_', "-"), label]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(|it| Self(Charset::Standard(it)))
            .ok_or(ParseError(
                "use a name such as utf-16le, windows-1252, latin2, shift_jis or bytes",
            ))
    }
}
