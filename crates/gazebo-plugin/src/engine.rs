//! Gazebo's engine, as the plug-in lends it for one update.
#![expect(unsafe_code, reason = "each call passes the live plug-in, and arrays of the lengths that astrobed.h states")]

use std::ffi::{CStr, CString, c_char, c_void};
use std::num::NonZeroU64;

use astrobed_sim::plant::Motion;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};

pub type Entity = NonZeroU64;
type Plant = *mut c_void;

/// No vehicle has more, and contacts of any further ones would only go unreported.
const MOST_COLLISIONS: usize = 4096;

unsafe extern "C" {
    fn engine_model_after(plant: Plant, model: Option<Entity>) -> Option<Entity>;
    fn engine_name(plant: Plant, entity: Entity) -> *const c_char;
    fn engine_sdf(plant: Plant, model: Entity) -> *const c_char;
    fn engine_find(plant: Plant, model: Entity, name: *const c_char, is_joint: bool) -> Option<Entity>;
    fn engine_gravity(plant: Plant, gravity: &mut [f64; 3]);
    fn engine_step(plant: Plant) -> f64;
    fn engine_add_probe(plant: Plant, link: Entity, pose: &[f64; 7]) -> Entity;
    fn engine_read_probe(plant: Plant, probe: Entity, pose: &mut [f64; 7], twist: &mut [[f64; 3]; 2]) -> bool;
    fn engine_remove(plant: Plant, probe: Entity);
    fn engine_place(plant: Plant, model: Entity, pose: &[f64; 7], twist: Option<&[[f64; 3]; 2]>);
    fn engine_set_joint(plant: Plant, joint: Entity, angles: *const f64, rates: *const f64, count: usize);
    fn engine_read_joint(plant: Plant, joint: Entity, angles: *mut f64, rates: *mut f64, count: usize) -> bool;
    fn engine_drive_joint(plant: Plant, joint: Entity, torque: f64);
    fn engine_push_link(plant: Plant, link: Entity, wrench: &[[f64; 3]; 2]);
    fn engine_watch_contacts(plant: Plant, model: Entity, collisions: *mut Option<Entity>, room: usize) -> u64;
    fn engine_touched(plant: Plant, collision: Entity, ignores_floor: bool) -> Option<Entity>;
    fn engine_pause(plant: Plant);
    fn engine_resume(plant: Plant);
    fn engine_is_stopping(plant: Plant) -> bool;
}

pub struct Engine(Plant);

fn plain(position: &Vector3<f64>, attitude: &UnitQuaternion<f64>) -> [f64; 7] {
    [position.x, position.y, position.z, attitude.i, attitude.j, attitude.k, attitude.w]
}

impl Engine {
    pub fn new(plant: Plant) -> Self {
        Self(plant)
    }

    /// Those at the top of the world, in the order in which they were made.
    pub fn models(&self) -> impl Iterator<Item = Entity> {
        let after = |model| unsafe { engine_model_after(self.0, model) };
        std::iter::successors(after(None), move |&model| after(Some(model)))
    }

    pub fn name(&self, entity: Entity) -> String {
        unsafe { CStr::from_ptr(engine_name(self.0, entity)) }.to_string_lossy().into_owned()
    }

    pub fn sdf(&self, model: Entity) -> String {
        unsafe { CStr::from_ptr(engine_sdf(self.0, model)) }.to_string_lossy().into_owned()
    }

    pub fn link(&self, model: Entity, name: &str) -> Option<Entity> {
        unsafe { engine_find(self.0, model, CString::new(name).ok()?.as_ptr(), false) }
    }

    pub fn joint(&self, model: Entity, name: &str) -> Option<Entity> {
        unsafe { engine_find(self.0, model, CString::new(name).ok()?.as_ptr(), true) }
    }

    pub fn gravity(&self) -> Vector3<f64> {
        let mut gravity = [0.0; 3];
        unsafe { engine_gravity(self.0, &mut gravity) };
        gravity.into()
    }

