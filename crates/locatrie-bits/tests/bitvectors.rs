//! The two bitvectors against the shared oracle.

use locatrie_bits::{BitVector, EliasFano, Persist, RankSelect};
use locatrie_testkit::bits::{assert_agrees, check_conformance, check_sparse, random_bits};
use locatrie_testkit::files::check_fixture;
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{on_every_cpu, seeded};

#[test]
fn the_plain_bitvector_conforms() {
    check_conformance::<BitVector>();
}

#[test]
fn elias_fano_conforms() {
    check_conformance::<EliasFano>();
}

#[test]
fn the_plain_overhead_is_under_four_percent_at_every_density() {
    let len = 1 << 23;
    for period in [1, 2, 3, 17, 34, 100, 8704, len] {
        let bytes = BitVector::from_ones(len, (0..len).step_by(period)).size_report().bytes();
        assert!(bytes * 8 * 100 < len * 104, "{bytes} bytes with a one every {period} bits");
    }
}

#[test]
fn counts_wrap_around_sixteen_bits_many_times() {
    let oracle = random_bits(400_000, 0.7, 5);
    let bits: BitVector = oracle.iter().copied().collect();
    on_every_cpu(|| assert_agrees(&bits, &oracle));
}

#[test]
fn elias_fano_spans_the_whole_range_of_usize_and_crowded_buckets() {
    check_sparse::<EliasFano>(usize::MAX, &[0, 1 << 32, 1 << 63, usize::MAX - 1]);
    check_sparse::<EliasFano>(usize::MAX, &[]);
    check_sparse::<EliasFano>(1 << 40, &Vec::from_iter((1 << 35)..(1 << 35) + 500));
}

#[test]
fn elias_fano_searches_buckets_of_every_width() {
    let mut rng = seeded(1);
    for bits in 9..64 {
        let mut ones = Vec::from_iter((0..200).map(|_| rng.random_range(0..1 << bits)));
        ones.sort_unstable();
        ones.dedup();
        check_sparse::<EliasFano>(1 << bits, &ones);
    }
}

#[test]
fn kept_files_open_and_equal_a_fresh_build() {
    fn check<B: RankSelect>(name: &str) {
        let oracle: Vec<bool> = (0..1500).map(|i| i * i % 11 == 3).collect();
        on_every_cpu(|| {
            let fresh: B = oracle.iter().copied().collect();
            assert_agrees(&check_fixture(env!("CARGO_MANIFEST_DIR"), name, &fresh), &oracle);
        });
    }
    check::<BitVector>("bitvector");
    check::<EliasFano>("elias-fano");
}

#[test]
#[ignore = "needs a gigabyte; `cargo xtask large` runs it"]
fn positions_and_ranks_pass_32_bits() {
    use locatrie_bits::{Rank, Select};
    let len = (1 << 32) + (1 << 30);
    check_sparse::<BitVector>(len, &[5, (1 << 32) - 1, 1 << 32, len - 1]);
    // All but the first bit of each word.
    let bits = BitVector::from_words(&vec![!1; len / 64], len);
    on_every_cpu(|| {
        for word in (0..len / 64).rev().step_by(9973) {
            assert_eq!(bits.rank1(64 * word + 2), 63 * word + 1);
            assert_eq!(bits.select1(63 * word), Some(64 * word + 1));
            assert_eq!(bits.select0(word), Some(64 * word));
        }
    });
    assert!(bits.count_ones() > 1 << 32);
}

#[test]
fn the_operations_on_a_line_agree_with_a_loop_on_every_path() {
    use locatrie_testkit::rand::RngExt;

    let mut rng = locatrie_testkit::seeded(1);
    for round in 0..300 {
        let line: [u64; 8] = std::array::from_fn(|_| match round % 3 {
            0 => rng.random(),
            1 => rng.random::<u64>() & rng.random::<u64>() & rng.random::<u64>(),
            _ => [0, u64::MAX][rng.random_range(0..2)],
        });
        let is_set = |at: usize| line[at / 64] >> (at % 64) & 1 == 1;
        let (wide, counters): ([u32; 16], [u16; 32]) = (rng.random(), rng.random());
        let (narrow, limit) = (wide.map(|it| it as u16), wide[round % 16]);
        let mask =
            |passes: [bool; 16]| passes.iter().rev().fold(0, |all, &it| all << 1 | u32::from(it));
        for cpu in locatrie_bits::Cpu::available() {
            for at in 0..512 {
                let ones = (0..at).filter(|&before| is_set(before)).count();
                assert_eq!(cpu.rank_in_line(&line, at), ones);
                let rank = if is_set(at) { ones } else { at - ones };
                assert_eq!(cpu.select_in_line(&line, is_set(at), rank), at);
            }
            assert_eq!(cpu.mask_at_most_u32(&wide, limit), mask(wide.map(|it| it <= limit)));
            let limit = limit as u16;
            assert_eq!(cpu.mask_at_most_u16(&narrow, limit), mask(narrow.map(|it| it <= limit)));
            let limit = counters[round % 32];
            let passing = counters.iter().filter(|&&it| limit.wrapping_sub(it) < 1 << 15).count();
            assert_eq!(cpu.count_at_most(&counters, limit), passing);
        }
    }
}
