//! Saving, opening and verifying the bitvector.

use locatrie_bits::Cpu;
use locatrie_store::{Error, Persist, Reader, Words, Writer};

use crate::Rrr;
use crate::classes::Classes;
use crate::code::Code;
use crate::directory::Directory;

impl<const BLOCK: usize, const SPARSE: bool> Rrr<BLOCK, SPARSE> {
    /// The code of every block, found without the directory.
    fn all_codes(&self) -> impl Iterator<Item = Code<BLOCK>> {
        let mut codes = self.codes(0, 0);
        (0..self.len.div_ceil(BLOCK)).map(move |_| codes.next())
    }
}

impl<const BLOCK: usize, const SPARSE: bool> Persist for Rrr<BLOCK, SPARSE> {
    fn file_kind() -> String {
        format!("{}rrr<{BLOCK}>", if SPARSE { "sparse-" } else { "" })
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.ones);
        if !SPARSE {
            out.words("classes", &self.classes.0);
        }
        out.words("offsets", &self.offsets);
        self.directory.write(out);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length", Self::MAX_LEN)?;
        let ones = input.number_at_most("number of ones", len)?;
        let superblocks = Directory::<BLOCK, SPARSE>::superblocks(len);
        let classes = if SPARSE { Words::default() } else { input.words("classes")? };
        let fits = SPARSE || classes.len() == Classes::<BLOCK>::word_count(superblocks);
        Error::check(fits, "its classes do not fit its length")?;
        let offsets = input.words("offsets")?;
        let fits = if SPARSE {
            superblocks <= 8 * offsets.len()
        } else {
            (1..=len.div_ceil(64) + 2).contains(&offsets.len())
        };
        Error::check(fits, "its offsets do not fit its length")?;
        let directory = Directory::read(input, len, ones)?;
        Ok(Self { len, ones, classes: Classes(classes), offsets, directory })
    }

    fn verify(&self) -> Result<(), Error> {
        Error::check(
            self.all_codes().all(Code::is_valid),
            "a class and offset stand for no block",
        )?;
        let blocks = self.all_codes().map(|code| Cpu::dispatch(|cpu| code.decode(cpu)));
        let expected = Self::from_blocks(self.len, blocks.enumerate());
        Error::check(self.classes == expected.classes, "its classes count ones past its end")?;
        Error::check(self.offsets == expected.offsets, "its offsets do not match its classes")?;
        Error::check(*self == expected, "its counts do not match its classes")
    }
}

locatrie_store::impl_serde!([const BLOCK: usize, const SPARSE: bool] Rrr<BLOCK, SPARSE>);