    /// In seconds.
    pub fn step(&self) -> f64 {
        unsafe { engine_step(self.0) }
    }

    /// Makes a frame on a link, whose motion can be read from the next update on.
    pub fn add_probe(&self, link: Entity, pose: &Isometry3<f64>) -> Entity {
        unsafe { engine_add_probe(self.0, link, &plain(&pose.translation.vector, &pose.rotation)) }
    }

    /// Gives `None` once its link is gone.
    pub fn read_probe(&self, probe: Entity) -> Option<Motion> {
        let (mut pose, mut twist) = ([0.0; 7], [[0.0; 3]; 2]);
        unsafe { engine_read_probe(self.0, probe, &mut pose, &mut twist) }.then(|| {
            let ([x, y, z, i, j, k, w], [velocity, rate]) = (pose, twist.map(Vector3::from));
            let attitude = UnitQuaternion::new_normalize(Quaternion::new(w, i, j, k));
            Motion { position: Vector3::new(x, y, z), velocity, attitude, rate: attitude.inverse() * rate }
        })
    }

    pub fn remove(&self, probe: Entity) {
        unsafe { engine_remove(self.0, probe) }
    }

    /// Gives a model a motion. `root` is the origin of its root link, in the model's frame.
    pub fn place(&self, model: Entity, motion: &Motion, root: &Vector3<f64>) {
        let twist = [motion.velocity + motion.attitude * motion.rate.cross(root), motion.attitude * motion.rate];
        unsafe { engine_place(self.0, model, &plain(&motion.position, &motion.attitude), Some(&twist.map(Into::into))) }
    }

    /// Moves a static model.
    pub fn show(&self, model: Entity, motion: &Motion) {
        unsafe { engine_place(self.0, model, &plain(&motion.position, &motion.attitude), None) }
    }

    pub fn set_joint<const N: usize>(&self, joint: Entity, angles: [f64; N], rates: [f64; N]) {
        unsafe { engine_set_joint(self.0, joint, angles.as_ptr(), rates.as_ptr(), N) }
    }

    /// Gives its angles and its rates, from the update after the first call on.
    pub fn read_joint<const N: usize>(&self, joint: Entity) -> Option<([f64; N], [f64; N])> {
        let (mut angles, mut rates) = ([0.0; N], [0.0; N]);
        unsafe { engine_read_joint(self.0, joint, angles.as_mut_ptr(), rates.as_mut_ptr(), N) }
            .then_some((angles, rates))
    }

    pub fn drive_joint(&self, joint: Entity, torque: f64) {
        unsafe { engine_drive_joint(self.0, joint, torque) }
    }

    /// Both are in the world's axes, and at the link's origin.
    pub fn push_link(&self, link: Entity, force: Vector3<f64>, torque: Vector3<f64>) {
        unsafe { engine_push_link(self.0, link, &[force.into(), torque.into()]) }
    }

    /// Gives the model's collisions, whose contacts can be read from the next step on.
    pub fn watch_contacts(&self, model: Entity) -> Vec<Entity> {
        let mut collisions = vec![None; MOST_COLLISIONS];
        let count = unsafe { engine_watch_contacts(self.0, model, collisions.as_mut_ptr(), MOST_COLLISIONS) };
        let mut found: Vec<_> = collisions.into_iter().take(count as usize).flatten().collect();
        found.sort();
        found
    }

    pub fn touched(&self, collision: Entity, ignores_floor: bool) -> Option<Entity> {
        unsafe { engine_touched(self.0, collision, ignores_floor) }
    }

    /// It holds from the present step on.
    pub fn pause(&self) {
        unsafe { engine_pause(self.0) }
    }

    /// It holds from the next update on.
    pub fn resume(&self) {
        unsafe { engine_resume(self.0) }
    }

    pub fn is_stopping(&self) -> bool {
        unsafe { engine_is_stopping(self.0) }
    }
}
