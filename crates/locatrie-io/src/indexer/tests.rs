//! What a front end relies on, and the program does not use.

use std::io::{self, Cursor};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use locatrie::BuildError;

use crate::{
    Contents, Error, ErrorKind, Index, Indexer, Input, Merge, ReadOptions, Reader, Warning, fasta,
};

fn text(bytes: impl Into<Vec<u8>>) -> Input {
    Input::reader("text", Cursor::new(bytes.into()))
}

#[test]
fn work_and_its_results_can_go_to_other_threads() {
    fn are_sent<T: Send>() {}
    fn are_shared<T: Send + Sync>() {}
    are_sent::<(Input, Merge, Reader)>();
    are_shared::<(Error, Index, Indexer, ReadOptions, Warning)>();
}

#[test]
fn a_saved_index_opens_as_what_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    for (input, options, contents) in [
        ("b\na\n", ReadOptions::new(), Contents::Keys),
        ("b\t1\na\t2\n", ReadOptions::new().values(true), Contents::Map),
        ("k,v\nb,1\na,2\n", ReadOptions::new().column("k").value_column("v"), Contents::Map),
        (">s\nACGT\n>t\nGG\n", ReadOptions::new(), Contents::Sequences),
    ] {
        Indexer::new(options).build([text(input)]).unwrap().save(&path).unwrap();
        let opened = Indexer::new(ReadOptions::new()).open(Input::file(&path));
        for index in [Index::open(&path).unwrap(), opened.unwrap()] {
            assert_eq!((index.contents(), index.keys().len()), (contents, 2));
        }
    }
}

#[test]
fn reading_can_be_cancelled_although_no_key_comes() {
    for options in [ReadOptions::new(), ReadOptions::new().values(true)] {
        let calls = AtomicUsize::new(0);
        let indexer = Indexer::new(options).cancel_when(move || calls.fetch_add(1, Relaxed) > 5);
        let error = indexer.build([Input::reader("blank", io::repeat(b'\n'))]).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Build(BuildError::Cancelled)), "{error}");
    }
}

#[test]
fn the_share_that_is_read_rises_to_one_over_all_files() {
    let folder = tempfile::tempdir().unwrap();
    let (path, shares) = (folder.path().join("list"), Arc::new(Mutex::new(Vec::new())));
    std::fs::write(&path, "key\n".repeat(100_000)).unwrap();
    let noted = shares.clone();
    let indexer =
        Indexer::new(ReadOptions::new()).on_reading(move |it| noted.lock().unwrap().push(it));
    indexer.build([Input::file(&path), Input::file(&path)]).unwrap();
    let shares = shares.lock().unwrap();
    assert!(shares.is_sorted() && shares[0] < 0.5 && shares.last() == Some(&1.0), "{shares:?}");
}

#[test]
fn written_fasta_is_the_text_that_was_indexed() {
    let line = "GATTACAgattaca--NNNN".repeat(3) + "\n";
    let expected = format!(">long one\n{}AC\n>empty\n>last\n{line}", line.repeat(1100));
    let index = Indexer::new(ReadOptions::new()).build([text(&*expected)]).unwrap();
    let mut written = Vec::new();
    fasta::write(&mut written, index.sequences().unwrap().records()).unwrap();
    assert!(written == expected.as_bytes());
}

#[test]
fn a_reader_refuses_the_calls_for_other_formats() {
    let options = [ReadOptions::new(), ReadOptions::new(), ReadOptions::new().column("k")];
    for (right, (input, options)) in
        ["a\n", ">s\nACGT\n", "k\na\n"].into_iter().zip(options).enumerate()
    {
        let mut reader = options.reader(text(input)).unwrap();
        let answers = [
            reader.next_lines().is_ok(),
            reader.next_sequence().is_ok(),
            reader.next_row().is_ok(),
        ];
        assert_eq!(answers, [0, 1, 2].map(|call| call == right));
    }
}
