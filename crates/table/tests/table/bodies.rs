//! A body picked by its name from a message of several. tests/ has the same from real publishers.

use astrobed_bag::msg::{Pose, PoseStamped};
use astrobed_bag::{decode, encode};
use astrobed_gnc::time::SECOND;
use astrobed_table::bodies::{Marker, NamedPose, NamedPoseArray, RigidBodies, RigidBody};
use astrobed_table::safety::Request;
use astrobed_table::{Body, Bridge, Emulator, PoseType};

use crate::rig::{BURN, STEP, checked};

/// `ours` has the vehicle's pose, and any other name one far outside the fence.
fn message(kind: PoseType, names: &[&str], PoseStamped { header, pose }: PoseStamped) -> Vec<u8> {
    let mut outside = pose.clone();
    outside.position.x += 100.0;
    let bodies =
        names.iter().map(|&name| (name.to_owned(), Pose::clone(if name == "ours" { &pose } else { &outside })));
    let mut cdr = Vec::new();
    match kind {
        PoseType::RigidBodies => {
            let body =
                |(rigid_body_name, pose)| RigidBody { rigid_body_name, markers: vec![Marker::default(); 3], pose };
            encode(&RigidBodies { header, frame_number: 7, rigidbodies: bodies.map(body).collect() }, &mut cdr);
        }
        PoseType::NamedPoseArray => {
            let poses = bodies.map(|(name, pose)| NamedPose { name, pose }).collect();
            encode(&NamedPoseArray { header, poses }, &mut cdr);
        }
        _ => encode(&PoseStamped { header, pose }, &mut cdr),
    }
    cdr
}

/// After a second in which the bodies change places with every frame.
fn arming(kind: PoseType, body: &str, names: &[&str]) -> Result<(), String> {
    let graph = checked(BURN, &[&format!("table.hardware={{mocap_topic: poses, mocap_body: {body}}}")])?;
    let (mut bridge, mut emulator) = (Bridge::new(&graph, 0)?, Emulator::new(&graph.scenario.missions[0])?);
    let mut names = names.to_vec();
    for now in (0..SECOND).step_by(STEP as usize) {
        while let Some(shot) = emulator.shot(now) {
            names.reverse();
            bridge.see(now, Body::Vehicle, kind, &message(kind, &names, decode(&shot.message(now)).unwrap())).ok();
        }
    }
    bridge.request(SECOND, Request::Arm)
}

#[test]
fn the_named_body_is_followed_and_any_other_case_says_which_bodies_there_are() {
    for kind in [PoseType::RigidBodies, PoseType::NamedPoseArray] {
        assert_eq!(arming(kind, "ours", &["wand", "ours"]), Ok(()));
        for (body, names, words) in [
            ("wand", &["wand", "ours"][..], "fence"),
            ("Ours", &["ours"], "mocap_body is `Ours`, and no body is called so: the cameras see `ours`"),
            ("ours", &[], "the cameras see none"),
            ("null", &["ours"], "mocap_body is missing"),
            ("ours", &["ours", "ours"], "several bodies"),
        ] {
            let refusal = arming(kind, body, names).unwrap_err();
            assert!(refusal.contains(words), "{refusal}");
        }
    }
    assert!(arming(PoseType::PoseStamped, "ours", &[]).unwrap_err().contains("leave out table.hardware.mocap_body"));
}
