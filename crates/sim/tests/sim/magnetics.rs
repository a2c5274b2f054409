//! The geomagnetic field, the Earth's rotation, and the torques of fields.

use astrobed_gnc::detumble::{Law, Rods};
use astrobed_sim::earth::Epoch;
use astrobed_sim::geomagnetism::GeomagneticField;
use astrobed_sim::plant::{Hub, Inputs, Motion, Plant, Surroundings, Vehicle};
use astrobed_sim::random::Stream;
use astrobed_sim::torques;
use nalgebra::{Matrix3, Vector3};

/// From `igrf_gc` of ppigrf 2.1.0 (Karl M. Laundal): days from J2000; radius in km, colatitude and longitude in
/// degrees; and the field up, south and east in nT.
const PPIGRF: [(f64, [f64; 3], [f64; 3]); 6] = [
    (-12783.5, [6371.2, 60.0, 20.0], [-27963.83, -30330.50, -209.34]),
    (789.5, [7178.0, 120.0, 310.0], [10333.40, -13509.22, -2987.45]),
    (5113.5, [7378.0, 90.0, 0.0], [7393.56, -17368.41, -1932.43]),
    (5113.5, [6878.0, 0.01, 100.0], [-45758.22, -275.06, 1212.17]),
    (8217.5, [6500.0, 170.0, 135.0], [55659.50, 10686.60, -2581.16]),
    (10743.5, [26000.0, 35.0, 250.0], [-769.44, -211.16, 27.55]),
];
const NEW_YEAR_2020: Epoch = Epoch { days: 7304.5 };

fn direction(stream: &mut Stream) -> Vector3<f64> {
    Vector3::from_fn(|_, _| stream.uniform() - 0.5).normalize()
}

#[test]
fn the_field_is_ppigrfs() {
    for (days, [radius, colatitude, longitude], [up, south, east]) in PPIGRF {
        let ((sine, cosine), (y, x)) = (libm::sincos(colatitude.to_radians()), libm::sincos(longitude.to_radians()));
        let (upward, eastward) = (Vector3::new(sine * x, sine * y, cosine), Vector3::new(-y, x, 0.0));
        let expected = up * upward + south * eastward.cross(&upward) + east * eastward;
        let field = GeomagneticField::new(Epoch { days }).earth_fixed(&(upward * radius * 1e3));
        // The two calendars differ by up to a day, in which the field changes by 0.3 nT.
        assert!((field * 1e9 - expected).norm() < 0.3, "{days}: {field} {expected}");
    }
}

#[test]
fn far_away_the_field_is_a_dipoles() {
    // g₁¹, h₁¹ and g₁⁰ of 2020.
    let moment = Vector3::new(-1451.37, 4653.35, -29403.41) * 1e-9;
    let (earth, mut stream) = (GeomagneticField::new(NEW_YEAR_2020), Stream::new(1, "far"));
    for up in [Vector3::z(), direction(&mut stream), direction(&mut stream)] {
        let expected = (3.0 * moment.dot(&up) * up - moment) * 1e-12;
        assert!((earth.earth_fixed(&(up * 6.3712e10)) - expected).norm() < 1e-4 * expected.norm());
    }
}

#[test]
fn the_field_has_no_divergence_and_no_curl() {
    let (earth, mut stream) = (GeomagneticField::new(NEW_YEAR_2020), Stream::new(2, "near"));
    for _ in 0..20 {
        let position = direction(&mut stream) * 6.6e6;
        let change = |step| earth.inertial(&(position + step), 500.0) - earth.inertial(&(position - step), 500.0);
        let gradient = Matrix3::from_columns(&[0, 1, 2].map(|axis| change(Vector3::ith(axis, 10.0))));
        assert!(gradient.trace().abs() + (gradient - gradient.transpose()).norm() < 1e-7 * gradient.norm());
    }
}

#[test]
fn the_field_turns_east_with_the_earth() {
    // Greenwich sidereal time at the start of 2020 was 6 h 40 min 29 s, of which precession accounts for 0.256°.
    let greenwich = NEW_YEAR_2020.earth_attitude(0.0) * Vector3::x();
    assert!((libm::atan2(greenwich.y, greenwich.x).to_degrees() - (100.121 - 0.256)).abs() < 0.002);
    let (earth, quarter_turn) = (GeomagneticField::new(NEW_YEAR_2020), 86_164.1 / 4.0);
    let before = earth.inertial(&Vector3::new(7e6, 0.0, 1e6), 0.0);
    let after = earth.inertial(&Vector3::new(0.0, 7e6, 1e6), quarter_turn);
    assert!((after - Vector3::new(-before.y, before.x, before.z)).norm() < 1e-5 * before.norm());
}

