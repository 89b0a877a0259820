//! Arrays on their way to and from NumPy.

use meshwright::mesh_core::Values;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Arc;

/// A type of number, with its letter in NumPy's array interface.
pub trait Number: Send + Sync + 'static {
    const LETTER: char;
}

macro_rules! numbers {
    ($($variant:ident $type:ident $letter:literal),+) => {
        $(impl Number for $type {
            const LETTER: char = $letter;
        })+

        impl Array {
            /// Like [`lend`](Self::lend), for numbers of any type. Text gives no numbers.
            pub fn lend_values<O: Send + Sync + 'static>(
                owner: &Arc<O>,
                pick: impl FnOnce(&O) -> &Values,
            ) -> Self {
                match pick(owner) {
                    $(Values::$variant(numbers) => Self::new(owner.clone(), numbers),)+
                    _ => Self::own(Vec::<f64>::new()),
                }
            }
        }

        /// Copies an array in its own type.
        pub fn values_of(array: &Bound<PyAny>) -> PyResult<Values> {
            $(if let Ok(buffer) = PyBuffer::<$type>::get(array) {
                return Ok(buffer.to_vec(array.py())?.into());
            })+
            Err(PyTypeError::new_err("expected an array of integers or of floats"))
        }
    };
}

numbers!(
    F64 f64 'f', F32 f32 'f', I64 i64 'i', I32 i32 'i', I16 i16 'i', I8 i8 'i',
    U64 u64 'u', U32 u32 'u', U16 u16 'u', U8 u8 'u'
);

/// Copies an array that has this type.
pub fn vec_of<T: Element>(array: &Bound<PyAny>) -> PyResult<Vec<T>> {
    PyBuffer::get(array)?.to_vec(array.py())
}

/// Flat numbers that `numpy.asarray` views without a copy. NumPy keeps this object for as long as
/// the view, and it keeps the numbers' owner, which nobody can change while it is shared.
#[pyclass(frozen, module = "meshwright._native")]
pub struct Array {
    _owner: Arc<dyn Send + Sync>,
    address: usize,
    len: usize,
    letter: char,
    size: usize,
}

impl Array {
    fn new<T: Number>(owner: Arc<dyn Send + Sync>, numbers: &[T]) -> Self {
        let address = numbers.as_ptr().expose_provenance();
        Self { _owner: owner, address, len: numbers.len(), letter: T::LETTER, size: size_of::<T>() }
    }

    /// Shares the numbers that `pick` finds in the owner.
    pub fn lend<O: Send + Sync + 'static, T: Number>(
        owner: &Arc<O>,
        pick: impl FnOnce(&O) -> &[T],
    ) -> Self {
        Self::new(owner.clone(), pick(owner))
    }

    pub fn own<T: Number>(numbers: Vec<T>) -> Self {
        Self::lend(&Arc::new(numbers), |numbers| numbers)
    }
}

#[pymethods]
impl Array {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        const IS_READ_ONLY: bool = true;
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len,))?;
        interface.set_item("typestr", format!("{order}{}{}", self.letter, self.size))?;
        interface.set_item("data", (self.address, IS_READ_ONLY))?;
        Ok(interface)
    }
}
