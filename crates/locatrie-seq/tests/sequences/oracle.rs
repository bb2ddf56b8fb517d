//! Every answer against a scan.

use std::collections::BTreeSet;

use locatrie_seq::{Motif, MotifError, Occurrence, SequenceSet, Strand};
use locatrie_testkit::files::reopened;
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, seeded};

use crate::{Records, build, layouts};

/// Both strands, ambiguity codes and mismatches.
type Flags = (bool, bool, usize);

pub(crate) fn spell(choices: &[u8], letters: &[u8]) -> Vec<u8> {
    choices.iter().map(|&choice| letters[usize::from(choice) % letters.len()]).collect()
}

/// Records whose names repeat, and whose sequences begin with part or all of the one before.
pub(crate) fn records(seeds: &[(u8, Vec<u8>)]) -> Records {
    let mut sequence = Vec::new();
    let record = |(kept, tail): &(u8, Vec<u8>)| {
        sequence.truncate(usize::from(*kept) % 24);
        sequence.extend(spell(tail, b"AACCGGTTacgtNRU-"));
        (spell(&tail[..tail.len().min(3)], b"ab \t\0"), sequence.clone())
    };
    seeds.iter().map(record).collect()
}

fn bases(code: u8) -> &'static str {
    match code {
        b'A' => "A",
        b'C' => "C",
        b'G' => "G",
        b'T' | b'U' => "T",
        b'R' => "AG",
        b'Y' => "CT",
        b'N' => "ACGT",
        _ => "-",
    }
}

type Place = (usize, usize, usize, Strand);

pub(crate) fn scan(records: &Records, motif: &[u8], (both, iupac, most): Flags) -> Vec<Place> {
    let complement = |&it: &u8| b"TGCAYRN"[b"ACGTRYN".iter().position(|&to| to == it).unwrap()];
    let reverse = Vec::from_iter(motif.iter().rev().map(complement));
    let mut found = Vec::new();
    for (record, (_, sequence)) in records.iter().enumerate().filter(|_| !motif.is_empty()) {
        for (start, window) in sequence.to_ascii_uppercase().windows(motif.len()).enumerate() {
            for (strand, wanted) in [(Strand::Forward, motif), (Strand::Reverse, &reverse)] {
                let matches = |&(&letter, &code): &(&u8, &u8)| {
                    letter == code
                        || (both && (letter, code) == (b'U', b'T'))
                        || (iupac && bases(letter).chars().all(|base| bases(code).contains(base)))
                };
                let mut wrong = window.iter().zip(wanted).filter(|it| !matches(it));
                if wrong.nth(most).is_none() && (both || strand == Strand::Forward) {
                    found.push((record, start, start + motif.len(), strand));
                }
            }
        }
    }
    found
}

fn assert_finds(set: &SequenceSet, records: &Records, cases: &[(Vec<u8>, Flags)]) {
    let motifs = Vec::from_iter(cases.iter().map(|(letters, (both, iupac, most))| {
        Motif::new(letters.to_ascii_lowercase()).both_strands(*both).iupac(*iupac).mismatches(*most)
    }));
    let (found, counts) = (set.occurrences_batch(&motifs).unwrap(), set.count_batch(&motifs));
    let mut matching = Vec::new();
    for ((found, count), (letters, options)) in found.iter().zip(counts.unwrap()).zip(cases) {
        let expected = scan(records, letters, *options);
        let places =
            Vec::from_iter(found.iter().map(|it| (it.record, it.start, it.end, it.strand)));
        assert_eq!((count, &places), (expected.len(), &expected), "{letters:?} {options:?}");
        matching.extend(expected.iter().map(|place| place.0));
    }
    matching.sort_unstable();
    matching.dedup();
    assert_eq!((found.len(), set.records_with(&motifs).unwrap()), (cases.len(), matching));
}

#[test]
fn occurrences_are_those_of_a_scan() {
    fn property(seeds: Vec<(u8, Vec<u8>)>, motifs: Vec<(u8, Vec<u8>)>, layout: usize) {
        let records = records(&seeds);
        let cases = Vec::from_iter(motifs.iter().map(|(flags, choices)| {
            let options = (flags & 1 == 1, flags & 2 == 2, usize::from(flags >> 2 & 3));
            (spell(&choices[..choices.len() / 2], b"ACGTACGTRYN"), options)
        }));
        assert_finds(&build(&records, &layouts()[layout % layouts().len()]), &records, &cases);
    }
    check(300, 14, property as fn(_, _, _));
}

#[test]
fn a_motif_and_its_reverse_complement_find_the_same_places_on_opposite_strands() {
    fn property(seeds: Vec<(u8, Vec<u8>)>, choices: Vec<u8>, flags: u8, layout: usize) {
        let set = build(&records(&seeds), &layouts()[layout % layouts().len()]);
        let choices = &choices[..choices.len() / 3];
        let backwards = Vec::from_iter(choices.iter().rev().copied());
        let places = |letters: Vec<u8>, strand| {
            let motif = Motif::new(letters).both_strands(true).iupac(flags & 1 == 1);
            let found = set.occurrences(&motif.mismatches(usize::from(flags >> 1 & 3))).unwrap();
            let place = |it: Occurrence| (it.record, it.start, it.end, it.strand == strand);
            BTreeSet::from_iter(found.into_iter().map(place))
        };
        let forward = places(spell(choices, b"AACGTUACGTRYKMBVDHSWN"), Strand::Forward);
        assert_eq!(forward, places(spell(&backwards, b"TUGCAATGCAYRMKVBHDSWN"), Strand::Reverse));
    }
    check(500, 14, property as fn(_, _, _, _));
}

