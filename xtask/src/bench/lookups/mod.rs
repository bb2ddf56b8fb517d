//! The suite `lookups`: streams of texts, answered from an index and by the usual tools.
//!
//! The peers are also the oracle. A case fails unless all sides give the same answers.

mod heaviest;
mod inputs;
mod occurrences;
mod programs;
mod reads;

use anyhow::Result;

use self::inputs::Corpora;
use super::session::Session;

/// A round of a peer takes seconds, so there are fewer than in other suites.
const MOST_ROUNDS: usize = 3;

pub(super) fn run(session: &mut Session) -> Result<()> {
    let corpora = Corpora::new(session);
    programs::run(session, &corpora)?;
    occurrences::run(session, &corpora)?;
    heaviest::run(session)?;
    reads::run(session)
}
