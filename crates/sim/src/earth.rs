//! How the Earth stands and turns in the inertial frame, the GCRF. UT1 is taken for UTC, and polar motion is left out.

use std::f64::consts::TAU;

use nalgebra::{Quaternion, Unit, UnitQuaternion, Vector3};

/// m, from WGS 84.
pub const EQUATORIAL_RADIUS: f64 = 6.378_137e6;
/// From WGS 84.
pub const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// The second zonal harmonic of its gravity, from EGM96, for the equatorial radius.
pub const J2: f64 = 1.082_626_68e-3;
/// s.
pub const DAY: f64 = 86_400.0;
/// The IERS's Earth rotation angle: turns at J2000, and turns a day.
const ROTATION: [f64; 2] = [0.779_057_273_264, 1.002_737_811_911_354_6];
/// rad/s.
pub const ROTATION_RATE: f64 = TAU * ROTATION[1] / DAY;
/// Days.
const CENTURY: f64 = 36_525.0;
/// TT less UTC since the leap second of 2017 (s). In a second the Sun moves 0.00001 degrees, so no table is needed.
const TT_AHEAD_OF_UTC: f64 = 69.184;
const ARCSECOND: f64 = TAU / 1_296_000.0;
/// The largest terms of nutation, from the IERS Conventions of 2010. Each has its argument at J2000 and that argument's
/// change in a century (deg), and then the pole's x for its sine and y for its cosine (arcsec).
const NUTATION: [[f64; 4]; 6] = [
    [125.044_555, -1_934.136_262, -6.844_318, 9.205_236],
    [200.932_900, 72_001.539_66, -0.523_908, 0.573_033],
    [76.633_291, 962_535.762_4, -0.090_552, 0.097_847],
    [250.089_110, -3_868.272_524, 0.082_169, -0.089_618],
    [357.529_109, 35_999.050_29, 0.058_707, 0.007_387],
    [134.963_403, 477_198.867_6, 0.028_288, -0.000_674],
];

/// The instant at which a run's time is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Epoch {
    /// Since noon on 1 January 2000, in universal time.
    pub days: f64,
}

impl Epoch {
    /// With its fraction, to within a day.
    pub fn year(self) -> f64 {
        2000.0 + (self.days + 0.5) / 365.25
    }

    /// Of terrestrial time since J2000, `time` seconds on.
    pub(crate) fn centuries(self, time: f64) -> f64 {
        (self.days + (time + TT_AHEAD_OF_UTC) / DAY) / CENTURY
    }

    /// Turns Earth-fixed vectors into a frame whose z axis is the pole, `time` seconds on.
    pub fn earth_attitude(self, time: f64) -> UnitQuaternion<f64> {
        let turns = ROTATION[0] + ROTATION[1] * (self.days + time / DAY);
        UnitQuaternion::from_axis_angle(&Vector3::z_axis(), TAU * turns.fract())
    }
}

/// The Earth as it turns about the pole that it has at an epoch. The true pole moves on by about 20 arcseconds a year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    pub epoch: Epoch,
    /// The least turn that takes the inertial z axis to the pole.
    tilt: UnitQuaternion<f64>,
    pole: Unit<Vector3<f64>>,
}

impl Orientation {
    pub fn new(epoch: Epoch) -> Self {
        let centuries = epoch.centuries(0.0);
        // The frame's bias and the IAU's precession of 2006, in arcseconds.
        let mut x = -0.016_617 + centuries * (2_004.191_898 - centuries * (0.429_782_9 + centuries * 0.198_618));
        let mut y = -0.006_951 - centuries * (0.025_896 + centuries * 22.407_274_7);
        for [argument, rate, along_x, along_y] in NUTATION {
            let (sine, cosine) = libm::sincos((argument + rate * centuries).to_radians());
            (x, y) = (x + along_x * sine, y + along_y * cosine);
        }
        let (x, y) = (x * ARCSECOND, y * ARCSECOND);
        let tilt = Quaternion::new(1.0 + (1.0 - x * x - y * y).sqrt(), -y, x, 0.0);
        let tilt = UnitQuaternion::new_normalize(tilt);
        Self { epoch, tilt, pole: tilt * Vector3::z_axis() }
    }

    /// The axis of rotation, towards the north.
    #[inline]
    pub fn pole(&self) -> Unit<Vector3<f64>> {
        self.pole
    }

    /// Turns Earth-fixed vectors into the inertial frame, `time` seconds after the epoch.
    pub fn attitude(&self, time: f64) -> UnitQuaternion<f64> {
        self.tilt * self.epoch.earth_attitude(time)
    }

    /// Turns vectors from SGP4's frame, that of the epoch's true equator and mean equinox, into the inertial frame.
    pub fn teme_attitude(&self) -> UnitQuaternion<f64> {
        let Epoch { days } = self.epoch;
        let centuries = days / CENTURY;
        // That frame lags the Earth by the Greenwich mean sidereal time of 1982, here in seconds.
        let gained = 67_310.548_41 + centuries * (8_640_184.812_866 + centuries * (0.093_104 - centuries * 6.2e-6));
        let sidereal = TAU * (days.fract() + gained / DAY);
        self.attitude(0.0) * UnitQuaternion::from_axis_angle(&Vector3::z_axis(), -sidereal)
    }
}
