//! Choosing the instructions once, and compiling each query for every choice.
//!
//! [`Cpu::run`] inlines a closure into one function for each instruction set and calls the right
//! one. The closure gets a [`Cpu`] whose level is a constant there, so the branches in the word
//! operations fold away: a query pays for one dispatch, however many words it reads.
#![allow(unsafe_code)]

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod groups;
#[cfg(target_arch = "x86_64")]
mod inline;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt;
use std::sync::atomic::{AtomicU8, Ordering};

/// A set of instructions that this processor is known to have.
///
/// Queries dispatch by themselves. You need this type only to build a structure of your own, or a
/// long loop, from the `_on` methods of the traits, so that it dispatches once. Everything between
/// [`dispatch`](Self::dispatch) and those methods should be `#[inline(always)]`; what is not stays
/// correct and runs slower.
///
/// ```
/// use locatrie_bits::{BitVector, Cpu, Rank};
///
/// let bits: BitVector = [true, false, true].into_iter().collect();
/// let sum: usize = Cpu::dispatch(
///     #[inline(always)]
///     |cpu| bits.rank1_on(cpu, 1) + bits.rank1_on(cpu, 3),
/// );
/// assert_eq!(sum, 3);
/// ```
///
/// # In a profile
///
/// A dispatched closure is inlined into a function called `run_avx2`, `run_avx512` or `run`. Compile
/// with `-C symbol-mangling-version=v0`, as this workspace does, and a profiler also shows which
/// closure it is, as in `run_avx2::<usize, my_crate::search::{closure#0}>`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cpu {
    /// Never above what [`detect`] found: the `unsafe` blocks of this module rely on it.
    level: Level,
    /// AMD processors before Zen 3 have `pdep`, but take hundreds of cycles for it.
    fast_pdep: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Level {
    Portable,
    Neon,
    Avx2,
    Avx512,
}

/// Every path, each needing all that the one before it needs. Arm has only the first two.
const PATHS: [(&str, Cpu); 4] = [
    ("portable", Cpu { level: Level::Portable, fast_pdep: false }),
    match cfg!(target_arch = "aarch64") {
        true => ("neon", Cpu { level: Level::Neon, fast_pdep: false }),
        false => ("avx2", Cpu { level: Level::Avx2, fast_pdep: false }),
    },
    ("avx2-pdep", Cpu { level: Level::Avx2, fast_pdep: true }),
    ("avx512", Cpu { level: Level::Avx512, fast_pdep: true }),
];

/// The index in [`PATHS`] of the current path, or `u8::MAX` before the first query.
static CURRENT: AtomicU8 = AtomicU8::new(u8::MAX);

/// The index of the last path that this processor can run.
fn detect() -> usize {
    #[cfg(target_arch = "x86_64")]
    return x86::detect();
    #[cfg(not(target_arch = "x86_64"))]
    usize::from(cfg!(all(target_arch = "aarch64", target_feature = "neon")))
}