#[test]
fn on_both_strands_a_primer_of_dna_finds_rna_and_one_of_rna_finds_dna() {
    let set = SequenceSet::from_iter([("dna", "GGGTTCACCC"), ("rna", "GGGUUCACCC")]);
    for letters in ["TGAA", "TTCA", "UUCA", "UGAA", "TUCA"] {
        assert_eq!(set.records_with(&[Motif::new(letters).both_strands(true)]), Ok(vec![0, 1]));
    }
    assert_eq!(set.records_with(&[Motif::new("TTCA")]), Ok(vec![0]));
}

#[test]
fn long_runs_of_n_are_found_as_a_scan_finds_them() {
    let mut rng = seeded(3);
    let genome = Vec::from_iter(
        (0..70_000).map(|at| b"ACGT-"[rng.random_range(0..4 + usize::from(at % 999 == 0))]),
    );
    let records = Records::from([(b"g".to_vec(), genome)]);
    let gapped = |len| [&b"TTG"[..], &vec![b'N'; len], b"TAT"].concat();
    let cases = [
        (gapped(1000), (true, true, 0)),
        (gapped(100), (false, true, 3)),
        (vec![b'N'; 65], (false, true, 0)),
    ];
    for kind in [locatrie::Kind::Compact, locatrie::Kind::Intervals] {
        assert_finds(
            &build(&records, &locatrie_seq::BuildOptions::new().kind(kind)),
            &records,
            &cases,
        );
    }
}

#[test]
fn records_come_back_whole_by_index_by_name_and_by_region() {
    fn property(seeds: Vec<(u8, Vec<u8>)>, regions: Vec<(u8, u8)>, layout: usize) {
        let records = records(&seeds);
        let set = reopened(&build(&records, &layouts()[layout % layouts().len()]));
        assert!(set.records().map(|it| (it.header(), it.sequence())).eq(records.iter().cloned()));
        assert_eq!(set.total_len(), records.iter().map(|record| record.1.len()).sum::<usize>());
        assert!(set.record(records.len()).is_none() && set.named("a b").len() == 0);
        let name = |index: usize| records[index].0.split(|it| b" \t".contains(it)).next().unwrap();
        for (index, record) in set.records().enumerate() {
            let namesakes = (0..records.len()).filter(|&other| name(other) == name(index));
            assert!(set.named(record.name()).map(|it| it.index()).eq(namesakes));
            for [start, end] in regions.iter().map(|it| [it.0, it.1].map(|it| usize::from(it % 40)))
            {
                let expected = records[index].1.iter().copied().take(end).skip(start);
                assert_eq!(record.region(start..end), Vec::from_iter(expected));
            }
        }
    }
    check(200, 20, property as fn(_, _, _));
}

#[test]
fn long_near_copies_are_read_and_searched_across_samples_and_batches() {
    let mut rng = seeded(1);
    let mut genome = Vec::from_iter((0..3000).map(|_| b"ACGT"[rng.random_range(0..4)]));
    let records = Records::from_iter((0..40).map(|number| {
        genome[70 * number] = b"tY"[number % 2];
        (format!("g{number}").into_bytes(), genome.clone())
    }));
    let cases = Vec::from_iter((0..300).map(|number| {
        let letters = genome[9 * number..][..6 + number % 40].to_ascii_uppercase();
        (letters, (true, false, usize::from(number % 100 == 99)))
    }));
    let sets = layouts().map(|options| build(&records, &options));
    let by_default = build(&records, &locatrie_seq::BuildOptions::new().auto_kind());
    let compact = build(&records, &locatrie_seq::BuildOptions::new().kind(locatrie::Kind::Compact));
    assert_finds(&compact, &records, &cases);
    for set in sets.iter().chain([&by_default, &compact]) {
        for (record, (_, sequence)) in set.records().zip(&records) {
            let start = rng.random_range(0..2000);
            assert_eq!(record.region(start..=start + 999), sequence[start..start + 1000]);
        }
        assert!(*set == compact);
    }
}

#[test]
fn proteins_have_mismatches_but_no_strands_or_codes() {
    let set = SequenceSet::from_iter([("B chain", "FVNQHLCGSHLVEALYLVCGERGFFYTPKT")]);
    assert_eq!(set.count(&Motif::new("hlc").mismatches(1)), Ok(2));
    for motif in [Motif::new("CG").both_strands(true), Motif::new("CG").iupac(true)] {
        assert_eq!(set.occurrences(&motif), Err(MotifError::Protein));
    }
    let dna = SequenceSet::from_iter([("stray", "ACGT".repeat(10) + "EXXXX")]);
    assert_eq!(dna.count(&Motif::new("GE").iupac(true)), Err(MotifError::NoNucleotide(b'E')));
    assert_eq!(dna.count(&Motif::new("A").mismatches(4)), Err(MotifError::TooManyMismatches));
}
