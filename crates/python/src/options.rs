//! Keyword options as the library's. Each struct is read from a dictionary that has all of its keys.

use std::collections::HashMap;
use std::path::PathBuf;

use amlx::{
    CheckOptions, CodePage, Limit, Limits, Profile, ReadOptions, ReferenceStyle, Role, Rule,
    Verdict, WriteOptions,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::error::{exception, usage};

/// What every operation takes.
#[derive(FromPyObject, Default)]
#[pyo3(from_item_all)]
pub struct Common {
    base: Option<PathBuf>,
    map: Vec<(String, PathBuf)>,
    name_encoding: Option<String>,
    /// All other keywords.
    limits: HashMap<String, Py<PyAny>>,
    pub jobs: Option<usize>,
    pub progress: Option<Py<PyAny>>,
}

impl Common {
    pub fn limits(&self) -> PyResult<Limits> {
        let mut limits = Limits::default();
        for (name, value) in &self.limits {
            let is_named = |limit: &&Limit| limit.remedy().option() == Some(name);
            let Some(&limit) = Limit::ALL.iter().find(is_named) else {
                return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")));
            };
            limits = limits.with(limit, Python::attach(|py| value.extract(py))?);
        }
        Ok(limits)
    }

    pub fn read_options(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default().limits(self.limits()?);
        if let Some(base) = &self.base {
            options = options.base(base);
        }
        for (prefix, folder) in &self.map {
            options = options.map(prefix, folder);
        }
        if let Some(label) = &self.name_encoding {
            options = options.name_encoding(label.parse::<CodePage>().map_err(exception)?);
        }
        Ok(options)
    }
}

/// What counts as failure.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Policy {
    require: Option<String>,
    profile: Vec<String>,
    strict: bool,
    allow: Vec<String>,
    deny: Vec<String>,
    opc_only: bool,
}

impl Policy {
    pub fn options(&self) -> PyResult<CheckOptions> {
        let mut options = CheckOptions::default().strict(self.strict).opc_only(self.opc_only);
        if self.opc_only && (self.require.is_some() || !self.profile.is_empty()) {
            return Err(usage(
                "`opc_only=True` gives no verdict, and takes no `require` and no `profile`"
                    .to_owned(),
            ));
        }
        if let Some(name) = &self.require {
            options = options.require(required_verdict(name)?);
        }
        for name in &self.profile {
            options = options.profile(one_of("profile", Profile::ALL, Profile::name, name)?);
        }
        for name in &self.allow {
            options = options.allow(rule(name)?);
        }
        for name in &self.deny {
            options = options.deny(rule(name)?);
        }
        Ok(options)
    }
}

/// What every operation that writes a container takes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Writing {
    overwrite: bool,
    pub dry_run: bool,
    drop_signatures: bool,
    level: i64,
}

impl Writing {
    pub fn options(&self) -> PyResult<WriteOptions> {
        let Ok(level @ 0..=9) = u8::try_from(self.level) else {
            return Err(usage(format!("`level` goes from 0 to 9, and cannot be {}", self.level)));
        };
        Ok(WriteOptions::default()
            .overwrite(self.overwrite)
            .dry_run(self.dry_run)
            .drop_signatures(self.drop_signatures)
            .level(level))
    }
}

/// The one of `values` that `given` names, as the value of `option`.
pub fn one_of<T: Copy>(
    option: &str,
    values: &[T],
    name: fn(T) -> &'static str,
    given: &str,
) -> PyResult<T> {
    values.iter().copied().find(|&value| name(value) == given).ok_or_else(|| {
        let names: Vec<&str> = values.iter().map(|&value| name(value)).collect();
        usage(format!("`{option}` cannot be {given:?}; it takes {}", names.join(", ")))
    })
}

pub fn required_verdict(name: &str) -> PyResult<Verdict> {
    one_of("require", &[Verdict::SelfContained, Verdict::EnvironmentDependent], Verdict::name, name)
}

pub fn role(name: &str) -> PyResult<Role> {
    one_of("role", Role::ALL, Role::name, name)
}

pub fn reference_style(name: &str) -> PyResult<ReferenceStyle> {
    one_of("refs", ReferenceStyle::ALL, ReferenceStyle::name, name)
}

fn rule(name: &str) -> PyResult<Rule> {
    let unknown = || usage(format!("there is no rule {name:?}; `amlx.rules()` lists them"));
    amlx::rules::find(name).ok_or_else(unknown)
}
