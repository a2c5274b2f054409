//! Steps several articulated plants of the same structure at once, one in each of the processor's SIMD lanes.

use std::array;

use nalgebra::{SimdValue, UnitQuaternion, Vector3};

use super::body::Body;
use super::lanes::{Gather, LANES, Lanes};
use super::propulsion::Burn;
use super::spatial::Spatial;
use super::step::{Drives, HubGain, Step};
use super::wheel_set::WheelSums;
use super::{Inputs, Plant};

/// Each lane holds a plant, its inputs and its time step (s), in the order that [`PlantBatch::new`] was given.
type Members<'a> = [Option<(&'a mut Plant, Inputs<'a>, f64)>; LANES];

/// Plants that are stepped together. Each gets exactly the motion that [`Plant::step`] would give it alone.
///
/// The batch keeps the state of the links and does not copy all of it back. A plant that has been in a batch must
/// therefore not be stepped alone again, or asked for its configuration.
pub struct PlantBatch {
    body: Body<Lanes>,
    link_angles: Vec<Lanes>,
    link_rates: Vec<Lanes>,
    link_torques: Vec<Lanes>,
    burn: Burn<Lanes>,
}

impl PlantBatch {
    /// Gives `None` unless there are two to [`LANES`] plants, which have links and differ only in numerical values.
    pub fn new(plants: &[&Plant]) -> Option<Self> {
        let first = *plants.first().filter(|_| (2..=LANES).contains(&plants.len()))?;
        let all: [_; LANES] = array::from_fn(|lane| plants.get(lane).copied().unwrap_or(first));
        let of_links = |values: fn(&Plant) -> &[f64]| {
            Vec::<Lanes>::gather(all.map(|plant| values(plant)[plant.wheels.count()..].to_vec()).each_ref())
        };
        let (link_angles, zero) = (of_links(Plant::joint_angles).filter(|links| !links.is_empty())?, Lanes::splat(0.0));
        let off = vec![zero; first.thrusts().len()];
        Some(Self {
            body: Body::gather(all.map(|plant| &plant.body))?,
            link_rates: of_links(Plant::joint_rates)?,
            link_torques: vec![zero; link_angles.len()],
            link_angles,
            burn: Burn { thrusts: [off.clone(), off.clone(), off], flow: [zero; 3], propellant: [zero; 3] },
        })
    }

    /// Advances each plant by its own time step. A plant whose lane is `None` once must stay out of all later steps.
    pub fn step(&mut self, members: &mut Members) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[expect(unsafe_code, reason = "the wider instructions are chosen as the program runs")]
            // SAFETY: the processor has just been found to have them.
            return unsafe { self.advance_with_avx2(members) };
        }
        self.advance(members);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn advance_with_avx2(&mut self, members: &mut Members) {
        // This aligns the stack frame. Registers that are spilled across cache lines or pages cost a tenth of the step.
        #[repr(align(64))]
        struct Aligned(#[expect(dead_code, reason = "it must take room")] u8);
        std::hint::black_box(&mut Aligned(0));
        self.advance(members);
    }

    #[inline(always)]
    fn advance(&mut self, members: &mut Members) {
        let mut wheels: [WheelSums; LANES] = Default::default();
        let (mut steps, mut forces, mut torques) = ([0.0; LANES], [Vector3::zeros(); LANES], [Vector3::zeros(); LANES]);
        for (lane, member) in members.iter_mut().enumerate() {
            let Some((plant, inputs, dt)) = member else { continue };
            (wheels[lane], steps[lane], forces[lane], torques[lane]) =
                (plant.drive(inputs, *dt), *dt, inputs.force, inputs.torque);
            let burn = &plant.propulsion.burn;
            fill(&mut self.link_torques, lane, &inputs.joint_torques[plant.wheels.count()..]);
            fill(&mut self.burn.flow, lane, &burn.flow);
            fill(&mut self.burn.propellant, lane, &burn.propellant);
            self.burn.thrusts.iter_mut().zip(&burn.thrusts).for_each(|(all, own)| fill(all, lane, own));
        }
        let drives = Drives {
            dt: steps.into(),
            wheels: &WheelSums::gather(wheels.each_ref()).expect("they are plain numbers"),
            burn: &self.burn,
            link_torques: &self.link_torques,
            force: Gather::gather(forces.each_ref()).expect("they are plain numbers"),
            torque: Gather::gather(torques.each_ref()).expect("they are plain numbers"),
        };
        let gain = Step::<_, false, false>::run(&mut self.body, &drives, &mut self.link_angles, &mut self.link_rates);
        for (lane, member) in members.iter_mut().enumerate() {
            if let Some((plant, ..)) = member {
                self.write_back(plant, lane, &gain);
            }
        }
    }

    /// Copies one lane's state back to its plant, as far as the plant needs it to report its motion and its joints.
    #[inline(always)]
    fn write_back(&self, plant: &mut Plant, lane: usize, gain: &HubGain<Lanes>) {
        let own = |all: &Vector3<Lanes>| Vector3::new(all.x.extract(lane), all.y.extract(lane), all.z.extract(lane));
        let (all, body, first_link) = (&self.body, &mut plant.body, plant.wheels.count());
        (body.position.value, body.velocity.value) = (own(&all.position.value), own(&all.velocity.value));
        body.attitude = UnitQuaternion::new_unchecked(all.attitude.coords.map(|part| part.extract(lane)).into());
        body.hub_velocity = Spatial { angular: own(&all.hub_velocity.angular), linear: own(&all.hub_velocity.linear) };
        body.configuration.center = own(&all.configuration.center);
        for (own, all) in [(&mut plant.joint_angles, &self.link_angles), (&mut plant.joint_rates, &self.link_rates)] {
            own[first_link..].iter_mut().zip(all).for_each(|(own, all)| *own = all.extract(lane));
        }
        plant.turn_wheels(&[own(&gain[0]), own(&gain[1])]);
    }
}

#[inline(always)]
fn fill(all: &mut [Lanes], lane: usize, own: &[f64]) {
    all.iter_mut().zip(own).for_each(|(all, own)| all.replace(lane, *own));
}
