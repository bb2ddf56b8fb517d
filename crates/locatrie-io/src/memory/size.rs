//! Sizes as people write and read them.

use std::fmt;
use std::str::FromStr;

use crate::ParseError;

const PREFIXES: [char; 6] = ['K', 'M', 'G', 'T', 'P', 'E'];

/// A number of bytes as people write it. It displays rounded up, so that a limit of what it shows is
/// enough.
///
/// The units `K`, `M`, `G`, `T` and `KiB`, `MiB`, ... are powers of 1024, and `KB`, `MB`, ... are powers
/// of 1000.
///
/// ```
/// use locatrie_io::Size;
///
/// assert_eq!("1.5K".parse(), Ok(Size(1536)));
/// assert_eq!(Size(1537).to_string(), "1.6 KiB");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub usize);

impl FromStr for Size {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let expected = ParseError("use a size such as 512M, 1.5G or 1000000");
        let digits = text.find(|it: char| !it.is_ascii_digit() && it != '.').unwrap_or(text.len());
        let number: f64 = text[..digits].parse().map_err(|_| expected)?;
        let unit = text[digits..].trim().to_ascii_uppercase();
        let power = PREFIXES.iter().position(|&it| unit.starts_with(it)).map_or(0, |at| at + 1);
        let base: f64 = match (power, &unit[power.min(1)..]) {
            (_, "") | (1.., "IB") => 1024.0,
            (_, "B") => 1000.0,
            _ => return Err(expected),
        };
        match (number * base.powi(power as i32)).ceil() as usize {
            0 => Err(expected),
            bytes => Ok(Self(bytes)),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = self.0.max(1).ilog(1024);
        if power == 0 {
            return write!(f, "{} byte{}", grouped(self.0), if self.0 == 1 { "" } else { "s" });
        }
        let prefix = PREFIXES[power as usize - 1];
        match (self.0 as u128 * 10).div_ceil(1 << (10 * power)) {
            tenths if tenths >= 1000 || tenths % 10 == 0 => {
                write!(f, "{} {prefix}iB", tenths.div_ceil(10))
            }
            tenths => write!(f, "{}.{} {prefix}iB", tenths / 10, tenths % 10),
        }
    }
}

/// `number` with commas between its thousands.
pub(super) fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_binary_unless_they_end_in_a_plain_b() {
        let sizes = [("7", 7), ("7b", 7), ("2k", 2048), ("2kB", 2000), ("1.5 GiB", 3 << 29)];
        for (text, bytes) in sizes {
            assert_eq!(text.parse(), Ok(Size(bytes)));
        }
        for text in ["", "0", "M", "-1", "1x", "1iB", "1..2", "1é", "1Mé"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_displayed_size_is_enough_and_at_most_a_tenth_more() {
        for bytes in (7..39).map(|power| 3_usize.pow(power)) {
            let Size(shown) = Size(bytes).to_string().parse().unwrap();
            assert!((bytes..bytes + bytes / 10).contains(&shown), "{bytes} shows as {shown}");
        }
    }

    #[test]
    fn commas_part_thousands() {
        assert_eq!([0, 999, 1000, 12_345_678].map(grouped), ["0", "999", "1,000", "12,345,678"]);
    }
}
