//! Answering each text of a [`Source`], a batch at a time.

use std::sync::Arc;

use pyo3::prelude::*;

use super::{Cell, Source};
use crate::work::{self, Watch};

/// Texts whose costs add up to at most this take well under a second.
pub(crate) const SHORT_COST: usize = 1 << 20;
/// Longer work is cancelled between parts of about this cost.
const PART_COST: usize = 16 * SHORT_COST;

/// An answer for each of `texts`. `work` gives those of many texts, without the GIL, and `convert` then
/// turns each into its final form. A null has the default answer.
pub(crate) fn answer_each<A: Default + Send + 'static, T>(
    texts: &Bound<PyAny>,
    cost: fn(&[u8]) -> usize,
    work: impl Fn(&[&[u8]]) -> Vec<A> + Send + Sync + 'static,
    mut convert: impl FnMut(A) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    let (py, work, watch) = (texts.py(), Arc::new(work), Watch::new(None));
    let (mut source, mut all) = (Source::new(texts, &[Cell::Nullable])?, Vec::new());
    while let Some(batch) = source.next(py)? {
        watch.tick(py)?;
        let total: usize = work::instant(|| batch.strings(0).flatten().map(cost).sum())?;
        let (work, is_cancelled) = (work.clone(), watch.cancellation());
        let answer = move || {
            let texts = Vec::from_iter(batch.strings(0).flatten());
            let parts = texts.chunks(texts.len().div_ceil(total / PART_COST + 1).max(1));
            let mut answers = parts.take_while(|_| !is_cancelled()).flat_map(|part| work(part));
            let of_cell = |cell: Option<_>| cell.and_then(|_| answers.next()).unwrap_or_default();
            Vec::from_iter(batch.strings(0).map(of_cell))
        };
        let answers = if total <= SHORT_COST {
            work::short(py, answer)
        } else {
            work::long(py, &watch, answer)
        };
        for answer in answers? {
            all.push(convert(answer)?);
        }
    }
    Ok(all)
}
