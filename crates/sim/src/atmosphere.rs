//! The Earth's upper air, which turns with it.

use nalgebra::{Unit, Vector3};

use crate::earth::{EQUATORIAL_RADIUS, FLATTENING, ROTATION_RATE};

/// Air whose density falls by a factor of e in each scale height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    pub altitude: f64,
    /// At that altitude.
    pub density: f64,
    pub scale_height: f64,
}

const fn layer(altitude_km: f64, density: f64, scale_height_km: f64) -> Layer {
    Layer { altitude: 1e3 * altitude_km, density, scale_height: 1e3 * scale_height_km }
}

/// The exponential fit to the US Standard Atmosphere of 1976 and CIRA-72 that Wertz and Vallado tabulate.
const MEAN_LAYERS: [Layer; 28] = [
    layer(0.0, 1.225, 7.249),
    layer(25.0, 3.899e-2, 6.349),
    layer(30.0, 1.774e-2, 6.682),
    layer(40.0, 3.972e-3, 7.554),
    layer(50.0, 1.057e-3, 8.382),
    layer(60.0, 3.206e-4, 7.714),
    layer(70.0, 8.770e-5, 6.549),
    layer(80.0, 1.905e-5, 5.799),
    layer(90.0, 3.396e-6, 5.382),
    layer(100.0, 5.297e-7, 5.877),
    layer(110.0, 9.661e-8, 7.263),
    layer(120.0, 2.438e-8, 9.473),
    layer(130.0, 8.484e-9, 12.636),
    layer(140.0, 3.845e-9, 16.149),
    layer(150.0, 2.070e-9, 22.523),
    layer(180.0, 5.464e-10, 29.740),
    layer(200.0, 2.789e-10, 37.105),
    layer(250.0, 7.248e-11, 45.546),
    layer(300.0, 2.418e-11, 53.628),
    layer(350.0, 9.518e-12, 53.298),
    layer(400.0, 3.725e-12, 58.515),
    layer(450.0, 1.585e-12, 60.828),
    layer(500.0, 6.967e-13, 63.822),
    layer(600.0, 1.454e-13, 71.835),
    layer(700.0, 3.614e-14, 88.667),
    layer(800.0, 1.170e-14, 124.64),
    layer(900.0, 5.245e-15, 181.05),
    layer(1000.0, 3.019e-15, 268.00),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Atmosphere {
    /// The Earth's axis of rotation, inertial.
    pub pole: Unit<Vector3<f64>>,
    /// One layer for all altitudes. Without it, the layers of a mean atmosphere.
    pub layer: Option<Layer>,
}

impl Atmosphere {
    /// In kg/m³, at an inertial position.
    pub fn density(&self, position: &Vector3<f64>) -> f64 {
        let (radius, north) = (position.norm(), self.pole.dot(position));
        // This is the height above the ellipsoid to the first order in its flattening, which leaves some 30 m.
        let altitude = radius - EQUATORIAL_RADIUS * (1.0 - FLATTENING * north * north / (radius * radius));
        let layer = self.layer.unwrap_or_else(|| {
            MEAN_LAYERS[MEAN_LAYERS.partition_point(|layer| layer.altitude <= altitude).saturating_sub(1)]
        });
        layer.density * libm::exp((layer.altitude - altitude) / layer.scale_height)
    }

    /// A body's velocity through the air. All three vectors are inertial.
    pub fn airspeed(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> Vector3<f64> {
        velocity - self.pole.cross(position) * ROTATION_RATE
    }
}
