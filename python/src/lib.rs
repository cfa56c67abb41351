//! `lauter._native`, which the Python files in `lauter/` wrap. It only converts values and calls the
//! library's public API. `_native.pyi` has its types.

mod call;
mod database;
mod reading;
mod sketch;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use super::*;

    #[pymodule_export]
    use super::{
        database::{Database, Gathered, Profile},
        reading::{Reader, save},
        sketch::{Signature, compare, sketch_files, sketch_hashes, sketch_sequences},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| lauter::cli::main_of_script(arguments))
    }
}
