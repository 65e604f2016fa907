//! The operations that write. Each gives the JSON of its result.

use std::path::PathBuf;

use amlx::{
    AddOptions, Descriptor, EditOptions, Input, Layout, Outcome, PackOptions, RepairOptions,
    UnpackOptions,
};
use amlx_report::json::Written;
use pyo3::prelude::*;

use crate::error::{exception, usage};
use crate::options::{Common, Writing, one_of, parse_all, reference_style, required_verdict, role};
use crate::signatures::Keys;
use crate::streams::{Destination, input, inputs, is_nameless, label};
use crate::wording::word;
use crate::work::run;

/// The keywords of `pack`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Packing<'py> {
    allow_missing: bool,
    allow_damaged: bool,
    mend: bool,
    search: Vec<Bound<'py, PyAny>>,
    require: Option<String>,
    root: Vec<PathBuf>,
    library: Vec<PathBuf>,
    include: Vec<String>,
    exclude: Vec<String>,
    refs: String,
    layout: Option<String>,
    properties: Vec<(String, String)>,
    keys: Option<Keys>,
    /// The identifier and the version of an OPC UA FX descriptor, and the version of FX.
    descriptor: Option<(String, String, String)>,
}

impl Packing<'_> {
    fn options(self, output: &Bound<PyAny>, common: &Common) -> PyResult<PackOptions> {
        let layout = |name: &str| one_of("layout", Layout::ALL, Layout::name, name);
        let descriptor = |(identifier, version, fx_version): &(String, String, String)| {
            Descriptor::new(identifier, version, fx_version).map_err(exception)
        };
        let signer = |keys: &Keys| keys.signer(Some(output));
        Ok(PackOptions::default()
            .allow_missing(self.allow_missing)
            .allow_damaged(self.allow_damaged)
            .mend(self.mend)
            .references(reference_style(&self.refs)?)
            .maybe_require(self.require.as_deref().map(required_verdict).transpose()?)
            .maybe_layout(self.layout.as_deref().map(layout).transpose()?)
            .maybe_descriptor(self.descriptor.as_ref().map(descriptor).transpose()?)
            .maybe_signer(self.keys.as_ref().map(signer).transpose()?)
            .properties(self.properties)
            .search_in_all(inputs(&self.search, &common.limits()?)?)
            .roots(self.root)
            .libraries(self.library)
            .include_all(self.include)
            .exclude_all(self.exclude))
    }
}

#[pyfunction]
pub fn pack(
    sources: Vec<Bound<PyAny>>,
    output: &Bound<PyAny>,
    packing: Packing,
    writing: Writing,
    common: Common,
) -> PyResult<String> {
    let options = packing.options(output, &common)?.write(writing.options()?);
    let inputs = inputs(&sources, &common.limits()?)?;
    let destination = Destination::new(output)?;
    let outcome = run(output.py(), &common, |read| {
        let options = options.read(destination.guard(read));
        amlx::pack(inputs, destination.output, &options)
    })?;
    Ok(Written { output: &label(output), is_written: !writing.dry_run, wording: word }
        .container(&outcome))
}

/// The keywords of `unpack`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Unpacking {
    patterns: Option<Vec<String>>,
    role: Option<Vec<String>>,
    object: Option<Vec<String>>,
    dependencies: bool,
    refs: String,
    overwrite: bool,
    keep_going: bool,
    dry_run: bool,
}

#[pyfunction]
pub fn unpack(
    source: &Bound<PyAny>,
    folder: PathBuf,
    unpacking: Unpacking,
    common: Common,
) -> PyResult<String> {
    let mut options = UnpackOptions::default()
        .without_dependencies(!unpacking.dependencies)
        .references(reference_style(&unpacking.refs)?)
        .overwrite(unpacking.overwrite)
        .keep_going(unpacking.keep_going)
        .dry_run(unpacking.dry_run);
    if let Some(names) = &unpacking.role {
        options = options.roles(parse_all(names, role)?);
    }
    if let Some(objects) = unpacking.object {
        options = options.objects(objects);
    }
    if let Some(patterns) = unpacking.patterns {
        options = options.patterns(patterns);
    }

    let input = input(source, &common.limits()?)?;
    let unpacked =
        run(source.py(), &common, |read| amlx::unpack(input, &folder, &options.read(read)))?;
    let output = &folder.to_string_lossy();
    Ok(Written { output, is_written: !unpacking.dry_run, wording: word }.unpacked(&unpacked))
}

/// The arguments of every operation that changes a container.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Editing<'py> {
    source: Bound<'py, PyAny>,
    output: Option<Bound<'py, PyAny>>,
    force: bool,
    allow_damaged: bool,
    writing: Writing,
    common: Common,
}

impl Editing<'_> {
    fn run(
        self,
        change: impl FnOnce(Input, EditOptions) -> amlx::Result<Outcome> + Send,
    ) -> PyResult<String> {
        let container = input(&self.source, &self.common.limits()?)?;
        let destination = self.output.as_ref().map(Destination::new).transpose()?;
        let options = EditOptions::default()
            .write(self.writing.options()?)
            .force(self.force)
            .allow_damaged(self.allow_damaged);
        let outcome = run(self.source.py(), &self.common, |read| match destination {
            Some(to) => change(container, options.read(to.guard(read)).write_to(to.output)),
            None => change(container, options.read(read)),
        })?;

        let is_untouched = self.output.is_none() && outcome.changes().is_empty();
        let output = &label(self.output.as_ref().unwrap_or(&self.source));
        let is_written = !self.writing.dry_run && !is_untouched;
        Ok(Written { output, is_written, wording: word }.container(&outcome))
    }
}

#[pyfunction]
pub fn repair(editing: Editing, search: Vec<Bound<PyAny>>) -> PyResult<String> {
    let searched = inputs(&search, &editing.common.limits()?)?;
    let options = RepairOptions::default().search_in_all(searched);
    editing.run(|container, edit| amlx::repair(container, &options.edit(edit)))
}

#[pyfunction]
pub fn add(
    editing: Editing,
    files: Vec<Bound<PyAny>>,
    name: Option<String>,
    role: Option<&str>,
    allow_missing: bool,
) -> PyResult<String> {
    if name.is_none() && files.iter().any(is_nameless) {
        return Err(usage("bytes have no name; give their part one with `name`".to_owned()));
    }
    let files = inputs(&files, &editing.common.limits()?)?;
    let options = AddOptions::default()
        .allow_missing(allow_missing)
        .maybe_name(name)
        .maybe_role(role.map(self::role).transpose()?);
    editing.run(|container, edit| {
        amlx::add(container, files, &options.edit(edit.skip_model_rules(true)))
    })
}

#[pyfunction]
pub fn remove(editing: Editing, parts: Vec<String>) -> PyResult<String> {
    editing.run(|container, edit| amlx::remove(container, parts, &edit.skip_model_rules(true)))
}

#[pyfunction]
pub fn rename(editing: Editing, old: &str, new: &str) -> PyResult<String> {
    editing.run(|container, edit| amlx::rename(container, old, new, &edit.skip_model_rules(true)))
}

#[pyfunction]
pub fn relink(editing: Editing, old: &str, new: &str) -> PyResult<String> {
    editing.run(|container, edit| amlx::relink(container, old, new, &edit.skip_model_rules(true)))
}

#[pyfunction]
pub fn sign(editing: Editing, keys: Keys) -> PyResult<String> {
    let signer = keys.signer(editing.output.as_ref())?;
    editing.run(|container, edit| amlx::sign(container, &signer, &edit.skip_model_rules(true)))
}
