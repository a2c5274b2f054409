//! What a Python component knows of its scenario.

use std::sync::Arc;

use astrobed_gnc::time::seconds;
use astrobed_scenario::Beliefs;
use nalgebra::Vector3;
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;

/// What a component knows of its run. The vehicle is the one that flight software believes in, in body axes and SI units.
#[pyclass(frozen, module = "astrobed")]
pub struct Setup {
    /// The component's key under `components`.
    #[pyo3(get)]
    name: String,
    /// Seconds between two of its steps in this phase.
    #[pyo3(get)]
    period: f64,
    /// The name of the phase.
    #[pyo3(get)]
    phase: String,
    /// For `numpy.random.default_rng`. It follows from the run's seed and the component's name.
    #[pyo3(get)]
    seed: u64,
    pub believed: Arc<Beliefs>,
}

impl Setup {
    pub fn of(setup: &astrobed_runtime::Setup) -> Self {
        Self {
            name: setup.name.to_owned(),
            period: seconds(setup.period),
            phase: setup.timeline[setup.phase].name.clone(),
            seed: whole_number(setup.stream("python").uniform()),
            believed: setup.believed.clone(),
        }
    }
}

/// Keeps all the digits of a uniform draw.
pub fn whole_number(uniform: f64) -> u64 {
    (uniform * (2.0 / f64::EPSILON)) as u64
}

fn rows(py: Python<'_>, vectors: impl Iterator<Item = Vector3<f64>>) -> Bound<'_, PyArray2<f64>> {
    Array2::from(vectors.map(<[f64; 3]>::from).collect::<Vec<_>>()).into_pyarray(py)
}

#[pymethods]
impl Setup {
    /// Of the whole vehicle, at the start.
    #[getter]
    fn mass(&self) -> f64 {
        self.believed.vehicle.configuration().mass()
    }

    /// Of the whole vehicle, at the start.
    #[getter]
    fn center_of_mass<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.believed.center_of_mass.as_slice())
    }

    /// Of the whole vehicle about its centre of mass, at the start.
    #[getter]
    fn inertia<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        rows(py, self.believed.vehicle.configuration().inertia().column_iter().map(Into::into))
    }

    /// The names of the joints, in the order of `effort`. The wheels come first.
    #[getter]
    fn joints(&self) -> Vec<String> {
        self.believed.vehicle.joint_names()
    }

    /// A row for each wheel.
    #[getter]
    fn wheel_axes<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        rows(py, self.believed.vehicle.wheels.iter().map(|wheel| *wheel.axis.0))
    }

    /// The most torque of each wheel's motor.
    #[getter]
    fn wheel_torques<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.believed.vehicle.wheels.iter().map(|wheel| wheel.max_torque.0))
    }

    /// A row for each thruster: its force at full throttle.
    #[getter]
    fn thruster_forces<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        rows(py, self.thrust_loads().map(|load| load.force))
    }

    /// A row for each thruster: its torque about the centre of mass at full throttle.
    #[getter]
    fn thruster_torques<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        rows(py, self.thrust_loads().map(|load| load.torque))
    }

    /// It never changes, so a snapshot of its component may share it.
    fn __deepcopy__<'py>(this: Bound<'py, Self>, _memo: Bound<PyAny>) -> Bound<'py, Self> {
        this
    }
}

impl Setup {
    fn thrust_loads(&self) -> impl Iterator<Item = astrobed_sim::plant::Load> {
        let (vehicle, configuration) = (&self.believed.vehicle, self.believed.vehicle.configuration());
        vehicle.all_thrusters().enumerate().map(move |(index, thruster)| {
            let mut thrusts = vec![0.0; vehicle.thruster_count()];
            thrusts[index] = thruster.thrust.0;
            configuration.thrust_load(&thrusts)
        })
    }
}
