//! The build of `grams`, which sorts no nodes: the sieve and the dictionary each read the keys.

use locatrie_dict::{Dictionary, Stream};

use super::{Build, Coded, bytes};
use crate::build::error::InFile;
use crate::build::plan::Plan;
use crate::build::{BuildError, Stage};
use crate::grams::Grams;
use crate::sieve::{Settings, Sieve, Sifted};
use crate::{KeySet, parallel};

pub(super) fn build(build: Build, plan: Plan, keys: &Stream) -> Result<KeySet, BuildError> {
    build.options.watch.begin(Stage::CompressingKeys)?;
    let settings = Settings::new(plan.counts.block_len).sparse(build.options.has_sparse_sieve);
    let sift = || settings.sift(keys, plan.room_for_sieve(0)).in_file(build.scratch);
    // With no room for its codes, a dictionary is still measured, so that a refusal names the need.
    let code = |held| build.code_within(plan, keys, plan.room_for_codes(held));
    let (sifted, coded) = if plan.sifts_beside_coding() {
        let (sifted, coded) = parallel::join(true, sift, || code(0));
        (sifted?, coded?)
    } else {
        let sifted = sift()?;
        let coded = code(sifted.bytes())?;
        (sifted, coded)
    };
    match (sifted, coded) {
        (Sifted::Whole(sieve), Coded::Whole(dictionary)) => {
            build.options.watch.share(0.0..1.0, 1.0);
            Ok(KeySet::of_grams(Grams::new(sieve, dictionary)))
        }
        (sifted, coded) => {
            let coding = sifted.bytes() + plan.coding_memory(coded.bytes());
            Err(plan.budget.refusal(coding.max(plan.sifting_memory(sifted.bytes()))))
        }
    }
}

/// The sieve that a check compares.
pub(super) fn sieve_beside(
    build: Build,
    plan: Plan,
    keys: &Stream,
    dictionary: &Dictionary,
    settings: Settings,
) -> Result<Sieve, BuildError> {
    let room = plan.room_for_sieve(bytes(dictionary));
    match settings.sift(keys, room).in_file(build.scratch)? {
        Sifted::Whole(sieve) => Ok(sieve),
        too_large => {
            Err(plan.budget.refusal(bytes(dictionary) + plan.sifting_memory(too_large.bytes())))
        }
    }
}
