//! The compressed bitvector against the shared oracle.

use locatrie_bits::BitBuffer;
use locatrie_rrr::{Persist, Rank, RankSelect, Rrr, Select, SparseRrr};
use locatrie_testkit::bits::{
    assert_consistent, check_bits, check_conformance, check_sparse, random_bits,
};
use locatrie_testkit::files::{check_fixture, check_forgeries};
use locatrie_testkit::rand::{RngExt, seq::SliceRandom};
use locatrie_testkit::{on_every_cpu, panics, seeded};

#[test]
fn the_default_block_conforms() {
    check_conformance::<Rrr>();
}

#[test]
fn the_sparse_layout_conforms() {
    check_conformance::<SparseRrr>();
    // Records of every width, and more bits between two totals than 16 bits can count.
    let stretches =
        [0.0, 0.001, 0.01, 0.05, 0.12, 0.3].map(|density| random_bits(4100, density, 4));
    check_bits::<SparseRrr>(&[stretches.concat(), random_bits(110_000, 0.5, 5)].concat());
}

#[test]
fn the_sparse_layout_is_within_a_twentieth_of_a_bit_of_the_entropy() {
    for (density, entropy) in [(0.01, 0.081), (0.05, 0.286)] {
        let bits = SparseRrr::from_iter(random_bits(1 << 22, density, 6));
        let size = 8.0 * bits.size_report().bytes() as f64 / f64::from(1 << 22);
        assert!(size < entropy + 0.05, "{size} bits a bit at a density of {density}");
    }
}

#[test]
fn tiny_blocks_conform() {
    check_conformance::<Rrr<3>>();
    check_conformance::<Rrr<15>>();
}

/// For every class: its ones at the bottom of a block, at the top, and scattered.
fn check_every_class<const BLOCK: usize>() {
    let mut rng = seeded(BLOCK as u64);
    let mut oracle = Vec::new();
    for class in 0..=BLOCK {
        let mut block: Vec<bool> = (0..BLOCK).map(|i| i < class).collect();
        oracle.extend(block.iter().chain(block.iter().rev()));
        block.shuffle(&mut rng);
        oracle.extend(block);
    }
    oracle.extend(random_bits(70 * BLOCK + 1, 0.4, 7));
    check_bits::<Rrr<BLOCK>>(&oracle);
}

#[test]
fn blocks_of_every_class_decode_at_every_class_width_and_cut() {
    check_every_class::<1>();
    check_every_class::<7>();
    check_every_class::<16>();
    check_every_class::<31>();
    check_every_class::<32>();
    check_every_class::<33>();
    check_every_class::<63>();
}

#[test]
fn sixty_five_bits_with_fifty_nine_ones() {
    for first_zero in 0..10 {
        check_bits::<Rrr>(&Vec::from_iter((0..65).map(|i| i % 11 != first_zero)));
    }
}

#[test]
fn sixteen_bit_samples_wrap_around_in_full_and_in_incompressible_superblocks() {
    let oracle = [vec![true; 70_000], random_bits(80_000, 0.5, 5), vec![false; 70_000]].concat();
    check_bits::<Rrr>(&oracle);
}

#[test]
fn rare_ones_are_found_alone_and_in_clusters() {
    let len = 50_000_000;
    check_sparse::<Rrr>(len, &Vec::from_iter((0..1000).map(|i| 50 * i * i)));
    let clusters = (0..7).flat_map(|i| (0..900).map(move |j| 7_000_000 * i + j * (i * i + 1)));
    check_sparse::<Rrr>(len, &Vec::from_iter(clusters));
}

#[test]
fn forgeries_are_harmless_where_a_class_field_can_exceed_the_block() {
    let bits: Rrr<40> = random_bits(900, 0.6, 9).into_iter().collect();
    check_forgeries(&bits, 2000, assert_consistent);
}

#[test]
fn a_file_of_another_block_size_is_refused_by_name() {
    let error = Rrr::<63>::from_bytes(&Rrr::<15>::default().to_bytes()).unwrap_err();
    assert!(error.to_string().contains("rrr<15>"), "{error}");
}

#[test]
fn a_length_above_the_limit_panics_before_allocating() {
    assert!(panics(|| Rrr::<3>::from_ones(Rrr::<3>::MAX_LEN + 1, [])));
    assert!(panics(|| Rrr::<63>::from_ones(usize::MAX, [])));
}

#[test]
fn random_bits_take_little_more_than_their_entropy() {
    let len = 1 << 23;
    for (density, limit) in [(0.01, 0.176), (0.05, 0.370), (0.2, 0.795), (0.5, 1.067)] {
        let mut rng = seeded(11);
        let bits: Rrr = (0..len).map(|_| rng.random_bool(density)).collect();
        let size = (8 * bits.size_report().bytes()) as f64 / len as f64;
        assert!(size <= limit, "{size} bits a bit at density {density}");
    }
}

#[test]
fn kept_files_open_and_equal_a_fresh_build() {
    fn check<B: RankSelect>(name: &str) {
        let ones = || (0..5000).filter(|i| i * i % 101 < i / 40);
        on_every_cpu(|| {
            let fresh = B::from_ones(5000, ones());
            let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), name, &fresh);
            assert!(kept.ones().eq(ones()));
        });
    }
    check::<Rrr<15>>("rrr-15");
    check::<Rrr<31>>("rrr-31");
    check::<Rrr>("rrr-63");
    check::<SparseRrr>("sparse-rrr-63");
}

#[test]
#[ignore = "needs three gigabytes; `cargo xtask large` runs it"]
fn positions_ranks_and_offsets_pass_32_bits() {
    let len = (1 << 32) + (1 << 30);
    check_sparse::<Rrr>(len, &[5, (1 << 32) - 1, 1 << 32, len - 1]);
    // Three of every four bits: the ones pass 2³², and so do the bits of the offsets.
    let words = 3 << 25;
    let mut buffer = BitBuffer::new();
    (0..words).for_each(|_| buffer.push_bits(0xeeee_eeee_eeee_eeee, 64));
    let bits: Rrr = buffer.build();
    on_every_cpu(|| {
        for nibble in (0..16 * words).rev().step_by(99_991) {
            assert_eq!(bits.rank1(4 * nibble + 2), 3 * nibble + 1);
            assert_eq!(bits.select1(3 * nibble), Some(4 * nibble + 1));
            assert_eq!(bits.select0(nibble), Some(4 * nibble));
        }
    });
    assert!(bits.count_ones() > 1 << 32);
}

#[test]
fn bits_with_few_ones_a_block_are_read_rightly_on_each_side_of_the_shortcuts() {
    for density in [0.002, 0.01, 0.02, 0.03] {
        let bits = random_bits(6000, density, 8);
        check_bits::<Rrr>(&bits);
        check_bits::<Rrr<31>>(&bits);
    }
}
