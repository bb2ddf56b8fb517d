//! Building an index from Python's values or from Arrow, and from other sets.

use std::path::PathBuf;

use locatrie::{BuildOptions, KeyMapBuilder, RowsBuilder, UnsortedBuilder, WeightedSetBuilder};
use locatrie_io::{Index as Any, MemoryLimit, Size};
use locatrie_seq::SequenceSetBuilder;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrow::{Batch, Cell, Source};
use crate::errors::OrRaise;
use crate::index::Index;
use crate::work::{self, Watch};

/// The options of every build.
#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Settings {
    pub(crate) options: BuildOptions,
    pub(crate) limit: MemoryLimit,
}

pub(crate) fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(
    option: &str,
    text: &str,
) -> PyResult<T> {
    text.parse()
        .map_err(|error| PyValueError::new_err(format!("invalid {option} '{text}': {error}")))
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        kind: &str,
        sample: Option<usize>,
        memory_limit: Option<&str>,
        temp_dir: Option<PathBuf>,
    ) -> PyResult<Self> {
        let options = match kind {
            "auto" => BuildOptions::new().auto_kind(),
            name => BuildOptions::new().kind(parsed("kind", name)?),
        };
        let options = sample.into_iter().fold(options, BuildOptions::sample);
        let limit = memory_limit.map(|size| parsed("memory_limit", size)).transpose()?;
        Ok(Self {
            options: temp_dir.into_iter().fold(options, BuildOptions::temp_dir),
            limit: limit.map_or_else(MemoryLimit::available, |Size(bytes)| MemoryLimit::new(bytes)),
        })
    }
}

impl Settings {
    pub(crate) fn limited(&self, watch: &Watch) -> BuildOptions {
        watch.over(self.options.clone().memory_limit(self.limit.bytes()))
    }
}

enum Builder {
    Keys(UnsortedBuilder),
    Map(KeyMapBuilder),
    Rows(RowsBuilder),
    Sequences(SequenceSetBuilder),
    Weights(WeightedSetBuilder),
}

impl Builder {
    /// The builder for the Python class of this name, and the columns that it takes.
    fn new(class: &str, options: &BuildOptions, section: &[u8]) -> (Self, &'static [Cell]) {
        const PAIRS: &[Cell] = &[Cell::String; 2];
        match class {
            "KeyMap" => (Self::Map(KeyMapBuilder::with_options(options)), PAIRS),
            "SequenceSet" => (Self::Sequences(SequenceSetBuilder::with_options(options)), PAIRS),
            "WeightedSet" => {
                let builder = WeightedSetBuilder::with_options(options);
                (Self::Weights(builder), &[Cell::String, Cell::Number])
            }
            "Rows" => {
                let mut rows = RowsBuilder::with_options(options);
                rows.start_section(section);
                (Self::Rows(rows), &[Cell::Nullable])
            }
            _ => (Self::Keys(options.unsorted_builder()), &[Cell::String]),
        }
    }

    /// A null is a row, but no key. As a value or a part of a record it is empty, as in a table.
    fn push(&mut self, batch: &Batch) -> PyResult<()> {
        let mut firsts = batch.strings(0);
        let seconds = || batch.strings(1).map(Option::unwrap_or_default);
        match self {
            Self::Keys(keys) => firsts.flatten().try_for_each(|key| keys.push(key)),
            Self::Rows(rows) => firsts.try_for_each(|row| match row {
                Some(row) => rows.push(row),
                None => rows.push_null(),
            }),
            Self::Map(map) => (firsts.zip(seconds()))
                .try_for_each(|(key, value)| key.map_or(Ok(()), |key| map.insert(key, value))),
            Self::Sequences(set) => (firsts.zip(seconds()))
                .try_for_each(|(header, letters)| set.push(header.unwrap_or_default(), letters)),
            Self::Weights(set) => {
                let mut pairs =
                    firsts.zip(batch.numbers(1)).filter_map(|(key, it)| Some((key?, it)));
                return pairs
                    .try_for_each(|(key, it)| set.insert(key, weight(key, it)?).or_raise());
            }
        }
        .or_raise()
    }

    fn finish(self, py: Python, watch: &Watch) -> PyResult<Index> {
        let index = work::long(py, watch, || match self {
            Self::Keys(keys) => keys.finish().map(Any::Keys),
            Self::Map(map) => map.finish().map(Any::Map),
            Self::Rows(rows) => rows.finish().map(Any::Rows),
            Self::Sequences(set) => set.finish().map(Any::Sequences),
            Self::Weights(set) => set.finish().map(Any::Weights),
        });
        let index = index?.or_raise()?;
        watch.finish(py).map(|()| index.into())
    }
}

fn weight(key: &[u8], number: Option<i128>) -> PyResult<u64> {
    number.and_then(|number| number.try_into().ok()).ok_or_else(|| {
        let found = number.map_or("null".to_owned(), |number| number.to_string());
        let key = String::from_utf8_lossy(key);
        PyValueError::new_err(format!(
            "the weight of '{key:.60}' is {found}, not from 0 to 2**64 - 1"
        ))
    })
}

#[pyfunction]
pub(crate) fn build(
    py: Python,
    class_name: &str,
    data: &Bound<PyAny>,
    section: &[u8],
    settings: &Settings,
    progress: Option<Py<PyAny>>,
) -> PyResult<Index> {
    let watch = Watch::new(progress);
    let (mut builder, columns) = Builder::new(class_name, &settings.limited(&watch), section);
    let mut source = Source::new(data, columns)?;
    while let Some(batch) = source.next(py)? {
        watch.tick(py)?;
        work::short(py, || builder.push(&batch))??;
    }
    builder.finish(py, &watch)
}

/// The keys of any of the `added`, of all of the `required`, and of none of the `removed`.
#[pyfunction]
pub(crate) fn combine(
    py: Python,
    added: Vec<PyRef<Index>>,
    required: Vec<PyRef<Index>>,
    removed: Vec<PyRef<Index>>,
    settings: &Settings,
) -> PyResult<Index> {
    let watch = Watch::new(None);
    let mut keys = settings.limited(&watch).unsorted_builder();
    added.iter().for_each(|index| keys.push_set(index.0.keys()));
    required.iter().for_each(|index| keys.retain_set(index.0.keys()));
    removed.iter().for_each(|index| keys.remove_set(index.0.keys()));
    Builder::Keys(keys).finish(py, &watch)
}
