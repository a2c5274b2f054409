use astrobed_gnc::attitude::rotation_angle;
use astrobed_messages::Topic;

use crate::rig::{BURN, Rig};

/// The RMS errors of what the bridge publishes over ten seconds: position, velocity, attitude and rate.
fn errors(changes: &[&str]) -> [f64; 4] {
    let (mut rig, mut sums) = (Rig::armed(BURN, changes), [0.0; 4]);
    for _ in 0..1000 {
        let stamp = rig.simulation.bus().vehicle(0).stamp(Topic::Odometry);
        while rig.simulation.bus().vehicle(0).stamp(Topic::Odometry) == stamp {
            rig.step();
        }
        let (found, truth) = (rig.simulation.bus().vehicle(0).odometry().unwrap(), rig.truth().motion);
        let errors = [
            (found.position - truth.position).norm(),
            (found.velocity() - truth.velocity).norm(),
            rotation_angle(&found.attitude, &truth.attitude),
            (found.rate - truth.rate).norm(),
        ];
        sums.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error * error / 1000.0);
    }
    assert_eq!(&*rig.rules(), "");
    sums.map(f64::sqrt)
}

#[test]
fn a_turning_burn_is_tracked_better_than_a_frame_through_any_axes_marker_and_wrong_mass() {
    let burn = ["components.controller.open_loop.throttles=[0.3, 0, 0.25, 0, 0, 0, 0, 0]", "table.mocap.latency=10 ms"];
    let mounted =
        ["table.mocap.up_axis=y", "table.mocap.marker={position: [0.1, -0.05, 0.3], attitude: [0.5, 0.5, 0.5, 0.5]}"];
    for changes in [&[][..], &mounted, &["believed_vehicle.hub.mass=20"]] {
        let errors = errors(&[&burn, changes].concat());
        println!("{errors:?}");
        // A frame errs by 1.4 mm in the plane and 0.1°, and a difference of two by 200 mm/s and 14°/s.
        let bounds = [1.4e-3, 6e-3, 0.1_f64.to_radians(), 0.5_f64.to_radians()];
        assert!(errors.iter().zip(bounds).all(|(error, bound)| *error < bound), "{errors:?} with {changes:?}");
    }
}

#[test]
fn a_y_up_pose_is_turned_as_motive_has_it() {
    use astrobed_bag::{decode, msg::PoseStamped};
    let changes = ["table.mocap.up_axis=y", "start={position: [1, 2, 0], attitude: [0, 0, 0.6, 0.8]}"];
    let mut rig = Rig::new(BURN, &[&changes[..], &["table.mocap.marker.position=[0, 0, 0.3]"]].concat());
    let shot = rig.emulator.shot(rig.now + 50_000_000).unwrap();
    let pose = decode::<PoseStamped>(&shot.message(0)).unwrap().pose;
    let found = [pose.position.x, pose.position.y, pose.position.z, pose.orientation.y, pose.orientation.w];
    assert!(
        found.iter().zip([1.0, 0.3, -2.0, 0.6, 0.8]).all(|(found, wanted)| (found - wanted).abs() < 0.005),
        "{pose:?}"
    );
}

#[test]
fn an_idle_table_stays_still_for_a_minute() {
    let mut rig = Rig::armed(BURN, &["components.controller.open_loop.throttles=null"]);
    rig.run(59.0);
    assert_eq!((&*rig.rules(), rig.truth().motion.position.norm()), ("", 0.0));
}