#[test]
fn the_gravity_gradient_is_that_on_a_dumbbell() {
    let (arm, position) = (Vector3::new(3.0, -1.0, 2.0), Vector3::new(4e6, 5e6, -2e6));
    let motion = Motion { position, attitude: nalgebra::UnitQuaternion::new(arm), ..Motion::default() };
    let pull = |arm: Vector3<f64>| {
        let place = motion.attitude.inverse() * position + arm;
        arm.cross(&place) * (-4e14 / (place.norm() * place.norm_squared()))
    };
    let inertia = 2.0 * (Matrix3::identity() * arm.norm_squared() - arm * arm.transpose());
    let (torque, expected) = (torques::gravity_gradient(4e14, &inertia, &motion), pull(arm) + pull(-arm));
    assert!((torque - expected).norm() < 1e-6 * expected.norm());
}

/// The rate after a spin of 0.1 rad/s about z has been braked for 1000 s in a field of 0.01 T along x.
fn flat_spin(law: Law, max_dipole: [f64; 3]) -> f64 {
    let hub = Hub { mass: 1.0, inertia: Matrix3::identity() * 1000.0, ..Hub::default() };
    let start = Motion { rate: Vector3::z() * 0.1, ..Motion::default() };
    let mut plant = Plant::new(&Vehicle { hub, ..Vehicle::default() }, &Surroundings::default(), &start, &[], &[]);
    let (rods, field) = (Rods { max_dipole: max_dipole.into() }, Vector3::x() * 0.01);
    for _ in 0..10_000 {
        let motion = plant.motion();
        let dipole = law.dipole(&rods, &motion.rate, &(motion.attitude.inverse() * field));
        plant.step(
            &Inputs { torque: torques::magnetic(&dipole, &field, &motion.half_way(0.1)), ..Inputs::default() },
            0.1,
        );
    }
    plant.motion().rate.z
}

#[test]
fn a_flat_spin_slows_as_the_closed_forms_say() {
    use std::f64::consts::{FRAC_PI_4, SQRT_2};
    assert!((flat_spin(Law::BDot { gain: 1e4 }, [100.0; 3]) - 0.1 * libm::exp(-1.0)).abs() < 1e-5);
    // The mean of |sin| + |cos|, and a square's mean radius.
    let (corners, edge) = (1.0 / FRAC_PI_4, libm::log(1.0 + SQRT_2) / FRAC_PI_4);
    for (law, third_rod, mean) in
        [(Law::OnOff, 1.0, corners), (Law::Modified, 1.0, edge), (Law::SquareDipole, 0.0, edge)]
    {
        let slowing = 0.1 - flat_spin(law, [1.0, 1.0, third_rod]);
        assert!((slowing / (0.01 * mean) - 1.0).abs() < 2e-3, "{law:?}: {slowing}");
    }
}

#[test]
fn every_law_takes_energy_out_within_the_rods_limits() {
    let mut stream = Stream::new(3, "laws");
    for law in [Law::BDot { gain: 1e8 }, Law::OnOff, Law::Modified, Law::AlignedTorque, Law::SquareDipole] {
        for turn in 0..300 {
            let mut rods = Rods { max_dipole: Vector3::new(100.0, 200.0, 300.0) };
            if law.rod_count() == Some(2) {
                rods.max_dipole[turn % 3] = 0.0;
            }
            let (rate, field) = (direction(&mut stream) * 0.1, direction(&mut stream));
            let dipole = law.dipole(&rods, &rate, &(field * 3e-5));
            let (torque, across) = (dipole.cross(&field).normalize(), field.cross(&rate).cross(&field).normalize());
            assert!(torque.dot(&rate) < 0.0 && (rods.clip(&dipole) - dipole).norm() < 1e-10, "{law:?}");
            assert!(!matches!(law, Law::Modified | Law::AlignedTorque) || (torque + across).norm() < 1e-9);
            assert!(!matches!(law, Law::Modified | Law::SquareDipole) || dipole.dot(&field).abs() < 1e-9);
            assert_eq!(law.dipole(&rods, &Vector3::zeros(), &field), Vector3::zeros());
        }
    }
}
