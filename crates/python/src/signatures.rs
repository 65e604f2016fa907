//! Reads keys for signing, and verifies signatures.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use amlx::signature::{Certificate, Signer, Trust, VerifyOptions};
use amlx_report::json;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::error::{exception, usage};
use crate::options::Common;
use crate::streams::{input, label};
use crate::wording::word;
use crate::work::run;

/// A file with a key or certificates, given by its bytes or its path.
#[derive(FromPyObject)]
pub enum KeyFile {
    Bytes(PyBackedBytes),
    Path(PathBuf),
}

impl KeyFile {
    fn bytes(&self) -> amlx::opc::Result<Vec<u8>> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.to_vec()),
            Self::Path(path) => Signer::read_file(path),
        }
    }
}

/// The key to sign with.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keys {
    key: KeyFile,
    cert: Vec<KeyFile>,
    password: Option<String>,
}

impl Keys {
    /// Reads the key and the certificates. None of their files may be `output`, which is about to be replaced.
    pub fn signer(&self, output: Option<&Bound<PyAny>>) -> PyResult<Signer> {
        let output = output.and_then(|output| output.extract::<PathBuf>().ok());
        for file in self.cert.iter().chain([&self.key]) {
            if let (KeyFile::Path(path), Some(output)) = (file, &output)
                && same_file::is_same_file(path, output).unwrap_or(false)
            {
                return Err(usage(format!("{} is both an input and the output", path.display())));
            }
        }
        let read = || {
            let mut certificates = Vec::new();
            for file in &self.cert {
                certificates.extend(Certificate::read_all(&file.bytes()?)?);
            }
            Signer::read(&self.key.bytes()?, self.password.as_deref(), certificates)
        };
        // Deriving a key from a password is slow on purpose.
        Python::attach(|py| py.detach(read)).map_err(exception)
    }
}

/// Returns the JSON of the verification. `at` is in seconds since 1970.
#[pyfunction]
pub fn verify(
    source: &Bound<PyAny>,
    trust: Option<Vec<KeyFile>>,
    at: f64,
    allow_unsigned_parts: bool,
    common: Common,
) -> PyResult<String> {
    let input = input(source, &common.limits()?)?;
    let label = label(source);
    let since_1970 = Duration::try_from_secs_f64(at)
        .map_err(|_| usage("`at` must not be before 1970".to_owned()))?;
    run(source.py(), &common, |read| {
        let mut options = VerifyOptions::integrity_only();
        if let Some(trust) = trust {
            let mut certificates = Vec::new();
            for file in trust {
                certificates.extend(match file {
                    KeyFile::Bytes(bytes) => Certificate::read_all(&bytes)?,
                    KeyFile::Path(path) => Trust::read(&path)?,
                });
            }
            options = VerifyOptions::trusting(Trust::new(
                certificates,
                SystemTime::UNIX_EPOCH + since_1970,
            ));
        }
        let verification =
            amlx::verify(input, &options.allow_unsigned_parts(allow_unsigned_parts), &read)?;
        Ok(json::verification(&label, Ok(&verification), word))
    })
}