/// Calls the function for the level of `$cpu`: AVX-512, AVX2, NEON or none.
macro_rules! by_level {
    ($cpu:ident, $avx512:ident, $avx2:ident, $neon:ident, $portable:ident, ($($argument:expr),*)) => {
        match $cpu.level {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: the level says that AVX-512 was detected, and the function is otherwise safe.
            Level::Avx512 => unsafe { x86::$avx512($($argument),*) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above, for AVX2.
            Level::Avx2 => unsafe { x86::$avx2($($argument),*) },
            #[cfg(target_arch = "aarch64")]
            // SAFETY: as above, for NEON.
            Level::Neon => unsafe { neon::$neon($($argument),*) },
            _ => portable::$portable($($argument),*),
        }
    };
}

impl Cpu {
    /// The path that queries take: the best available, unless `LOCATRIE_CPU` names a lesser one
    /// or [`make_current`](Self::make_current) chose another.
    #[inline(always)]
    pub fn current() -> Self {
        match CURRENT.load(Ordering::Relaxed) {
            3 => PATHS[3].1,
            2 => PATHS[2].1,
            1 => PATHS[1].1,
            0 => PATHS[0].1,
            _ => Self::choose(),
        }
    }

    #[cold]
    fn choose() -> Self {
        let wanted = std::env::var("LOCATRIE_CPU").unwrap_or_default();
        let cap = PATHS.iter().position(|(name, _)| *name == wanted).unwrap_or(usize::MAX);
        let cpu = PATHS[detect().min(cap)].1;
        cpu.make_current();
        cpu
    }

    /// Every path that this processor can run, from the portable one to the best.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        PATHS[..=detect()].iter().map(|&(_, cpu)| cpu)
    }

    /// Makes all later queries of the process take this path. It is for tests and benchmarks.
    pub fn make_current(self) {
        CURRENT.store(self.index() as u8, Ordering::Relaxed);
    }

    /// The path's name, as `LOCATRIE_CPU` spells it.
    pub fn name(self) -> &'static str {
        PATHS[self.index()].0
    }

    fn index(self) -> usize {
        match self.level {
            Level::Portable => 0,
            Level::Neon | Level::Avx2 => 1 + usize::from(self.fast_pdep),
            Level::Avx512 => 3,
        }
    }

    /// Runs `query` compiled for the current path.
    #[inline(always)]
    pub fn dispatch<R>(query: impl FnOnce(Self) -> R) -> R {
        // The best path gets a test of its own, ahead of the jump table that a `match` becomes.
        const BEST: usize = if cfg!(target_arch = "aarch64") { 1 } else { 3 };
        if usize::from(CURRENT.load(Ordering::Relaxed)) == BEST {
            PATHS[BEST].1.run(query)
        } else {
            Self::current().run(query)
        }
    }

    /// Runs `query` compiled for this path. Inside a dispatched query the choice costs nothing, so
    /// this is also how to keep a rare, large branch out of line without losing its instructions.
    #[inline(always)]
    pub fn run<R>(self, query: impl FnOnce(Self) -> R) -> R {
        // A debug build has one copy for all paths, and so compiles several times sooner. Its word
        // operations still take this path, as calls.
        if cfg!(debug_assertions) {
            return portable::run_shared(self, query);
        }
        match self.level {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Cpu` of this level exists only where its features were detected.
            Level::Avx512 => unsafe { x86::run_avx512(query) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx2 => unsafe { x86::run_avx2(query, self.fast_pdep) },
            #[cfg(target_arch = "aarch64")]
            Level::Neon => neon::run(query),
            _ => portable::run(query),
        }
    }

    /// Whether code may use Arm's NEON.
    #[inline(always)]
    pub fn has_neon(self) -> bool {
        self.level == Level::Neon
    }

    /// Whether code may use AVX2, BMI1, BMI2, LZCNT and POPCNT.
    #[inline(always)]
    pub fn has_avx2(self) -> bool {
        self.level >= Level::Avx2
    }

    /// Whether code may use `pdep` and `pext`, and they take only a few cycles.
    #[inline(always)]
    pub fn has_fast_pdep(self) -> bool {
        self.fast_pdep
    }

    /// Whether code may also use AVX-512 F, BW, DQ, VL, VBMI, VBMI2, BITALG and VPOPCNTDQ.
    #[inline(always)]
    pub fn has_avx512(self) -> bool {
        self.level >= Level::Avx512
    }

    /// The position in `word` of the one that has `rank` ones below it. If there is none, the
    /// result is some number up to 64.
    #[inline(always)]
    pub fn select_in_word(self, word: u64, rank: usize) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.fast_pdep {
            // SAFETY: `fast_pdep` is set only where BMI2 was detected.
            return unsafe { x86::select_in_word(word, rank) };
        }
        portable::select_in_word(word, rank)
    }

    /// The ones among the first `len` bits of a cache line, for a `len` up to 512. The bits of each
    /// word count from its lowest.
    #[inline(always)]
    pub fn rank_in_line(self, line: &[u64; 8], len: usize) -> usize {
        by_level!(self, rank_in_line, rank_in_line_avx2, rank_in_line, rank_in_line, (line, len))
    }

    /// The rank at `place` in a cache line, given the ranks at both of its `ends`, all modulo 2¹⁶.
    #[inline(always)]
    pub(crate) fn rank_between(self, line: &[u64; 8], ends: &[u16; 2], place: usize) -> u16 {
        #[cfg(target_arch = "x86_64")]
        if self.level == Level::Avx2 {
            // SAFETY: the level says that POPCNT was detected.
            return unsafe { inline::rank(line, ends, place) };
        }
        ends[0].wrapping_add(self.rank_in_line(line, place) as u16)
    }

    /// [`rank_between`](Self::rank_between) without a dispatch around it, or `None` where the
    /// current path has no such form.
    #[inline(always)]
    #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
    pub(crate) fn rank_inline(line: &[u64; 8], ends: &[u16; 2], place: usize) -> Option<u16> {
        #[cfg(target_arch = "aarch64")]
        if CURRENT.load(Ordering::Relaxed) == 1 {
            return Some(PATHS[1].1.rank_between(line, ends, place));
        }
        #[cfg(target_arch = "x86_64")]
        match CURRENT.load(Ordering::Relaxed) {
            3 => {
                // SAFETY: this path is current only where AVX-512 was detected.
                let ones = unsafe { inline::rank_avx512(line, place) };
                return Some(ends[0].wrapping_add(ones as u16));
            }
            // SAFETY: these are current only where POPCNT was detected.
            1 | 2 => return Some(unsafe { inline::rank(line, ends, place) }),
            _ => locatrie_store::cold_path(),
        }
        None
    }

    /// Appends the positions of the ones in `words`, whose first bit has position `first`.
    #[inline(always)]
    pub(crate) fn push_ones(self, words: &[u64], first: usize, out: &mut Vec<usize>) {
        let mut end = out.len();
        let ones: usize = words.iter().map(|word| word.count_ones() as usize).sum();
        // Writing several at a time, whether or not a word has that many, spares most branches.
        out.resize(end + ones + 64, 0);
        for (index, &word) in words.iter().enumerate() {
            let slots: &mut [usize; 64] = out[end..].first_chunk_mut().expect("there is room");
            match self.level {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: the level says that AVX-512 was detected.
                Level::Avx512 => unsafe { x86::spread_ones(word, first + 64 * index, slots) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above, for AVX2.
                Level::Avx2 if ones >= 8 * words.len() => unsafe {
                    x86::spread_ones_avx2(word, first + 64 * index, slots)
                },
                #[cfg(target_arch = "aarch64")]
                // SAFETY: the level says that there is NEON.
                Level::Neon if ones >= 8 * words.len() => unsafe {
                    neon::spread_ones(word, first + 64 * index, slots)
                },
                _ => portable::spread_ones(word, first + 64 * index, slots),
            }
            end += word.count_ones() as usize;
        }
        out.truncate(end);
    }

    /// The position in a cache line of the `bit` that has `rank` of its like before it. If there
    /// is none, the result is some number up to 512.
    #[inline(always)]
    pub fn select_in_line(self, line: &[u64; 8], bit: bool, rank: usize) -> usize {
        let flip = u64::from(bit).wrapping_sub(1);
        let (word, rank) = by_level!(
            self,
            word_of_rank,
            word_of_rank_avx2,
            word_of_rank,
            word_of_rank,
            (line, flip, rank)
        );
        64 * word + self.select_in_word(line[word % 8] ^ flip, rank)
    }

    /// How many of 32 counters are at most `limit`, where both are the low 16 bits of larger numbers.
    /// A counter passes if `limit` less that counter is below 2¹⁵, modulo 2¹⁶.
    #[inline(always)]
    pub fn count_at_most(self, counters: &[u16; 32], limit: u16) -> usize {
        by_level!(
            self,
            count_at_most_avx512,
            count_at_most_avx2,
            count_at_most,
            count_at_most,
            (counters, limit)
        )
    }

    /// A mask whose bit i is set if `values[i]` is at most `limit`.
    #[inline(always)]
    pub fn mask_at_most_u16(self, values: &[u16; 16], limit: u16) -> u32 {
        by_level!(
            self,
            mask_at_most_u16_avx512,
            mask_at_most_u16_avx2,
            mask_at_most_u16,
            mask_at_most,
            (values, limit)
        )
    }

    /// [`mask_at_most_u16`](Self::mask_at_most_u16) for wider values.
    #[inline(always)]
    pub fn mask_at_most_u32(self, values: &[u32; 16], limit: u32) -> u32 {
        by_level!(
            self,
            mask_at_most_u32_avx512,
            mask_at_most_u32_avx2,
            mask_at_most_u32,
            mask_at_most,
            (values, limit)
        )
    }

    /// Appends `groups` times eight integers of `width` bits from the start of `bytes`, or fewer
    /// if that is not quick here, and returns how many groups it appended.
    #[inline(always)]
    #[cfg_attr(
        not(any(target_arch = "x86_64", target_arch = "aarch64")),
        expect(unused_variables, clippy::ptr_arg)
    )]
    pub(crate) fn unpack(
        self,
        bytes: &[u8],
        width: usize,
        groups: usize,
        out: &mut Vec<usize>,
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        match self.level {
            _ if width > 56 => {}
            // SAFETY: the level says that AVX-512 was detected.
            Level::Avx512 => return unsafe { x86::unpack(bytes, width, groups, out) },
            // Fewer groups do not pay for making the shuffles.
            Level::Avx2 if groups >= 12 => {
                // SAFETY: as above, for AVX2.
                return unsafe { x86::unpack_avx2(bytes, width, groups, out) };
            }
            _ => {}
        }
        #[cfg(target_arch = "aarch64")]
        if self.has_neon() && width <= 56 && groups >= 12 {
            // SAFETY: the level says that there is NEON.
            return unsafe { neon::unpack(bytes, width, groups, out) };
        }
        0
    }
}

impl fmt::Debug for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Starts loading `values[index]` into the cache. An index out of range is harmless.
#[inline(always)]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
pub fn prefetch<T>(values: &[T], index: usize) {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch is a hint that accepts any address, and changes no register or memory.
    unsafe {
        let address = values.as_ptr().wrapping_add(index);
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch accepts any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(index).cast());
    }
}
