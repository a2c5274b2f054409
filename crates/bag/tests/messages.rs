//! CDR, definitions and type hashes.

use astrobed_bag::msg::*;
use astrobed_bag::{Definition, Message, MessageType, decode, encode};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

astrobed_bag::messages! {
    "test_msgs";

    pub struct Padded { flag: bool, none: Vec<f64>, short: i16, wide: f64, r#type: String }
    pub struct Mixed { padded: Vec<Padded>, pair: [Time; 2], status: DiagnosticStatus, numbers: Vec<f32>, count: u64 }
}

fn encoded(message: &impl Message) -> Vec<u8> {
    let mut bytes = vec![0xff; 99];
    encode(message, &mut bytes);
    bytes
}

fn padded() -> Padded {
    Padded { flag: true, none: vec![], short: 0x0102, wide: 1.0, r#type: "é".into() }
}

fn mixed() -> Mixed {
    let values = vec![KeyValue { key: "wheel".into(), value: String::new() }];
    Mixed {
        padded: vec![padded(), Padded { none: vec![-2.5], ..padded() }],
        pair: [Time::from_nanos(1), Time::from_nanos(-1)],
        status: DiagnosticStatus { level: Byte(2), values, ..Default::default() },
        numbers: vec![0.5, 3.0],
        count: u64::MAX,
    }
}

const PADDED_LITTLE_ENDIAN: &[u8] =
    b"\0\x01\0\0\x01\0\0\0\0\0\0\0\x02\x01\0\0\0\0\0\0\0\0\0\0\0\0\xf0\x3f\x03\0\0\0\xc3\xa9\0";
const PADDED_BIG_ENDIAN: &[u8] =
    b"\0\0\0\0\x01\0\0\0\0\0\0\0\x01\x02\0\0\0\0\0\0\x3f\xf0\0\0\0\0\0\0\0\0\0\x03\xc3\xa9\0";

#[test]
fn hashes_are_those_of_jazzy() {
    for (kind, hash) in [
        (MessageType::of::<Text>(), "df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18"),
        (MessageType::of::<Odometry>(), "3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0"),
        (MessageType::of::<JointState>(), "a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e"),
        (MessageType::of::<Clock>(), "692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564"),
        (MessageType::of::<DiagnosticArray>(), "5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e"),
        (MessageType::of::<TfMessage>(), "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"),
    ] {
        assert_eq!(kind.hash, format!("RIHS01_{hash}"), "{}", kind.name);
    }
}

#[test]
fn definition_holds_each_dependency_once() {
    let rule = "=".repeat(80);
    assert_eq!(
        MessageType::of::<Twist>().definition,
        format!(
            "geometry_msgs/Vector3 linear\ngeometry_msgs/Vector3 angular\n\
             {rule}\nMSG: geometry_msgs/Vector3\nfloat64 x\nfloat64 y\nfloat64 z\n"
        )
    );
    assert_eq!(
        MessageType::of::<Padded>().definition,
        "bool flag\nfloat64[] none\nint16 short\nfloat64 wide\nstring type\n"
    );
}

#[test]
fn padding_is_zeroed_and_none_trails() {
    assert_eq!(encoded(&padded()), PADDED_LITTLE_ENDIAN);
}

#[test]
fn both_byte_orders_and_trailing_padding_are_read() {
    for bytes in [PADDED_LITTLE_ENDIAN, PADDED_BIG_ENDIAN] {
        assert_eq!(decode(bytes), Ok(padded()));
        assert_eq!(decode(&[bytes, b"\xaa"].concat()), Ok(padded()));
    }
}

#[test]
fn nested_message_survives_a_round_trip() {
    assert_eq!(decode(&encoded(&mixed())), Ok(mixed()));
}

#[test]
fn error_names_the_field() {
    let mut bytes = encoded(&mixed());
    bytes[8] = 7;
    assert_eq!(
        decode::<Mixed>(&bytes).unwrap_err().to_string(),
        "test_msgs/msg/Mixed.padded[0].flag: 7 is not a boolean"
    );
    bytes[4..8].fill(0xff);
    let error = decode::<Mixed>(&bytes).unwrap_err().to_string();
    assert!(error.starts_with("test_msgs/msg/Mixed.padded: a length of 4294967295"), "{error}");
}

#[test]
fn message_of_a_longer_type_is_refused() {
    assert!(decode::<Header>(&encoded(&Odometry::default())).unwrap_err().to_string().contains("left over"));
}

#[test]
fn every_cut_message_is_refused() {
    let bytes = encoded(&mixed());
    for length in 0..bytes.len() {
        assert!(decode::<Mixed>(&bytes[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn time_keeps_its_nanoseconds_positive_and_saturates() {
    assert_eq!(Time::from_nanos(-1), Time { sec: -1, nanosec: 999_999_999 });
    assert_eq!(Time::from_nanos(-1).nanos(), -1);
    assert_eq!(Time::from_nanos(i64::MAX).sec, i32::MAX);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn mutated_input_is_refused_or_read_consistently(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut bytes = encoded(&mixed());
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        thread_local!(static DEFINITION: Definition = Definition::parse(&MessageType::of::<Mixed>()).unwrap());
        let is_walked = DEFINITION.with(|definition| definition.walk(&bytes, &mut |_, _| {}).is_ok());
        prop_assert_eq!(is_walked, decode::<Mixed>(&bytes).is_ok());
        if let Ok(message) = decode::<Mixed>(&bytes) {
            let rewritten = encoded(&message);
            prop_assert_eq!(encoded(&decode::<Mixed>(&rewritten)?), rewritten);
        }
    }
}
