//! Turns keywords into the library's options. Each struct is read from a dictionary that has all of its keys.

use std::collections::HashMap;
use std::path::PathBuf;

use amlx::{
    CheckOptions, CodePage, Limit, Limits, ReadOptions, ReferenceStyle, Role, Rule, Verdict,
    WriteOptions,
};
use amlx_report::catalog;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::error::{exception, usage};

/// The keywords that every operation takes.
#[derive(FromPyObject, Default)]
#[pyo3(from_item_all)]
pub struct Common {
    base: Option<PathBuf>,
    map: Vec<(String, PathBuf)>,
    name_encoding: Option<String>,
    /// All other keywords. Each must name a limit.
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
        let limits = self.limits()?;
        let code_page = self.name_encoding.as_deref().map(str::parse::<CodePage>).transpose();
        Ok(ReadOptions::default()
            .limits(limits)
            .maybe_base(self.base.as_ref())
            .maps(self.map.iter().cloned())
            .maybe_name_encoding(code_page.map_err(exception)?))
    }
}

/// The keywords that say when a check fails.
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
        if self.opc_only && (self.require.is_some() || !self.profile.is_empty()) {
            return Err(usage(
                "`opc_only=True` gives no verdict, so it cannot be used with `require` or `profile`"
                    .to_owned(),
            ));
        }
        let profile = |name: &str| one_of("profile", catalog::PROFILES, |name| name, name);
        let profiles = parse_all(&self.profile, profile)?;
        Ok(catalog::with_profiles(
            CheckOptions::default(),
            &profiles,
            &parse_all(&self.deny, rule)?,
        )
        .strict(self.strict)
        .opc_only(self.opc_only)
        .maybe_require(self.require.as_deref().map(required_verdict).transpose()?)
        .allow_all(parse_all(&self.allow, rule)?))
    }
}

/// The keywords of every operation that writes a container.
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

/// Parses each of the names in a list.
pub fn parse_all<T>(names: &[String], parse: impl Fn(&str) -> PyResult<T>) -> PyResult<Vec<T>> {
    names.iter().map(|name| parse(name)).collect()
}

/// Returns the value among `values` whose name is `given`. The error names the keyword `option`.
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
    catalog::find_rule(name).ok_or_else(unknown)
}
