//! How a record's header is a value of the map.
//!
//! The value is the header, a zero, and the record's index in five bytes, the highest first. So every
//! record has a value of its own, and the values of one name lie together.

const INDEX_BYTES: usize = 5;

/// The bytes that can follow a name in a value.
pub(crate) const NAME_ENDS: [u8; 3] = [0, b'\t', b' '];

pub(crate) fn value(header: &[u8], index: usize) -> Vec<u8> {
    [header, &[0], &index.to_be_bytes()[size_of::<usize>() - INDEX_BYTES..]].concat()
}

/// The header and the index in a value.
pub(crate) fn parse(value: &[u8]) -> Option<(&[u8], usize)> {
    let (rest, index) = value.split_last_chunk::<INDEX_BYTES>()?;
    Some((rest.strip_suffix(&[0])?, index.iter().fold(0, |sum, &it| sum << 8 | usize::from(it))))
}

pub(crate) fn name_in(header: &[u8]) -> &[u8] {
    header.split(|byte| matches!(byte, b' ' | b'\t')).next().unwrap_or(header)
}
