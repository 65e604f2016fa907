//! An open container, and streams of its parts.

use std::io::{BufRead, Read};
use std::sync::{Mutex, PoisonError};

use amlx::{Input, PartName, opc};
use amlx_report::json;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error::exception;
use crate::held::HeldInput;
use crate::looking::{references_of, tree_of};
use crate::options::Common;
use crate::plant::Plant;
use crate::streams::input;
use crate::work::run;

/// An open container, with the options that it was opened with.
#[pyclass(frozen, module = "amlx._native")]
pub struct Container {
    container: amlx::Container,
    held: HeldInput,
    common: Common,
}

/// Where a reference leads: the status, the part, the expected name and the fragment.
type Target = (Option<&'static str>, Option<String>, Option<String>, Option<String>);

#[pymethods]
impl Container {
    #[new]
    fn new(source: &Bound<PyAny>, common: Common) -> PyResult<Self> {
        let input = input(source, &common.limits()?)?;
        let (container, held) = run(source.py(), &common, |read| {
            // The working folder may be another by the time that a part is read.
            let held = match input.path() {
                Some(folder) if folder.is_dir() => {
                    HeldInput::unwatched(std::path::absolute(folder)?.into())
                }
                _ => HeldInput::new(input)?,
            };
            Ok((amlx::Container::read_with(held.input()?, &read)?, held))
        })?;
        Ok(Self { container, held, common })
    }

    /// Returns the JSON of the listing. With `scans`, the parts have their versions and source tools.
    fn listing(&self, py: Python, scans: bool) -> PyResult<String> {
        run(py, &self.common, |read| {
            let package = self.container.package();
            let scanned = if scans { self.container.scan(&read)? } else { Vec::new() };
            let parts = self.container.parts().iter().enumerate();
            let parts: Vec<_> = parts.map(|(index, part)| (part, scanned.get(index))).collect();
            json::listing(package, &parts, &package.all_relationships().collect::<Vec<_>>())
        })
    }

    fn references(&self, py: Python) -> PyResult<String> {
        references_of(py, self.input()?, &self.common)
    }

    fn tree(&self, py: Python) -> PyResult<String> {
        tree_of(py, self.input()?, &self.common)
    }

    fn plant(&self, py: Python, allow_damaged: bool) -> PyResult<Plant> {
        Plant::read(py, self.input()?, allow_damaged, &self.common)
    }

    fn find(&self, text: &str) -> Option<&str> {
        self.container.find(text).map(PartName::as_str)
    }

    fn resolve(&self, part: &str, reference: &str) -> PyResult<Target> {
        let target = self.container.resolve(self.name(part)?, reference);
        Ok((
            target.status().map(amlx::Status::name),
            target.part().map(PartName::to_string),
            target.expected().map(PartName::to_string),
            target.fragment().map(str::to_owned),
        ))
    }

    fn open(&self, py: Python, part: &str) -> PyResult<PartStream> {
        let name = self.name(part)?;
        let stream = py.detach(|| self.container.read(name)).map_err(exception)?;
        Ok(PartStream::new(Box::new(stream)))
    }
}

impl Container {
    /// Returns the container as an input for another operation.
    pub fn input(&self) -> PyResult<Input> {
        self.held.input().map_err(exception)
    }

    fn name(&self, text: &str) -> PyResult<&PartName> {
        self.container.find(text).ok_or_else(|| exception(opc::Error::NoSuchPart(text.to_owned())))
    }
}

/// A stream of the bytes of one part.
#[pyclass(frozen, module = "amlx._native")]
pub struct PartStream(Mutex<Box<dyn BufRead + Send>>);

impl PartStream {
    pub fn new(stream: Box<dyn BufRead + Send>) -> Self {
        Self(Mutex::new(stream))
    }
}

#[pymethods]
impl PartStream {
    /// Returns `size` bytes, or fewer at the end of the part.
    fn read<'py>(&self, py: Python<'py>, size: u64) -> PyResult<Bound<'py, PyBytes>> {
        let mut bytes = Vec::new();
        let read = py.detach(|| {
            let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            stream.as_mut().take(size).read_to_end(&mut bytes)?;
            // Size and CRC are verified at the end, which a caller that knows the size never asks for.
            stream.fill_buf().map(drop)
        });
        read.map_err(exception)?;
        Ok(PyBytes::new(py, &bytes))
    }
}
