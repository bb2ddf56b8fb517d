//! The header and the directory, with and without checksums.

use locatrie_bits::{BitVector, Persist};
use locatrie_store::{FORMAT_VERSION, OpenOptions};

pub(crate) fn run(input: &[u8]) {
    for file in [input, &crate::as_file(input)] {
        let trusting = OpenOptions::new().checksums(false).load::<BitVector>(file);
        match OpenOptions::new().lazy(file.len() % 128 == 0).load::<BitVector>(file) {
            Ok(checked) => assert_eq!(Some(checked), trusting.as_ref().ok().cloned()),
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error}"),
        }
        if let Ok(loaded) = trusting {
            // A file of an older format has another size when it is saved again.
            assert!(
                u32::from(file[16]) < FORMAT_VERSION || loaded.size_report().bytes() == file.len()
            );
            assert_eq!(BitVector::from_bytes(&loaded.to_bytes()).ok(), Some(loaded));
        }
    }
}
