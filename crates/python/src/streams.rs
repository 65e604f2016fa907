//! Turns paths, bytes and file objects into the library's inputs and outputs.

use std::io::{self, Read, Write};
use std::path::PathBuf;

use amlx::opc::Content;
use amlx::{Input, Limits, Output, OutputFile, ReadOptions};
use amlx_fs::ReadAt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMapping, PyMemoryView};

use crate::container::Container;
use crate::error::exception;

/// The name that messages give a source without a name.
const NAMELESS: &str = "input";
const CHUNK: usize = 1 << 20;

/// Makes an input of a path, bytes, a binary file, an open container, or a mapping from relative paths to files.
pub fn input(source: &Bound<PyAny>, limits: &Limits) -> PyResult<Input> {
    if let Some(path) = path_of(source) {
        return Ok(path.into());
    }
    if let Ok(opened) = source.getattr("_opened") {
        return opened.call0()?.cast::<Container>()?.get().input();
    }
    let Ok(mapping) = source.cast::<PyMapping>() else {
        let name = name_of(source).and_then(|path| path.file_name().map(PathBuf::from));
        return Ok(Input::content(name.unwrap_or(NAMELESS.into()), content(source, limits)?));
    };
    let mut files = Vec::new();
    for item in mapping.items()? {
        let (path, file): (PathBuf, Bound<PyAny>) = item.extract()?;
        let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        files.push((path, content(&file, limits)?));
    }
    Ok(Input::contents(files))
}

pub fn inputs(sources: &[Bound<PyAny>], limits: &Limits) -> PyResult<Vec<Input>> {
    sources.iter().map(|source| input(source, limits)).collect()
}

/// Returns the name that results give a source.
pub fn label(source: &Bound<PyAny>) -> String {
    let name = path_of(source).or_else(|| name_of(source));
    name.map_or(NAMELESS.to_owned(), |name| name.display().to_string())
}

pub fn is_nameless(source: &Bound<PyAny>) -> bool {
    path_of(source).or_else(|| name_of(source)).is_none() && source.cast::<PyMapping>().is_err()
}

/// Where a container is written.
pub struct Destination {
    pub output: Output,
    /// The file behind a file object, which must not be packed into itself.
    open_file: Option<OutputFile>,
}

impl Destination {
    pub fn new(output: &Bound<PyAny>) -> PyResult<Self> {
        if let Some(path) = path_of(output) {
            return Ok(Self { output: path.into(), open_file: None });
        }
        if !output.hasattr("write")? {
            return Err(wrong_type("the output", "a path or a binary file", output));
        }
        let writer = io::BufWriter::with_capacity(CHUNK, FileObject(output.clone().unbind()));
        let open_file = name_of(output).and_then(|path| OutputFile::at(&path, |_| false));
        Ok(Self { output: Output::writer(writer), open_file })
    }

    /// Makes it an error to read the output as an input.
    pub fn guard(&self, read: ReadOptions) -> ReadOptions {
        read.output_files(self.open_file.clone())
    }
}

/// `bytes` are content here, although `os.fspath` takes them for a path.
fn path_of(value: &Bound<PyAny>) -> Option<PathBuf> {
    if value.is_instance_of::<PyBytes>() { None } else { value.extract().ok() }
}

fn name_of(file: &Bound<PyAny>) -> Option<PathBuf> {
    path_of(&file.getattr("name").ok()?)
}

fn content(source: &Bound<PyAny>, limits: &Limits) -> PyResult<Content> {
    if source.is_instance_of::<PyMemoryView>() {
        return content(&source.call_method0("tobytes")?, limits);
    }
    if let Ok(bytes) = source.extract::<PyBackedBytes>() {
        let size = bytes.len() as u64;
        return Ok(Content::from_source(Borrowed(bytes), size));
    }
    if source.hasattr("__fspath__")? {
        return Content::from_file(source.extract::<PathBuf>()?).map_err(exception);
    }
    if !source.hasattr("read")? {
        return Err(wrong_type("a source", "a path, bytes or a binary file", source));
    }
    // As `zipfile` does, so that a buffer can be read right after it was written.
    if source.hasattr("seekable")? && source.call_method0("seekable")?.is_truthy()? {
        source.call_method1("seek", (0,))?;
    }
    let reader = io::BufReader::with_capacity(CHUNK, FileObject(source.clone().unbind()));
    source.py().detach(|| Content::from_reader(reader, limits)).map_err(exception)
}

fn wrong_type(argument: &str, wanted: &str, found: &Bound<PyAny>) -> PyErr {
    let found = found.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("as {argument}, expected {wanted}, not {found}"))
}

/// The bytes of a Python object, without a copy.
struct Borrowed(PyBackedBytes);

impl ReadAt for Borrowed {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        self.0[..].read_at(offset, out)
    }
}

/// A binary file of Python, as a reader or a writer.
struct FileObject(Py<PyAny>);

impl Read for FileObject {
    fn read(&mut self, mut out: &mut [u8]) -> io::Result<usize> {
        let read = Python::attach(|py| {
            py.check_signals()?;
            let chunk = self.0.bind(py).call_method1("read", (out.len(),))?;
            let not_binary = |_| PyTypeError::new_err("the file must be opened in binary mode");
            chunk.extract::<PyBackedBytes>().map_err(not_binary)
        });
        let chunk = read.map_err(io::Error::other)?;
        out.write_all(&chunk)?;
        Ok(chunk.len())
    }
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = Python::attach(|py| {
            self.0
                .bind(py)
                .call_method1("write", (PyBytes::new(py, bytes),))?
                .extract::<Option<usize>>()
        });
        // A raw file may take less, and some file objects do not tell.
        Ok(written.map_err(io::Error::other)?.unwrap_or(bytes.len()).min(bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
