use std::f64::consts::FRAC_PI_2;

use astrobed_sim::atmosphere::{Atmosphere, Layer};
use astrobed_sim::drag::Drag;
use astrobed_sim::earth::EQUATORIAL_RADIUS;
use astrobed_sim::plant::{Configuration, Facet, Hub, Link, Motion, Vehicle};
use nalgebra::{Matrix3, Vector3};

/// m, from WGS 84.
const POLAR_RADIUS: f64 = 6_356_752.314;

fn air(layer: Option<Layer>) -> Atmosphere {
    Atmosphere { pole: Vector3::z_axis(), layer }
}

/// A layer's density follows from the one below, so a wrong digit in the table would show as a jump.
#[test]
fn the_mean_atmosphere_thins_without_a_jump() {
    let density = |altitude: f64| air(None).density(&(Vector3::x() * (EQUATORIAL_RADIUS + altitude)));
    for kilometres in 1..1500 {
        let altitude = 1e3 * f64::from(kilometres);
        let ratio = density(altitude + 1e-3) / density(altitude - 1e-3);
        assert!((ratio - 1.0).abs() < 2e-3 && density(altitude) < density(altitude - 1e3), "{kilometres} km: {ratio}");
    }
}

#[test]
fn altitude_counts_from_the_ellipsoid() {
    let over_pole = air(None).density(&(Vector3::z() * (POLAR_RADIUS + 420e3)));
    assert!((over_pole / air(None).density(&(Vector3::y() * (EQUATORIAL_RADIUS + 420e3))) - 1.0).abs() < 1e-6);
}

#[test]
fn a_face_on_a_hinge_meets_the_air_as_it_is_turned() {
    let hub = Hub { mass: 1.0, inertia: Matrix3::identity(), ..Hub::default() };
    let link = Link {
        parent: None,
        hinge_position: Vector3::y() * 2.0,
        hinge_axis: Vector3::y_axis(),
        mass: 0.0,
        center_of_mass: Vector3::zeros(),
        inertia: Matrix3::zeros(),
        stiffness: 0.0,
        damping: 0.0,
    };
    let mut configuration = Configuration::new(&Vehicle { hub, links: vec![link], ..Vehicle::default() });
    let face = Facet {
        link: Some(0),
        area: 3.0,
        normal: Vector3::z_axis(),
        center: Vector3::y(),
        specular: 0.0,
        diffuse: 0.0,
    };
    let atmosphere = air(Some(Layer { altitude: 0.0, density: 1e-6, scale_height: 1e30 }));
    let drag = Drag { atmosphere, coefficient: 2.0, faces: vec![face] };
    // Over the pole the air is still.
    let motion = Motion { position: Vector3::z() * 7e6, velocity: Vector3::x() * 1e3, ..Motion::default() };
    for (angle, force) in [(0.0, 0.0), (FRAC_PI_2 / 3.0, 1.5), (FRAC_PI_2, 3.0), (-FRAC_PI_2, 0.0)] {
        configuration.set(&[angle], 0.0);
        let load = drag.load(&configuration, &motion);
        assert!((load.force + Vector3::x() * force).norm() < 1e-12, "{angle}");
        assert!((load.torque - Vector3::z() * 3.0 * force).norm() < 1e-12, "{angle}");
    }
}
