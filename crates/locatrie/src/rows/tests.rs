//! Rows against a `Vec`, and their files.

use locatrie_testkit::files::{
    check_damage_is_refused, check_fixture, check_forgeries, check_lazy_damage, reopened,
};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, seeded};

use super::order::Buckets;
use crate::{BuildError, BuildOptions, Kind, Persist, Query, Rows, RowsBuilder};

type Oracle = Vec<Option<Vec<u8>>>;

fn builder_of(oracle: &Oracle, options: &BuildOptions) -> Result<RowsBuilder, BuildError> {
    let mut builder = RowsBuilder::with_options(options);
    oracle.iter().try_for_each(|row| match row {
        Some(row) => builder.push(row),
        None => builder.push_null(),
    })?;
    Ok(builder)
}

/// Rows that count up, that repeat, that are scattered, and nulls, in shares that `seed` chooses.
fn mixed(len: usize, seed: u64) -> Oracle {
    let rng = &mut seeded(seed);
    let shares: [u32; 3] = std::array::from_fn(|_| rng.random_range(0..10));
    let row = |at: usize| match shares.iter().position(|&share| rng.random_ratio(share, 12)) {
        Some(0) => Some(format!("t{at:06}").into_bytes()),
        Some(1) => Some([&b""[..], b"}", b"\0", b"\0\0\x01"][rng.random_range(0..4)].to_vec()),
        Some(_) => Some(format!("{:x}", rng.random_range(0..len)).into_bytes()),
        None => None,
    };
    (0..len).map(row).collect()
}

fn assert_agrees(rows: &Rows, oracle: &Oracle) {
    assert!(rows.len() == oracle.len() && rows.iter().eq(oracle.iter().cloned()));
    let ids_of = |is_wanted: &dyn Fn(&Option<Vec<u8>>) -> bool| {
        Vec::from_iter((0..oracle.len()).filter(|&id| is_wanted(&oracle[id])))
    };
    assert!(rows.nulls().eq(ids_of(&Option::is_none)));
    let patterns = ["", "1", "t0001", "a2", "}", "\0", "zz"];
    for query in patterns.map(Query::contains).into_iter().chain([Query::exact("")]) {
        let ids = ids_of(&|row| row.as_ref().is_some_and(|row| query.is_match(row)));
        assert_eq!(
            (Vec::from_iter(rows.search(&query)), rows.count(&query)),
            (ids.clone(), ids.len())
        );
        assert!(rows.search_first(&query, 70).eq(ids.iter().copied().take(70)));
        let inner = rows.search(&query).within(30..200);
        assert!(inner.eq(ids.iter().copied().filter(|id| (30..200).contains(id))));
        // Backwards at first, and in batches that must be cut.
        let asked = Vec::from_iter(ids.iter().rev().take(9).chain(&ids).copied());
        let read = rows.batches(asked.clone()).max_bytes(3000).flat_map(|batch| {
            Vec::from_iter(batch.iter().map(|(id, row)| (id, row.map(Vec::from))))
        });
        assert!(read.eq(asked.into_iter().map(|id| (id, oracle[id].clone()))));
    }
    for id in (0..oracle.len()).step_by(oracle.len() / 20 + 1).chain([oracle.len(), usize::MAX]) {
        assert_eq!(rows.get(id), oracle.get(id).cloned().flatten());
        assert!(rows.range(id..id.saturating_add(3)).eq(oracle.iter().skip(id).take(3).cloned()));
    }
}

#[test]
fn rows_of_any_kind_buckets_and_pages_agree_with_a_vector() {
    fn property(seed: u64, kind: usize, len: usize, shape: (u8, u8)) {
        let oracle = mixed(len % (1 << (seed % 12)), seed);
        let options = BuildOptions::new().kind(Kind::ALL[kind % Kind::ALL.len()]);
        let buckets = Buckets::with_shape(oracle.len(), shape.0.into(), usize::from(shape.1) % 11);
        let rows = builder_of(&oracle, &options).unwrap().finish_in(buckets).unwrap();
        assert_agrees(&reopened(&rows), &oracle);
        rows.verify().unwrap();
    }
    check(80, 100, property as fn(_, _, _, _));
}

