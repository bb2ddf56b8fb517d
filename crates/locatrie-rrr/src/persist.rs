//! Saving, opening and verifying the bitvector.

use locatrie_bits::Cpu;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::Rrr;
use crate::classes::Classes;
use crate::code::Code;
use crate::directory::Directory;

impl<const BLOCK: usize> Rrr<BLOCK> {
    /// The code of every block, found without the directory.
    fn codes(&self) -> impl Iterator<Item = Code<BLOCK>> {
        (0..self.len.div_ceil(BLOCK)).scan(0, |start, block| {
            let code = self.code(self.classes.get(block), *start);
            *start += Code::<BLOCK>::width(code.class);
            Some(code)
        })
    }
}

impl<const BLOCK: usize> Persist for Rrr<BLOCK> {
    fn file_kind() -> String {
        format!("rrr<{BLOCK}>")
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.len);
        out.number(self.ones);
        out.words("classes", &self.classes.0);
        out.words("offsets", &self.offsets);
        self.directory.write(out);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let len = input.number_at_most("length", Self::MAX_LEN)?;
        let ones = input.number_at_most("number of ones", len)?;
        let (classes, offsets) = (input.words("classes")?, input.words("offsets")?);
        let class_words = Classes::<BLOCK>::word_count(Directory::<BLOCK>::superblocks(len));
        Error::check(classes.len() == class_words, "its classes do not fit its length")?;
        let fits = (1..=len.div_ceil(64) + 2).contains(&offsets.len());
        Error::check(fits, "its offsets do not fit its length")?;
        let directory = Directory::read(input, len, ones)?;
        Ok(Self { len, ones, classes: Classes(classes), offsets, directory })
    }

    fn verify(&self) -> Result<(), Error> {
        Error::check(self.codes().all(Code::is_valid), "a class and offset stand for no block")?;
        let blocks = self.codes().map(|code| Cpu::dispatch(|cpu| code.decode(cpu)));
        let expected = Self::from_blocks(self.len, blocks.enumerate());
        Error::check(self.classes == expected.classes, "its classes count ones past its end")?;
        Error::check(self.offsets == expected.offsets, "its offsets do not match its classes")?;
        Error::check(*self == expected, "its counts do not match its classes")
    }
}
