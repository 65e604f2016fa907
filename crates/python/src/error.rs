//! The library's errors as the exceptions of `amlx._errors`.

use std::io::{self, ErrorKind};
use std::path::Path;

use amlx::{Error, opc};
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
    let cause = match error {
        Error::Package(cause) => cause,
        Error::Refused { .. } => {
            return raised("refused", (message, Written::failure(&error, word)));
        }
        _ => return raised("UsageError", (message,)),
    };
    match cause {
        // What a file object of the caller has raised.
        opc::Error::Io(cause) if cause.get_ref().is_some_and(|inner| inner.is::<PyErr>()) => {
            cause.into()
        }
        opc::Error::Io(cause) => file_error(&cause, message, None),
        opc::Error::Read { path, source, .. } | opc::Error::Write { path, source, .. } => {
            file_error(&source, message, Some(&path))
        }
        opc::Error::Exists(path) => {
            file_error(&ErrorKind::AlreadyExists.into(), message, Some(&path))
        }
        opc::Error::ReadOnly(path) => {
            file_error(&ErrorKind::PermissionDenied.into(), message, Some(&path))
        }
        opc::Error::Limit { .. } => raised("LimitError", (message,)),
        opc::Error::NoSuchPart(_) => raised("NoSuchPartError", (message,)),
        opc::Error::InvalidPackage(_) => raised("DamagedError", (message,)),
        _ if cause.is_damage() => raised("DamagedError", (message,)),
        _ => raised("UsageError", (message,)),
    }
}

fn file_error(cause: &io::Error, message: String, path: Option<&Path>) -> PyErr {
    // ENOENT, EEXIST and EACCES have these numbers on every system.
    let (class, usual_number) = match cause.kind() {
        ErrorKind::NotFound => ("NoSuchFileError", Some(2)),
        ErrorKind::AlreadyExists => ("OutputExistsError", Some(17)),
        ErrorKind::PermissionDenied => ("AccessError", Some(13)),
        _ => ("FileError", None),
    };
    raised(class, (usual_number.or(cause.raw_os_error()), message, path.map(Path::as_os_str)))
}

/// The exception that a class or function of `amlx._errors` makes.
fn raised(maker: &str, arguments: impl for<'py> PyCallArgs<'py>) -> PyErr {
    Python::attach(|py| {
        let made =
            py.import("amlx._errors").and_then(|errors| errors.call_method1(maker, arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}
