use std::io::{self, Write};
use std::ops::ControlFlow::{self, Break, Continue};

use locatrie_testkit::{check, panics};

use crate::{Error, Input, MemoryLimit, Output, ReadOptions, TextBatch, TextStream};

fn echo(batch: &TextBatch, output: &mut Output) -> ControlFlow<()> {
    batch.iter().try_for_each(|text| {
        let name = text.name().unwrap_or(b"-").escape_ascii();
        writeln!(output.bytes(), "{} {name} {}", text.number(), text.bytes().escape_ascii())
            .unwrap();
        output.pass_on()
    })
}

/// What `stream` echoes, and how it ends.
fn echoed(stream: TextStream) -> (String, Result<(), Error>) {
    let mut all = Vec::new();
    let write = |bytes: &[u8]| {
        all.extend_from_slice(bytes);
        Ok(())
    };
    let ended = stream.answer(|| echo, write).map(drop);
    (String::from_utf8(all).unwrap(), ended)
}

fn input(bytes: impl Into<Vec<u8>>) -> Input {
    Input::reader("texts", io::Cursor::new(bytes.into()))
}

#[test]
fn answers_keep_the_order_of_all_inputs_in_batches_of_any_length() {
    fn property(files: Vec<Vec<u16>>, batch_len: u8) {
        let line = |number: &u16| "x".repeat(usize::from(number % 7) << (number % 19));
        let inputs = files
            .iter()
            .map(|file| input(String::from_iter(file.iter().map(|it| line(it) + "\n"))));
        let stream =
            TextStream::lines(ReadOptions::new(), inputs).batch_len((batch_len % 5).into());
        let stream = stream.join_up_to(usize::from(batch_len % 2) << 18);
        let lines = (1..).zip(files.iter().flatten());
        let (all, ended) = echoed(stream);
        assert!(
            ended.is_ok()
                && all == String::from_iter(lines.map(|(at, it)| format!("{at} - {}\n", line(it))))
        );
    }
    check(12, 8, property as fn(Vec<Vec<u16>>, u8));
}

#[test]
fn records_have_names_and_a_broken_one_fails_after_those_before() {
    let inputs = [">a x\nAC\nGT\n>b\nTT\n", "GGG\n", "@c\nAC\n+\nII\n@d\nAC\n+\nIIII\n", "AAA\n"];
    let (all, ended) =
        echoed(TextStream::reads(ReadOptions::new(), inputs.map(input)).join_up_to(99));
    assert_eq!(all, "1 a ACGT\n2 b TT\n3 - GGG\n4 c AC\n");
    assert!(ended.unwrap_err().to_string().contains("line 8"));
}

#[test]
fn a_line_too_long_for_the_limit_fails_after_those_before() {
    let options = ReadOptions::new().memory_limit(MemoryLimit::new(4 << 20));
    let (all, ended) =
        echoed(TextStream::lines(options, [input("a\nb\n".to_owned() + &"c".repeat(1 << 20))]));
    assert_eq!(all, "1 - a\n2 - b\n");
    assert!(ended.unwrap_err().to_string().contains("line 3"));
}

#[test]
fn each_text_is_answered_while_the_input_waits() {
    let fastq: [&[u8]; 2] = [b"@a\nACGT\n+\nIIII\n@b", b"\nAC\n+\nII\n"];
    for (are_reads, parts) in
        [(false, [&b"caf\xe9\nhal"[..], b"f\n"]), (false, [b"a\0b\n", b"\n"]), (true, fastq)]
    {
        let (pipe, mut typed) = io::pipe().unwrap();
        typed.write_all(parts[0]).unwrap();
        let (mut typed, mut answers) = (Some(typed), 0);
        let stream = if are_reads { TextStream::reads } else { TextStream::lines };
        let type_more = |_: &[u8]| {
            typed.take().inspect(|mut typed| typed.write_all(parts[1]).unwrap());
            answers += 1;
            Ok::<(), Error>(())
        };
        stream(ReadOptions::new(), [Input::reader("pipe", pipe)])
            .answer(|| echo, type_more)
            .unwrap();
        assert_eq!(answers, 2);
    }
}

#[test]
fn a_break_or_a_panic_ends_a_stream_whose_input_waits() {
    for is_panic in [false, true] {
        let (pipe, mut typed) = io::pipe().unwrap();
        typed.write_all(b"a\n").unwrap();
        let worker = |_: &TextBatch, _: &mut Output| match is_panic {
            true => std::panic::resume_unwind(Box::new(())),
            false => Break(()),
        };
        let stream = TextStream::lines(ReadOptions::new(), [Input::reader("pipe", pipe)]);
        assert_eq!(panics(|| stream.answer(|| worker, |_| Ok::<(), Error>(()))), is_panic);
    }
}

#[test]
fn a_panic_in_making_a_worker_reaches_the_caller() {
    let new_worker =
        || -> fn(&TextBatch, &mut Output) -> _ { std::panic::resume_unwind(Box::new(())) };
    let stream = TextStream::lines(ReadOptions::new(), [input("a\n")]);
    assert!(panics(|| stream.answer(new_worker, |_| Ok::<(), Error>(()))));
}

#[test]
fn endless_answers_end_when_they_cannot_be_written() {
    let endless = |_: &TextBatch, output: &mut Output| {
        while output.pass_on() == Continue(()) {
            output.bytes().extend([0; 4096]);
        }
        Break(())
    };
    let stream = TextStream::lines(ReadOptions::new(), [Input::reader("yes", io::repeat(b'\n'))]);
    let ended = stream.answer(|| endless, |_| Err::<(), Box<dyn std::error::Error>>("full".into()));
    assert_eq!(ended.unwrap_err().to_string(), "full");
}
