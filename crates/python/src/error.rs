//! Turns the library's errors into the exceptions of `amlx._errors`.

use std::io;
use std::path::Path;

use amlx::{Error, ErrorKind, opc};
use amlx_report::json::Written;
use amlx_report::text::safe;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

use crate::wording::word;

pub fn usage(message: String) -> PyErr {
    exception(Error::Usage(message))
}

pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = safe(&error.advice().worded(word)).into_owned();
    match error.kind() {
        ErrorKind::Refused(_) => raised("refused", (message, Written::failure(&error, word))),
        ErrorKind::Io(_) | ErrorKind::OutputExists => os_error(error, message),
        ErrorKind::Limit(_) => raised("LimitError", (message,)),
        ErrorKind::NoSuchPart => raised("NoSuchPartError", (message,)),
        ErrorKind::Damaged => raised("DamagedError", (message,)),
        _ => raised("UsageError", (message,)),
    }
}

/// An `OSError` has a number and a path, and only the cause of the error holds them.
fn os_error(error: Error, message: String) -> PyErr {
    let Error::Package(cause) = error else { return raised("FileError", (message,)) };
    match cause {
        // A file object of the caller has raised this exception.
        opc::Error::Io(cause) if cause.get_ref().is_some_and(|inner| inner.is::<PyErr>()) => {
            cause.into()
        }
        opc::Error::Io(cause) => file_error(&cause, message, None),
        opc::Error::Read { path, source, .. } | opc::Error::Write { path, source, .. } => {
            file_error(&source, message, Some(&path))
        }
        opc::Error::Exists(path) => {
            file_error(&io::ErrorKind::AlreadyExists.into(), message, Some(&path))
        }
        opc::Error::ReadOnly(path) => {
            file_error(&io::ErrorKind::PermissionDenied.into(), message, Some(&path))
        }
        _ => raised("FileError", (message,)),
    }
}

fn file_error(cause: &io::Error, message: String, path: Option<&Path>) -> PyErr {
    // ENOENT, EEXIST and EACCES have these numbers on every system.
    let (class, usual_number) = match cause.kind() {
        io::ErrorKind::NotFound => ("NoSuchFileError", Some(2)),
        io::ErrorKind::AlreadyExists => ("OutputExistsError", Some(17)),
        io::ErrorKind::PermissionDenied => ("AccessError", Some(13)),
        _ => ("FileError", None),
    };
    raised(class, (usual_number.or(cause.raw_os_error()), message, path.map(Path::as_os_str)))
}

/// Returns the exception that a class or function of `amlx._errors` makes.
fn raised(maker: &str, arguments: impl for<'py> PyCallArgs<'py>) -> PyErr {
    Python::attach(|py| {
        let made =
            py.import("amlx._errors").and_then(|errors| errors.call_method1(maker, arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}
