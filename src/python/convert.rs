//! Between Python's values and the core's.

use numpy::ndarray::Dimension;
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyReadonlyArray, PyReadonlyArrayDyn};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::distance::Metric;
use crate::error::{Error, Fault, Subject};
use crate::problem::Solution;
use crate::problem::loads::{Amounts, Capacity, Loads};

pub type Rows<'py> = Bound<'py, PyArray1<i64>>;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let class = match error.fault {
            Fault::Input => "InputError",
            Fault::Infeasible => "InfeasibleError",
            Fault::NoTour => "NoTourError",
            Fault::Tour => "TourError",
            Fault::Aborted => return PyKeyboardInterrupt::new_err(()),
        };
        let subject = match error.subject {
            Subject::Stop => "stop",
            Subject::Amounts => "amounts",
            Subject::Matrix => "matrix",
            Subject::Capacity => "capacity",
        };
        let raised = Python::attach(|py| {
            let errors = py.import("tspdb_rs._model.errors")?;
            let raised = errors.call_method1(class, (error.message, error.row))?;
            raised.setattr("_subject", subject)?;
            Ok(Self::from_value(raised))
        });
        raised.unwrap_or_else(|failure| failure)
    }
}

/// The cells row by row. `as_slice` alone would accept Fortran order and scramble them.
pub fn cells<'a, T: Element, D: Dimension>(array: &'a PyReadonlyArray<T, D>) -> PyResult<&'a [T]> {
    if !array.is_c_contiguous() {
        return Err(PyValueError::new_err("the core takes arrays in C order"));
    }
    Ok(array.as_slice()?)
}

/// The routes end to end, and their length.
pub fn solution<'py>(py: Python<'py>, solution: &Solution) -> (Rows<'py>, f64) {
    let mut rows = Vec::with_capacity(solution.routes.iter().map(|route| route.rows.len()).sum());
    solution.rows().for_each(|row| rows.push(i64::from(row)));
    (PyArray1::from_vec(py, rows), solution.length())
}

/// The rows of a tour with its start listed again at the end.
pub fn closed<'py>(py: Python<'py>, tour: &[u32]) -> Rows<'py> {
    PyArray1::from_vec(py, tour.iter().chain(&tour[..1]).map(|&row| i64::from(row)).collect())
}

pub fn metric(name: &str) -> PyResult<Option<Metric>> {
    Ok(Some(match name {
        "matrix" => return Ok(None),
        "euclidean" => Metric::Euclidean,
        "great_circle" => Metric::GreatCircle,
        "rounded" => Metric::Rounded,
        "ceiling" => Metric::Ceiling,
        "floor" => Metric::Floor,
        "att" => Metric::Att,
        "manhattan" => Metric::Manhattan,
        "maximum" => Metric::Maximum,
        "geo" => Metric::Geo,
        _ => return Err(PyValueError::new_err(format!("no metric is called {name}"))),
    }))
}

pub fn capacity(given: &Bound<PyAny>) -> PyResult<Capacity> {
    Ok(if given.is_none() {
        Capacity::Tight
    } else if let Ok(whole) = given.extract() {
        Capacity::Whole(whole)
    } else {
        Capacity::Real(given.extract()?)
    })
}

/// From two arrays of one shape, both int64 or both float64.
pub fn loads(sides: [&Bound<PyAny>; 2], capacity: Capacity, depot: usize) -> PyResult<Loads> {
    fn both<T: Element + Sync>(
        sides: [&Bound<PyAny>; 2],
        count: impl FnOnce([&[T]; 2], usize) -> crate::error::Result<Loads> + Send,
    ) -> PyResult<Loads> {
        let [out, back]: [PyReadonlyArrayDyn<T>; 2] = [sides[0].extract()?, sides[1].extract()?];
        let goods = out.shape().get(1).copied().unwrap_or(1);
        let amounts = [cells(&out)?, cells(&back)?];
        Ok(sides[0].py().detach(|| count(amounts, goods))?)
    }
    if sides[0].is_instance_of::<numpy::PyArrayDyn<i64>>() {
        both(sides, |sides, goods| Loads::new(Amounts::Whole(sides), goods, capacity, depot))
    } else {
        both(sides, |sides, goods| Loads::new(Amounts::Real(sides), goods, capacity, depot))
    }
}
