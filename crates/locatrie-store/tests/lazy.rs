//! Lazy opening: what is checked when, and what a damaged page does to a read.

use locatrie_store::{Error, ErrorKind, OpenOptions, Paged, Persist, Reader, Words, Writer};

const LEN: usize = 2000;

#[derive(Debug)]
struct Both {
    eager: Words,
    paged: Paged,
}

impl Persist for Both {
    fn file_kind() -> String {
        "both".into()
    }

    fn write(&self, out: &mut Writer) {
        out.words("eager", &self.eager);
        out.group("outer", |out| out.paged("paged", &self.paged));
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let eager = input.words("eager")?;
        Ok(Self { eager, paged: input.group("outer", |input| input.paged("paged"))? })
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()
    }
}

/// A file whose paged array starts at byte 192, with a flipped bit in byte `at`.
fn flipped(at: usize) -> Vec<u8> {
    let paged = Words::from_iter(0..LEN as u64).into();
    let mut bytes = Both { eager: vec![7].into(), paged }.to_bytes();
    bytes[at] ^= 4;
    bytes
}

fn lazily(bytes: &[u8]) -> Result<Both, Error> {
    OpenOptions::new().lazy(true).load(bytes)
}

#[test]
fn only_reads_from_the_damaged_page_fail() {
    let both = lazily(&flipped(5000)).unwrap();
    let view = both.paged.view::<u64>();
    let page = (4096 - 192) / 8..(8192 - 192) / 8;
    for index in [0, page.start - 1, page.start, page.end - 1, page.end, LEN - 1] {
        let read = Error::catch(|| view.at(index)).ok();
        assert_eq!(read, (!page.contains(&index)).then_some(index as u64));
    }
    assert!(Error::catch(|| view.slice(0..LEN)).is_err());
    assert!(Error::catch(|| view.array::<2>(page.start - 1)).is_err());
    assert!(Error::catch(|| both.paged.whole()).is_err());
}

#[test]
fn the_error_names_the_file_and_the_part() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("both");
    std::fs::write(&path, flipped(200)).unwrap();
    let both: Both = OpenOptions::new().lazy(true).open(&path).unwrap();
    let expected =
        format!("{} is damaged in part outer.paged: its checksum is wrong", path.display());
    let caught = Error::catch(|| both.paged.view::<u8>().at(0)).unwrap_err();
    assert_eq!([caught.to_string(), both.verify().unwrap_err().to_string()], [&*expected; 2]);
}

#[test]
fn a_flip_anywhere_is_found_at_opening_or_by_verifying() {
    for at in (0..flipped(0).len()).filter(|at| at % 61 == 0 || !(200..16_100).contains(at)) {
        assert!(lazily(&flipped(at)).and_then(|both| both.verify()).is_err(), "byte {at}");
    }
    let error = lazily(&flipped(130)).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Damaged { part, .. } if part == "eager"));
}

#[test]
fn damage_is_not_saved_under_fresh_checksums() {
    let both = lazily(&flipped(9000)).unwrap();
    assert_eq!(both.write_to(Vec::new()).unwrap_err().kind(), std::io::ErrorKind::InvalidData);
    assert!(Error::catch(|| both.to_bytes()).is_err());
}

#[test]
fn other_panics_pass_through() {
    assert!(std::panic::catch_unwind(|| Error::catch(|| panic!("a bug")).is_err()).is_err());
}
