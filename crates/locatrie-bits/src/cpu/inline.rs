//! A rank within a cache line that can be inlined into code compiled for any x86-64 processor.
//!
//! Rust inlines no function with target features into one without them, and the call costs a
//! quarter of a rank. Assembly has no such rule.

use std::arch::asm;
use std::hint::select_unpredictable;

/// For each place in a line, the bits of its half that lie between it and the nearer end.
static TO_NEARER_END: Masks = {
    let mut masks = [[0; 4]; 512];
    let mut i = 0;
    while i < 4 * 512 {
        let (place, word) = (i / 4, i % 4);
        let from_place =
            u64::MAX.unbounded_shl((place % 256_usize).saturating_sub(64 * word) as u32);
        masks[place][word] = if place < 256 { !from_place } else { from_place };
        i += 1;
    }
    Masks(masks)
};

#[repr(align(64))]
struct Masks([[u64; 4]; 512]);

/// The rank at `place`, given the ranks at both `ends` of the line, all modulo 2¹⁶.
///
/// # Safety
/// The processor must have POPCNT.
#[inline(always)]
pub(super) unsafe fn rank(line: &[u64; 8], ends: &[u16; 2], place: usize) -> u16 {
    let (half, masks) = (place / 256 % 2, &TO_NEARER_END.0[place % 512]);
    let mut between = 0;
    for (word, mask) in line.as_chunks::<4>().0[half].iter().zip(masks) {
        let mut ones = word & mask;
        // SAFETY: the caller vouches for the instruction, which touches only its register and flags.
        unsafe { asm!("popcnt {0}, {0}", inout(reg) ones, options(pure, nomem, nostack)) };
        between += ones;
    }
    let between = between as u16;
    ends[half].wrapping_add(select_unpredictable(half == 0, between, between.wrapping_neg()))
}

/// The ones before `place`, counted as `x86::rank_in_line` does.
///
/// # Safety
/// The processor must have AVX-512 F, BW, VL and VPOPCNTDQ.
#[inline(always)]
pub(super) unsafe fn rank_avx512(line: &[u64; 8], place: usize) -> usize {
    #[repr(align(64))]
    struct Ends([u64; 8]);
    static ENDS: Ends = Ends([64, 128, 192, 256, 320, 384, 448, 512]);
    let ones;
    // SAFETY: the caller vouches for the instructions, and both reads are of whole arrays. SSE code
    // cannot reach the registers from 16 on, so it needs no `vzeroupper` after them.
    unsafe {
        asm!(
            "vpbroadcastq zmm16, {place}",
            "vmovdqu64 zmm17, [{ends}]",
            "vpsubusw zmm16, zmm17, zmm16",
            "vmovdqu64 zmm17, [{line}]",
            "vpsllvq zmm16, zmm17, zmm16",
            "vpopcntq zmm16, zmm16",
            "vpmovqb xmm16, zmm16",
            "vpxord xmm17, xmm17, xmm17",
            "vpsadbw xmm16, xmm16, xmm17",
            "vmovq {ones}, xmm16",
            place = in(reg) place,
            ends = in(reg) &ENDS.0,
            line = in(reg) line,
            ones = lateout(reg) ones,
            out("zmm16") _,
            out("zmm17") _,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    ones
}
