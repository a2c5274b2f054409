//! Where the Sun is from the Earth, and how much of it the Earth hides.

use std::f64::consts::PI;

use astrobed_gnc::attitude::angle_between;
use nalgebra::Vector3;

use crate::earth::{EQUATORIAL_RADIUS, Epoch};
use crate::orbit::ASTRONOMICAL_UNIT;

/// m, the IAU's nominal value.
pub const RADIUS: f64 = 6.957e8;

// The orbit of the Earth and Moon's barycentre on the ecliptic of J2000, from JPL's approximate elements for 1800 to
// 2050. Each is a value at J2000 and its change in a century. Angles are in degrees.
const SEMI_MAJOR_AXIS: [f64; 2] = [1.000_002_61, 0.000_005_62];
const ECCENTRICITY: [f64; 2] = [0.016_711_23, -0.000_043_92];
const MEAN_LONGITUDE: [f64; 2] = [100.464_571_66, 35_999.372_449_81];
const PERIHELION: [f64; 2] = [102.937_681_93, 0.323_273_64];
/// To the equator of J2000. The orbit's node stays at the equinox, so its own tilt adds to the ecliptic's.
const INCLINATION: [f64; 2] = [23.439_264_1, -0.012_946_68];

/// From the Earth's centre, in the axes of the GCRF, `time` seconds after the epoch. Aberration is left out.
pub fn position(epoch: Epoch, time: f64) -> Vector3<f64> {
    let centuries = epoch.centuries(time);
    let now = |[value, rate]: [f64; 2]| value + rate * centuries;
    let (mean_longitude, eccentricity) = (now(MEAN_LONGITUDE).to_radians(), now(ECCENTRICITY));
    let (sine, cosine) = libm::sincos(mean_longitude - now(PERIHELION).to_radians());
    // These solve Kepler's equation to the square of the eccentricity, which leaves about an arcsecond.
    let longitude = mean_longitude + eccentricity * sine * (2.0 + 2.5 * eccentricity * cosine);
    let distance = now(SEMI_MAJOR_AXIS) * (1.0 - eccentricity * (cosine - eccentricity * sine * sine));
    let ((across, along), (up, level)) = (libm::sincos(longitude), libm::sincos(now(INCLINATION).to_radians()));
    Vector3::new(along, across * level, across * up) * (-distance * ASTRONOMICAL_UNIT)
}

/// The share of the Sun's disc that shows past a spherical Earth without air. Both positions are from its centre.
pub fn illumination(sun: &Vector3<f64>, position: &Vector3<f64>) -> f64 {
    let to_sun = sun - position;
    if position.dot(&to_sun) > 0.0 {
        return 1.0;
    }
    let apparent_radius = |radius: f64, distance: f64| libm::asin((radius / distance).min(1.0));
    let (sun, earth) = (apparent_radius(RADIUS, to_sun.norm()), apparent_radius(EQUATORIAL_RADIUS, position.norm()));
    (1.0 - overlap(sun, earth, angle_between(&to_sun, &-position)) / (PI * sun * sun)).clamp(0.0, 1.0)
}

/// The area that two discs of these radii share, when their centres are so far `apart`.
fn overlap(first: f64, second: f64, apart: f64) -> f64 {
    if apart >= first + second {
        return 0.0;
    }
    if apart <= (first - second).abs() {
        let smaller = first.min(second);
        return PI * smaller * smaller;
    }
    let to_chord = ((apart - second) * (apart + second) + first * first) / (2.0 * apart);
    let half_chord = (first * first - to_chord * to_chord).max(0.0).sqrt();
    first * first * libm::atan2(half_chord, to_chord) + second * second * libm::atan2(half_chord, apart - to_chord)
        - apart * half_chord
}
