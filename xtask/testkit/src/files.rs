//! The checks for every implementation of [`Persist`].

use std::fmt::Debug;
use std::path::Path;

use locatrie_store::{Error, ErrorKind, FORMAT_VERSION, OpenOptions, Persist};
use rand::RngExt;

use crate::{panics, seeded};

/// Saves `structure` and opens it again: lazily, and mapped where the `mmap` feature is on.
pub fn reopened<T: Persist>(structure: &T) -> T {
    // Written without the sync of `save`, which would dominate a property test.
    let mut file = tempfile::NamedTempFile::new().unwrap();
    structure.write_to(&mut file).unwrap();
    let length = file.as_file().metadata().unwrap().len();
    assert_eq!(length, structure.size_report().bytes() as u64);
    T::open(file.path()).unwrap().verify().unwrap();
    OpenOptions::new().lazy(true).open(file.path()).unwrap()
}

/// Checks that a flipped bit in any byte, a cut anywhere and an added tail all fail to open.
pub fn check_damage_is_refused<T: Persist>(structure: &T) {
    let mut bytes = structure.to_bytes();
    for at in 0..bytes.len() {
        bytes[at] ^= 1 << (at / 8 % 8);
        assert!(T::from_bytes(&bytes).is_err(), "a flip in byte {at} went unnoticed");
        bytes[at] ^= 1 << (at / 8 % 8);
        assert!(T::from_bytes(&bytes[..at]).is_err(), "a cut at byte {at} went unnoticed");
    }
    assert!(T::from_bytes(&bytes).is_ok());
    bytes.extend([0; 64]);
    assert!(T::from_bytes(&bytes).is_err(), "an added tail went unnoticed");
}

/// Loads `bytes` without checksums, then verifies and queries what loads. Neither loading nor
/// verifying may panic, and `queries` only where verifying fails. Returns whether it verified.
pub fn check_nonsense<T: Persist>(bytes: &[u8], queries: impl Fn(&T)) -> Option<bool> {
    let loaded: T = OpenOptions::new().checksums(false).load(bytes).ok()?;
    let verified = loaded.verify().is_ok();
    if verified {
        queries(&loaded);
    } else {
        panics(|| queries(&loaded));
    }
    Some(verified)
}

/// Runs [`check_nonsense`] on `rounds` seeded forgeries of `structure`'s file. `queries` should
/// assert that its answers are consistent with each other.
pub fn check_forgeries<T: Persist>(structure: &T, rounds: usize, queries: impl Fn(&T)) {
    let original = structure.to_bytes();
    let (words, _) = original.as_chunks::<8>();
    let used: Vec<usize> = (5..words.len()).filter(|&at| words[at] != [0; 8]).collect();
    let mut rng = seeded(original.len() as u64);
    let mut loaded = 0;
    for _ in 0..rounds {
        let mut forged = words.to_vec();
        for _ in 0..rng.random_range(1..=2) {
            // Most of a small file is padding, so most changes go to the words in use.
            let at = match rng.random_range(0..4) {
                0 => rng.random_range(0..words.len()),
                _ => used[rng.random_range(0..used.len())],
            };
            let word = u64::from_le_bytes(forged[at]);
            let word = match rng.random_range(0..8) {
                0 => 0,
                1 => u64::MAX >> rng.random_range(0..40),
                2 => rng.random(),
                3 => word.wrapping_add(1),
                4 => word.wrapping_sub(1),
                5 => word ^ 3 << rng.random_range(0..63),
                _ => word ^ 1 << rng.random_range(0..=(word | 1).ilog2()),
            };
            forged[at] = word.to_le_bytes();
        }
        loaded += usize::from(check_nonsense(forged.as_flattened(), &queries).is_some());
    }
    assert!(loaded > 0, "no forgery got past the loader, so no query was tried");
}

