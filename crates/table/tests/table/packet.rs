use std::cell::RefCell;

use astrobed_scenario::load_vehicle;
use astrobed_table::packet::{Kind, Packet, Parser};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn example() -> Packet {
    Packet { sequence: 258, armed: true, open_for: vec![0.1, 0.0, 0.0, 0.0, 0.0, 0.025, 0.0, 0.0], wheels: vec![-0.5] }
}

fn parse(bytes: &[u8]) -> Vec<Packet> {
    let mut parser = Parser::new(Kind::Command, &load_vehicle("reacsa").unwrap());
    bytes.iter().filter_map(|&byte| parser.take(byte)).collect()
}

#[test]
fn the_manuals_example_is_what_is_sent() {
    let bytes = example().encode(Kind::Command);
    let text = bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
    assert!(include_str!("../../../../docs/actuator-packet.md").contains(&text), "{text}");
    assert_eq!(parse(&bytes), [example()]);
}

#[test]
fn no_damaged_packet_is_taken_and_none_costs_the_next() {
    let (sound, mut random) = (example().encode(Kind::Command), ChaCha8Rng::seed_from_u64(2));
    let mut stream = Vec::new();
    for case in 0..20_000 {
        let (mut damaged, at) = (sound.clone(), random.random_range(0..sound.len() - 1));
        match case % 3 {
            0 => damaged[at] ^= random.random_range(1..=255),
            1 => damaged.truncate(at),
            _ => damaged.insert(at.max(1), random.random::<u8>() | 0x80),
        }
        stream.extend(damaged.iter().chain(&sound));
    }
    let packets = parse(&stream);
    assert!(packets.len() == 20_000 && packets.iter().all(|packet| *packet == example()));
}

#[test]
fn a_nan_a_status_and_another_vehicles_packet_are_refused() {
    assert_eq!(parse(&Packet { wheels: vec![f64::NAN], ..example() }.encode(Kind::Command)), []);
    assert_eq!(parse(&example().encode(Kind::Status)), []);
    assert_eq!(parse(&Packet { open_for: vec![0.1; 10], wheels: Vec::new(), ..example() }.encode(Kind::Command)), []);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn mutated_input_gives_no_packet_but_the_one_sent(
        changes in prop::collection::vec((any::<Index>(), 0..4_usize, prop::collection::vec(any::<u8>(), 0..4)), 1..4),
    ) {
        thread_local!(static PARSER: RefCell<Parser> = Parser::new(Kind::Command, &load_vehicle("reacsa").unwrap()).into());
        let mut bytes = example().encode(Kind::Command);
        for (place, cut, splice) in changes {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + cut), splice);
        }
        let taken: Vec<_> = PARSER.with_borrow_mut(|parser| bytes.iter().filter_map(|&byte| parser.take(byte)).collect());
        prop_assert!(taken.iter().all(|packet| *packet == example()));
    }
}
