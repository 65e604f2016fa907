//! The native half of the Python module `amlx`: it turns arguments into options, and results into JSON or
//! tuples. The classes that users see are in `python/amlx`. `_native.pyi` there has the signatures of this crate.
#![cfg(feature = "module")]

mod container;
mod error;
mod hand_off;
mod held;
mod looking;
mod options;
mod plant;
mod signatures;
mod streams;
mod wording;
mod work;
mod writing;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::container::{Container, PartStream};
    #[pymodule_export]
    use crate::hand_off::{merge, subset};
    #[pymodule_export]
    use crate::looking::{
        Checked, check, diff, find_containers, graph, references, rules, scene, tree,
    };
    #[pymodule_export]
    use crate::plant::Plant;
    #[pymodule_export]
    use crate::signatures::verify;
    #[pymodule_export]
    use crate::writing::{add, pack, relink, remove, rename, repair, sign, unpack};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `amlx` command, and gives its exit status.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| amlx_cli::run(arguments))
    }
}
