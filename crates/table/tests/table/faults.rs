//! The scenario's faults on the emulated table.

use crate::rig::*;

#[test]
fn a_valve_stuck_open_in_its_phase_is_seen_and_disarms() {
    let timeline = "timeline=[{name: calm, guidance: goto, duration: 2 s}, {name: broken, guidance: goto}]";
    let mut rig =
        Rig::armed("table_hold", &[timeline, "faults=[{phase: broken, at: 1 s, thruster: 0, kind: stuck_open}]"]);
    rig.run(3.0);
    assert!(rig.truth().motion.velocity.norm() < 0.005 && rig.rules().is_empty());
    rig.run_while_live();
    assert!(rig.rules().starts_with("motion_mismatch") && rig.time() < 4.0, "{} at {} s", rig.causes(), rig.time());
}

#[test]
fn dropped_commands_brake_the_vehicle() {
    let mut rig = Rig::armed(BURN, &["faults=[{at: 0.5 s, topic: command/throttles, kind: dropped}]"]);
    rig.run(0.55);
    assert_eq!(rig.rules(), "");
    rig.run_while_live();
    assert_eq!(rig.rules(), "command_timeout");
    assert!(rig.truth().motion.velocity.norm() < 0.02 && rig.extremes().0 > 0.05);
}