#[test]
fn many_rows_agree_on_threads_and_a_refusal_names_a_limit_that_gives_the_same_bytes() {
    let oracle = mixed(450_000, 3);
    let build = |limit| {
        let options = BuildOptions::new().kind(Kind::Grams).memory_limit(limit);
        builder_of(&oracle, &options)?.finish()
    };
    let rows = build(usize::MAX).unwrap();
    assert!(rows.iter().eq(oracle.iter().cloned()));
    let has_one = |id: &usize| oracle[*id].as_ref().is_some_and(|row| row.contains(&b'1'));
    assert!(rows.search(&Query::contains("1")).eq((0..oracle.len()).filter(has_one)));
    let Err(BuildError::MemoryLimit { needed, .. }) = build(9 << 20) else { panic!("it fits") };
    assert!(build(needed).unwrap().to_bytes() == rows.to_bytes());
}

#[test]
fn long_rows_among_short_ones_keep_a_batch_within_its_bytes() {
    let row = |at: usize| at.to_string().repeat(if at < 300 { 1 } else { 10_000 });
    let rows = Rows::from_iter((0..340).map(row));
    for batch in rows.batches(0..340).max_bytes(100_000) {
        assert!(batch.iter().all(|(id, bytes)| bytes == Some(row(id).as_bytes())));
        assert!(batch.iter().map(|(_, bytes)| bytes.unwrap().len()).sum::<usize>() < 120_000);
    }
}

#[test]
fn endless_repeats_and_nulls_reach_the_limit() {
    let mut builder = RowsBuilder::with_options(&BuildOptions::new().memory_limit(8 << 20));
    let refusal = (0..100_000_000).try_for_each(|_| builder.push_null());
    assert!(matches!(refusal.and(builder.push("y")), Err(BuildError::MemoryLimit { .. })));
}

#[test]
fn rows_that_count_up_or_repeat_take_little_more_than_a_byte() {
    let shapes: [fn(usize) -> usize; 2] = [|at| at, |at| at * at % 3];
    for shape in shapes {
        let rows = Rows::from_iter((0..50_000).map(|at| format!("{:06}", shape(at))));
        let bytes = rows.size_report().bytes() - rows.keys().size_report().bytes();
        assert!(bytes < 50_000 * 9 / 8, "{bytes} bytes");
    }
}

fn in_sections() -> Rows {
    let mut builder = builder_of(&mixed(9, 1), &BuildOptions::new().kind(Kind::Grams)).unwrap();
    for (name, rows) in [("empty", &[][..]), ("a.log", &["x", "", "x"]), ("a.log", &[])] {
        builder.start_section(name);
        rows.iter().for_each(|row| builder.push(row).unwrap());
    }
    builder.push_null().unwrap();
    builder.start_section("last");
    builder.finish_in(Buckets::with_shape(13, 3, 2)).unwrap()
}

#[test]
fn sections_cover_the_rows_and_survive_a_merge() {
    let mut builder = RowsBuilder::new();
    (0..2).for_each(|_| builder.push_rows(&in_sections()).unwrap());
    let rows = builder.finish().unwrap();
    let once = [("", 0..9), ("empty", 9..9), ("a.log", 9..12), ("a.log", 12..13), ("last", 13..13)];
    let twice = [0, 13].map(|more| {
        once.clone().map(|(name, it)| (name.as_bytes(), it.start + more..it.end + more))
    });
    assert!(rows.sections().map(|it| (it.name(), it.rows())).eq(twice.concat()));
    assert!((0..26).all(|row| rows.section_of(row).unwrap().rows().contains(&row)));
    assert!(rows.section_of(26).is_none() && Rows::default().sections().len() == 0);
    assert!(
        rows.iter().eq(in_sections().iter().chain(in_sections().iter())) && rows != in_sections()
    );
}

#[test]
fn a_kept_file_answers_damage_is_refused_and_forgeries_are_harmless() {
    let rows = in_sections();
    let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), "rows", &rows);
    assert!(kept == rows && kept.search(&Query::contains("x")).eq([9, 11]));
    check_damage_is_refused(&rows);
    check_forgeries(&rows, 3000, |rows| {
        assert_agrees(rows, &rows.iter().collect());
        assert!((0..rows.len()).all(|row| rows.section_of(row).unwrap().rows().contains(&row)));
    });
}

#[test]
fn lazily_opened_rows_answer_rightly_or_name_the_damage() {
    let rows = builder_of(&mixed(40_000, 3), &BuildOptions::new().kind(Kind::Grams)).unwrap();
    let ids = |rows: &Rows, pattern| {
        Vec::from_iter(rows.search(&Query::contains(pattern)).map(|id| Some(id.to_string().into())))
    };
    check_lazy_damage::<Rows, Oracle>(
        &rows.finish().unwrap(),
        150,
        &[&|rows| ids(rows, "1a2"), &|rows| ids(rows, "t0399"), &|rows| {
            rows.range(20_000..20_009).collect()
        }],
    );
}
