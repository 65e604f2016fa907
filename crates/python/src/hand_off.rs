//! `subset` and `merge`. Each gives the JSON of its result.

use amlx::{MergeOptions, SubsetOptions, Verdict};
use amlx_report::json::Written;
use pyo3::prelude::*;

use crate::options::{Common, Writing, required_verdict};
use crate::streams::{Destination, input, inputs, label};
use crate::wording::word;
use crate::work::run;

/// The arguments that both operations take.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct NewContainer<'py> {
    output: Bound<'py, PyAny>,
    require: Option<String>,
    allow_damaged: bool,
    properties: Vec<(String, String)>,
    writing: Writing,
    common: Common,
}

impl NewContainer<'_> {
    fn required(&self) -> PyResult<Option<Verdict>> {
        self.require.as_deref().map(required_verdict).transpose()
    }

    fn written<'a>(&self, output: &'a str) -> Written<'a> {
        Written { output, is_written: !self.writing.dry_run, wording: word }
    }
}

#[pyfunction]
pub fn subset(
    source: &Bound<PyAny>,
    objects: Vec<String>,
    whole_libraries: bool,
    new: NewContainer,
) -> PyResult<String> {
    let options = SubsetOptions::default()
        .write(new.writing.options()?)
        .whole_libraries(whole_libraries)
        .maybe_require(new.required()?)
        .allow_damaged(new.allow_damaged)
        .properties(new.properties.clone());
    let input = input(source, &new.common.limits()?)?;
    let destination = Destination::new(&new.output)?;
    let subset = run(source.py(), &new.common, |read| {
        let options = options.read(destination.guard(read));
        amlx::subset(input, objects, destination.output, &options)
    })?;
    Ok(new.written(&label(&new.output)).subset(&subset))
}

#[pyfunction]
pub fn merge(sources: Vec<Bound<PyAny>>, new: NewContainer) -> PyResult<String> {
    let options = MergeOptions::default()
        .write(new.writing.options()?)
        .maybe_require(new.required()?)
        .allow_damaged(new.allow_damaged)
        .properties(new.properties.clone());
    let inputs = inputs(&sources, &new.common.limits()?)?;
    let destination = Destination::new(&new.output)?;
    let outcome = run(new.output.py(), &new.common, |read| {
        let options = options.read(destination.guard(read));
        amlx::merge(inputs, destination.output, &options)
    })?;
    Ok(new.written(&label(&new.output)).container(&outcome))
}
