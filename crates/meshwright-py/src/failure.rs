//! Errors on their way to Python.

use meshwright::command::keywords::Mistake;
use meshwright::{ErrorKind, mesh_core};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use std::io;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    Library(meshwright::Error),
    /// The caller's arguments do not suit the mesh.
    Argument(String),
    Keyword(Mistake),
    Panic(String),
    Python(PyErr),
}

impl From<meshwright::Error> for Failure {
    fn from(error: meshwright::Error) -> Self {
        Self::Library(error)
    }
}

impl From<mesh_core::Error> for Failure {
    fn from(error: mesh_core::Error) -> Self {
        Self::Argument(error.to_string())
    }
}

impl From<Mistake> for Failure {
    fn from(mistake: Mistake) -> Self {
        Self::Keyword(mistake)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Python(error.into())
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Library(error) => {
                let (class, number) = classify(error.kind());
                own_error(class, &error.to_string(), error.path(), number)
            }
            Failure::Panic(cause) => {
                own_error("InternalError", &format!("a fault in Meshwright: {cause}"), None, None)
            }
            Failure::Keyword(Mistake::Unknown(message)) => PyTypeError::new_err(message),
            Failure::Argument(message) | Failure::Keyword(Mistake::Invalid(message)) => {
                PyValueError::new_err(message)
            }
            Failure::Python(error) => error,
        }
    }
}

/// The name of the class in `_errors.py`, and the system's number for the error.
fn classify(kind: &ErrorKind) -> (&'static str, Option<i32>) {
    let ErrorKind::Io(error) = kind else {
        return (if matches!(kind, ErrorKind::Exists) { "Exists" } else { "FormatError" }, None);
    };
    let class = match error.kind() {
        io::ErrorKind::NotFound => "NotFound",
        io::ErrorKind::AlreadyExists => "Exists",
        io::ErrorKind::PermissionDenied => "NotPermitted",
        _ => "FileError",
    };
    (class, error.raw_os_error())
}

fn own_error(class: &str, message: &str, path: Option<&Path>, number: Option<i32>) -> PyErr {
    Python::attach(|py| {
        let make = || {
            let error = py.import("meshwright._errors")?.getattr(class)?.call1((message, path))?;
            if let Some(number) = number {
                error.setattr("errno", number)?;
            }
            Ok(PyErr::from_value(error))
        };
        make().unwrap_or_else(|error| error)
    })
}
