//! The loop that every vector form of unpacking integers shares.

/// Appends what `decode` makes of the 64 bytes at the start of each group that has so many.
#[inline(always)]
pub(super) fn append_groups(
    bytes: &[u8],
    width: usize,
    groups: usize,
    out: &mut Vec<usize>,
    decode: impl Fn(&[u8; 64]) -> [usize; 8],
) -> usize {
    let windows = bytes.array_windows().step_by(width).take(groups);
    let groups = windows.len();
    out.reserve(8 * groups);
    for (window, slots) in windows.zip(out.spare_capacity_mut().chunks_exact_mut(8)) {
        slots.write_copy_of_slice(&decode(window));
    }
    // SAFETY: the loop has written one chunk of eight for each window, into reserved space.
    unsafe { out.set_len(out.len() + 8 * groups) };
    groups
}