/// Flips a bit at `rounds` seeded places of `structure`'s file, and opens each copy lazily. Each of
/// `queries` must then give its right answer or name a damaged part, and both must happen.
pub fn check_lazy_damage<T: Persist, A: PartialEq + Debug>(
    structure: &T,
    rounds: usize,
    queries: &[&dyn Fn(&T) -> A],
) {
    let (mut bytes, mut rng) = (structure.to_bytes(), seeded(rounds as u64));
    let right = Vec::from_iter(queries.iter().map(|query| query(structure)));
    let is_named =
        |error: Error| matches!(error.kind(), ErrorKind::Damaged { part, .. } if !part.is_empty());
    let (mut answered, mut refused) = (0, 0);
    for _ in 0..rounds {
        let (at, bit) = (rng.random_range(0..bytes.len()), 1 << rng.random_range(0..8));
        bytes[at] ^= bit;
        if let Ok(opened) = OpenOptions::new().lazy(true).load::<T>(&bytes) {
            for (query, right) in queries.iter().zip(&right) {
                let mut outcome = None;
                assert!(!panics(|| outcome = Some(Error::catch(|| query(&opened)))), "byte {at}");
                match outcome.unwrap() {
                    Ok(answer) => (answer == *right).then(|| answered += 1),
                    Err(error) => is_named(error).then(|| refused += 1),
                }
                .unwrap_or_else(|| panic!("a flip in byte {at} gave a wrong answer or error"));
            }
            assert!(opened.verify().is_err_and(is_named), "a flip in byte {at} went unnoticed");
        }
        bytes[at] ^= bit;
    }
    assert!(answered > 0 && refused > 0, "{answered} answers and {refused} refusals show nothing");
}

/// Checks that `fresh` has exactly the bytes of the kept file `<crate>/tests/v2/<name>.ltr`, and so
/// has each file of that name from an older format, once it is opened and saved again. Returns the
/// oldest one opened, for the caller to query. `LOCATRIE_WRITE_FIXTURES=1` writes the files of this
/// format that are missing; a kept file is never replaced.
pub fn check_fixture<T: Persist>(crate_folder: &str, name: &str, fresh: &T) -> T {
    let path = |version| Path::new(crate_folder).join(format!("tests/v{version}/{name}.ltr"));
    let (newest, bytes) = (path(FORMAT_VERSION), fresh.to_bytes());
    if !newest.exists() && std::env::var_os("LOCATRIE_WRITE_FIXTURES").is_some() {
        std::fs::create_dir_all(newest.parent().unwrap()).unwrap();
        fresh.save(&newest).unwrap();
    }
    assert!(std::fs::read(newest).unwrap() == bytes, "{name}: a fresh build differs");
    let kept = (1..=FORMAT_VERSION).rev().map(path).filter(|path| path.exists()).map(|path| {
        let kept: T = OpenOptions::new().lazy(true).open(&path).unwrap();
        kept.verify().unwrap();
        assert!(kept.to_bytes() == bytes, "{} has other content", path.display());
        let mut damaged = std::fs::read(&path).unwrap();
        let middle = damaged.len() / 2;
        damaged[middle] ^= 1;
        assert!(T::from_bytes(&damaged).is_err(), "a flip in {} went unnoticed", path.display());
        kept
    });
    kept.reduce(|_, older| older).unwrap()
}

/// Opens and verifies the kept file `<crate>/tests/v2/retuned-<name>.ltr`, for the caller to query. It
/// has the content of `fresh`, but its writer chose otherwise wherever the format leaves a choice.
pub fn check_retuned<T: Persist>(crate_folder: &str, name: &str, fresh: &T) -> T {
    let kept =
        T::open(Path::new(crate_folder).join(format!("tests/v2/retuned-{name}.ltr"))).unwrap();
    assert!(kept.to_bytes() != fresh.to_bytes(), "{name}: a fresh build chooses the same");
    kept.verify().unwrap_or_else(|error| panic!("{name}: {error}"));
    kept
}
