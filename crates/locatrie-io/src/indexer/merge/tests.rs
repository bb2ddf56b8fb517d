//! An update against a `Vec` of what is left, for each sort of index. Both must give the same bytes.

use std::io::Cursor;
use std::sync::{Arc, Mutex};

use locatrie_testkit::check;

use crate::{Index, Indexer, Input, Merge, ReadOptions};

/// A short name that often repeats or begins another.
fn name(number: u8) -> String {
    format!("{:b}", number % 16 + 1)
}

fn input(name: &str, bytes: impl Into<Vec<u8>>) -> Input {
    Input::reader(name, Cursor::new(bytes.into()))
}

fn saved(index: &Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write_to(&mut bytes).unwrap();
    bytes
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Keys,
    Values,
    Weights,
    Records,
    Rows,
}

/// A file's name, and a key and a value for each of its entries.
type File = (String, Vec<(String, u8)>);

impl Sort {
    fn text(self, (name, entries): &File) -> Input {
        let entry = |(key, value): &(String, u8)| match self {
            Self::Keys | Self::Rows => format!("{key}\n"),
            Self::Values | Self::Weights => format!("{key}\t{}\n", value % 3),
            Self::Records => format!(">{key}\n{}\n", &"GATTACA"[usize::from(value % 5)..]),
        };
        input(name, String::from_iter(entries.iter().map(entry)))
    }

    fn build(self, files: &[File]) -> Vec<u8> {
        let options = ReadOptions::new().values(self == Self::Values).rows(self == Self::Rows);
        let options = options.weights(self == Self::Weights);
        saved(&Indexer::new(options).build(files.iter().map(|file| self.text(file))).unwrap())
    }
}

#[test]
fn an_update_of_any_sort_has_the_bytes_of_a_build_of_what_is_left() {
    fn property(
        entries: [Vec<(u8, u8)>; 4],
        removed: Vec<u8>,
        prefix: Option<u8>,
        choices: [u8; 8],
    ) {
        let sort = [Sort::Keys, Sort::Values, Sort::Weights, Sort::Records, Sort::Rows]
            [usize::from(choices[4] % 5)];
        let replaces = sort != Sort::Keys && choices[5].is_multiple_of(2);
        let merged_count = usize::from(choices[6] % 4) + 1;
        let mut files = Vec::from_iter(entries.iter().zip(choices).map(|(entries, choice)| {
            // No removal reaches the last entry, so that a build can always tell the sort.
            let entries = entries.iter().map(|&(key, value)| (name(key), value));
            (format!("file {}", choice % 3), entries.chain([("z".into(), choice)]).collect())
        }));
        let (removed, prefix) =
            (Vec::from_iter(removed.into_iter().take(3).map(name)), prefix.map(name));

        let index = |file: &File| input("index", sort.build(std::slice::from_ref(file)));
        let added = files[merged_count..].iter().enumerate();
        let added =
            added.map(|(at, it)| if choices[7] >> at & 3 == 0 { index(it) } else { sort.text(it) });
        let merge = Merge::new(files[..merged_count].iter().map(index)).add_inputs(added);
        let merge = merge.remove([input("removed", removed.join("\n"))]).replace(replaces);
        let merge = prefix.clone().into_iter().fold(merge, Merge::remove_prefix);
        let updated = Indexer::new(ReadOptions::new()).merge(merge).unwrap();

        let is_removed =
            |key: &String| removed.contains(key) || prefix.iter().any(|it| key.starts_with(it));
        files[..merged_count].iter_mut().for_each(|file| file.1.retain(|it| !is_removed(&it.0)));
        let mut left = Vec::<File>::new();
        for file in files {
            if replaces && sort == Sort::Rows {
                left.retain(|earlier| earlier.0 != file.0);
            } else if replaces {
                let is_later = |key: &String| file.1.iter().any(|later| later.0 == *key);
                left.iter_mut().for_each(|earlier| earlier.1.retain(|it| !is_later(&it.0)));
            }
            left.push(file);
        }
        assert!(saved(&updated) == sort.build(&left));
    }
    check(200, 8, property as fn(_, _, _, _));
}

#[test]
fn the_share_that_is_read_rises_over_the_added_and_the_removed_files() {
    let (folder, shares) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (path, noted) = (folder.path().join("list"), shares.clone());
    std::fs::write(&path, "key\n".repeat(100_000)).unwrap();
    let indexer =
        Indexer::new(ReadOptions::new()).on_reading(move |it| noted.lock().unwrap().push(it));
    let lists = || [Input::file(&path), Input::file(&path)];
    let merged = indexer.merge(Merge::new([]).remove(lists()).add_inputs(lists())).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares[0] < 0.25 && shares.last() == Some(&1.0), "{shares:?}");
    assert!(merged.keys().iter().eq([b"key"]));
}
