//! The container: what opens, what is refused and with which words, and what a save leaves behind.

use std::fs;

use locatrie_store::{Error, ErrorKind, OpenOptions, Persist, Reader, Words, Writer};

#[derive(Debug, PartialEq)]
struct Leaf(usize, Words);

#[derive(Debug, PartialEq)]
struct Pair(Leaf, Leaf);

impl Persist for Leaf {
    fn file_kind() -> String {
        "leaf".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.0);
        out.words("values", &self.1);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(Self(input.number_at_most("tag", 9)?, input.words("values")?))
    }

    fn verify(&self) -> Result<(), Error> {
        Error::check(self.1.is_sorted(), "unsorted")
    }
}

impl Persist for Pair {
    fn file_kind() -> String {
        "pair".into()
    }

    fn write(&self, out: &mut Writer) {
        out.part("left", &self.0);
        out.part("right", &self.1);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        Ok(Self(input.part("left")?, input.part("right")?))
    }

    fn verify(&self) -> Result<(), Error> {
        self.0.verify_as("left").and(self.1.verify_as("right"))
    }
}

fn pair(len: u64) -> Pair {
    Pair(Leaf(1, Words::default()), Leaf(2, (0..len).collect()))
}

fn refusal(bytes: &[u8]) -> String {
    Pair::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn a_file_opens_mapped_or_read_with_aligned_arrays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pair");
    pair(1000).save(&path).unwrap();
    for map in [false, true] {
        let opened: Pair = OpenOptions::new().map(map).open(&path).unwrap();
        assert_eq!((opened.1.1.as_ptr().addr() % 64, &opened), (0, &pair(1000)));
    }
    let report = pair(1000).size_report();
    assert_eq!(report.bytes() as u64, fs::metadata(&path).unwrap().len());
    let parts = Vec::from_iter(report.parts().iter().map(|part| (part.name(), part.bytes())));
    assert_eq!(parts, [("header", 128), ("left", 0), ("right", 8000), ("checksums", 64)]);
}

#[test]
fn every_flipped_bit_and_every_cut_is_refused() {
    let mut bytes = pair(11).to_bytes();
    for bit in 0..8 * bytes.len() {
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(Pair::from_bytes(&bytes).is_err(), "bit {bit}");
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(OpenOptions::new().checksums(false).load::<Pair>(&bytes[..bit / 8]).is_err());
    }
}

#[test]
fn errors_say_what_the_file_is() {
    assert_eq!(refusal(b""), "the data is an empty file, not a locatrie index");
    assert_eq!(refusal(b"apple\npear\n"), "the data is a text file, not a locatrie index");
    assert!(refusal(&pair(0).0.to_bytes()).contains(r#"another structure: "leaf", not "pair""#));
    let mut bytes = pair(11).to_bytes();
    assert!(refusal(&bytes[..200]).contains("cut short, with 200 bytes where its header says 320"));
    bytes[130] ^= 1;
    assert_eq!(refusal(&bytes), "the data is damaged in part right.values: its checksum is wrong");
    bytes[16] = 3;
    assert!(refusal(&bytes).contains("format version 3, newer than version 2"));
    let unsorted = Pair(Leaf(0, vec![2, 1].into()), pair(0).1);
    assert_eq!(
        unsorted.verify().unwrap_err().to_string(),
        "the data is damaged in part left: unsorted"
    );
    let missing = Pair::open("no/such/file").unwrap_err();
    assert!(
        matches!(missing.kind(), ErrorKind::Io(_))
            && missing.to_string().starts_with("no/such/file: ")
    );
}

#[test]
fn a_length_that_claims_terabytes_is_an_error() {
    // The directory's length, the file's, the number of checksums and an array's length.
    for (word, claim) in
        [3, 4, 6, 10].into_iter().flat_map(|word| [(word, 1 << 42), (word, u64::MAX)])
    {
        let mut bytes = pair(11).to_bytes();
        bytes[8 * word..][..8].copy_from_slice(&claim.to_le_bytes());
        let error = OpenOptions::new().checksums(false).load::<Pair>(&bytes).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Damaged { .. }));
    }
}

#[test]
fn a_reader_keeps_the_old_content_when_the_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pair");
    pair(5000).save(&path).unwrap();
    let old: Pair = OpenOptions::new().checksums(false).open(&path).unwrap();
    pair(3).save(&path).unwrap();
    assert_eq!((old, Pair::open(&path).unwrap()), (pair(5000), pair(3)));
    assert!(pair(3).save(folder.path()).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn a_save_has_ordinary_permissions_and_follows_a_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [ordinary, saved, link] =
        ["ordinary", "saved", "link"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&ordinary, "").unwrap();
    pair(1).save(&saved).unwrap();
    assert_eq!(mode(&saved), mode(&ordinary));

    fs::set_permissions(&saved, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&saved, &link).unwrap();
    pair(2).save(&link).unwrap();
    assert_eq!(
        (mode(&saved), Pair::open(&saved).unwrap(), link.is_symlink()),
        (0o640, pair(2), true)
    );
}
