//! Building and merging from files, as the program does.

use std::fs::File;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use locatrie_io::{Error, Index as Any, Indexer, Input, Merge, ReadOptions, Separator};
use pyo3::prelude::*;

use crate::building::{Settings, parsed};
use crate::errors::{self, OrRaise};
use crate::index::Index;
use crate::work::{self, Watch};

/// A file that is read and then replaced, as it was before it was read.
#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Original(pub(crate) Arc<File>);

#[pymethods]
impl Original {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Arc::new(File::open(&path).map_err(|error| errors::of_system(&error, path))?)))
    }
}

/// How to read the inputs.
#[pyclass(frozen, module = "locatrie._native")]
pub(crate) struct Reading {
    options: ReadOptions,
    keeps_rows: bool,
}

#[pymethods]
impl Reading {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn new(
        rows: bool,
        values: bool,
        weights: bool,
        column: Option<String>,
        value_column: Option<String>,
        header: bool,
        format: Option<&str>,
        encoding: Option<&str>,
        null: bool,
        trim: bool,
    ) -> PyResult<Self> {
        let mut options = ReadOptions::new().rows(rows).values(values).header(header).trim(trim);
        options = options.weights(weights).separator(if null {
            Separator::Nul
        } else {
            Separator::LineEnd
        });
        options = column.into_iter().fold(options, ReadOptions::column);
        options = value_column.into_iter().fold(options, ReadOptions::value_column);
        if let Some(format) = format {
            options = options.format(parsed("format", format)?);
        }
        if let Some(encoding) = encoding {
            options = options.encoding(parsed("encoding", encoding)?);
        }
        Ok(Self { options, keeps_rows: rows })
    }
}

/// How the indexer is set up. Unless a `kind` was chosen, it prefers `grams`.
#[derive(FromPyObject)]
pub(crate) struct Job<'py> {
    reading: PyRef<'py, Reading>,
    settings: PyRef<'py, Settings>,
    has_kind: bool,
    progress: Option<Py<PyAny>>,
}

impl Job<'_> {
    /// The index that `make` returns, and the warnings about its inputs.
    fn run(
        self,
        py: Python,
        make: impl FnOnce(Indexer) -> Result<Any, Error> + Send + 'static,
    ) -> PyResult<(Index, Vec<String>)> {
        let (watch, (sender, warnings)) = (Watch::new(self.progress), mpsc::channel());
        let indexer = Indexer::new(self.reading.options.clone().memory_limit(self.settings.limit))
            .build_options(watch.over(self.settings.options.clone()))
            .prefer_grams(!self.has_kind)
            .on_reading(watch.reading())
            .cancel_when(watch.cancellation())
            .on_warnings(move |all| {
                all.iter().for_each(|it| _ = sender.send(errors::in_words(it)))
            });
        watch.tick(py)?;
        let index = work::long(py, &watch, || make(indexer))?.or_raise()?;
        watch.finish(py).map(|()| (index.into(), warnings.try_iter().collect()))
    }
}

#[pyfunction]
pub(crate) fn build_files(
    py: Python,
    paths: Vec<PathBuf>,
    job: Job,
) -> PyResult<(Index, Vec<String>)> {
    let takes_folders = job.reading.keeps_rows;
    job.run(py, move |indexer| {
        let mut inputs = Vec::new();
        for path in paths {
            match takes_folders && path.is_dir() {
                true => inputs.extend(Input::texts_in(path)?),
                false => inputs.push(Input::file(path)),
            }
        }
        indexer.build(inputs)
    })
}

#[pyfunction]
pub(crate) fn merge_files(
    py: Python,
    paths: [Vec<PathBuf>; 3],
    removed_prefixes: Vec<Vec<u8>>,
    replace: bool,
    job: Job,
) -> PyResult<(Index, Vec<String>)> {
    job.run(py, move |indexer| {
        let [indexes, removed, added] = paths.map(|paths| paths.into_iter().map(Input::file));
        let merge = Merge::new(indexes).remove(removed).add_inputs(added).replace(replace);
        indexer.merge(removed_prefixes.into_iter().fold(merge, Merge::remove_prefix))
    })
}
