//! Checks a package against the [rules](crate::rules).

mod metadata;
mod names;
mod relationships;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::chunks::drain;
use crate::excerpts::add_excerpts;
use crate::findings::Findings;
use crate::signature::Digester;
use crate::{Finding, Package, Result};

impl Package {
    /// Checks the package against every rule, and every part against its size and CRC. Findings of
    /// the severity [`Error`](crate::Severity::Error) come first.
    ///
    /// # Errors
    ///
    /// Fails if the package is past a limit, or if the file cannot be read. Damage is a finding,
    /// not an error.
    pub fn validate(&self) -> Result<Vec<Finding>> {
        self.enforce_limits()?;
        let mut findings = self.check_structure()?;
        findings.merge(self.check_signatures(&Digester::default())?);
        let findings = Mutex::new(findings);
        self.parts().par_iter().try_for_each(|part| {
            if let Err(error) = part.content().reader().and_then(|mut reader| drain(&mut reader)) {
                let mut damage = Findings::new(&self.limits);
                damage.push(Finding::from_damage(error)?.in_part(part.name()));
                findings.lock().unwrap_or_else(PoisonError::into_inner).merge(damage);
            }
            Result::<()>::Ok(())
        })?;
        let mut findings = findings.into_inner().unwrap_or_else(PoisonError::into_inner).finish();
        add_excerpts(&mut findings, |label| self.content_labelled(label));
        Ok(findings)
    }

    /// Does the checks of [`validate`](Self::validate), except for reading the parts and [verifying
    /// signatures](Self::check_signatures). Use it if you read the parts anyway.
    ///
    /// # Errors
    ///
    /// Fails if the core properties or a signature are past a limit, or if the file cannot be read.
    pub fn check_structure(&self) -> Result<Findings> {
        let mut findings = self.tolerated.clone();
        if let Some(archive) = &self.archive {
            archive.check_layout(&mut findings)?;
        }
        names::check_names(self, &mut findings);
        names::check_types(self, &mut findings);
        relationships::check(self, &mut findings);
        metadata::check_core_properties(self, &mut findings)?;
        metadata::check_thumbnails(self, &mut findings);
        crate::signature::check_structure(self, &mut findings)?;
        Ok(findings)
    }
}
