//! The integer program, for `tspdb_rs._solving.exact`.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::convert::{Rows, cells, route};
use super::problem::PyProblem;
use super::watch;
use crate::control::Control;
use crate::exact::model::Model;

#[pyclass(frozen, name = "Model", module = "tspdb_rs._core")]
pub struct PyModel {
    model: Model,
    target: Option<usize>,
    /// Whether every length is a whole number.
    #[pyo3(get)]
    whole: bool,
}

#[pymethods]
impl PyModel {
    /// For tours no longer than `longest`; its bound may take up to `seconds`.
    #[new]
    fn new(py: Python, problem: &PyProblem, longest: f64, seconds: f64) -> PyResult<Self> {
        let (problem, control) = (&problem.0, Control::new(Some(1)));
        watch::run(py, &control, false, None, || {
            let model = Model::new(problem, longest, seconds, &control)?;
            Ok(Self { model, target: problem.target(), whole: problem.distances.is_whole() })
        })
    }

    #[getter]
    fn bound(&self) -> f64 {
        self.model.bound
    }

    #[getter]
    fn leg_count(&self) -> usize {
        self.model.legs.len()
    }

    /// (from, to, length) of each variable.
    fn legs(&self) -> Vec<(usize, usize, f64)> {
        self.model.legs.iter().map(|leg| (leg.from, leg.to, leg.length)).collect()
    }

    /// (variables, least sum, greatest sum) of the cuts that the values violate.
    fn violated(
        &self,
        py: Python,
        values: Vec<f64>,
    ) -> Vec<(Vec<usize>, Option<usize>, Option<usize>)> {
        let cuts = py.detach(|| self.model.violated(&values));
        cuts.into_iter().map(|cut| (cut.legs, cut.least, cut.most)).collect()
    }

    /// The variables of a valid route, unless one of its legs was left out.
    fn legs_of(&self, tour: PyReadonlyArray1<i64>) -> PyResult<Option<Vec<usize>>> {
        let rows: Vec<u32> = cells(&tour)?.iter().map(|&row| row as u32).collect();
        Ok(self.model.legs_of(&rows))
    }

    fn tour<'py>(&self, py: Python<'py>, values: Vec<f64>) -> Rows<'py> {
        route(py, &self.model.tour(&values), self.target)
    }
}
