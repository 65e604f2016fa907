//! Keys, signing and verifying.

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

/// The bytes of a file, or its path.
#[derive(FromPyObject)]
pub enum Material {
    Bytes(PyBackedBytes),
    Path(PathBuf),
}

impl Material {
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
    key: Material,
    cert: Vec<Material>,
    password: Option<String>,
}

impl Keys {
    /// `output` is what is about to be replaced.
    pub fn signer(&self, output: Option<&Bound<PyAny>>) -> PyResult<Signer> {
        let output = output.and_then(|output| output.extract::<PathBuf>().ok());
        for file in self.cert.iter().chain([&self.key]) {
            if let (Material::Path(path), Some(output)) = (file, &output)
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

/// `at` is in seconds since 1970.
#[pyfunction]
pub fn verify(
    source: &Bound<PyAny>,
    trust: Option<Vec<Material>>,
    at: f64,
    allow_unsigned_parts: bool,
    common: Common,
) -> PyResult<String> {
    let (input, label) = (input(source, &common.limits()?)?, label(source));
    let since_1970 =
        Duration::try_from_secs_f64(at).map_err(|_| usage("`at` lies before 1970".to_owned()))?;
    run(source.py(), &common, |read| {
        let mut options = VerifyOptions::integrity_only();
        if let Some(trust) = trust {
            let mut certificates = Vec::new();
            for one in trust {
                certificates.extend(match one {
                    Material::Bytes(bytes) => Certificate::read_all(&bytes)?,
                    Material::Path(path) => Trust::read(&path)?,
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
