//! Waypoint files as other tools and spreadsheets write them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use astrobed_gnc::slew::WaypointTable;
use astrobed_scenario::slew_file;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const PLAIN: &str = "t,s1,s2,s3,wx,wy,wz,ax,ay,az\n5,0,0,0,0,0,0,0,0,0.25\n7.5,0,0,1,0,0,-0.5,0,0,0\n";

fn load(text: impl AsRef<[u8]>) -> Result<WaypointTable, String> {
    thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());
    let path = FOLDER.with(|folder| folder.path().join("slew.csv"));
    // Some file systems flush a file that is written over.
    std::fs::remove_file(&path).ok();
    std::fs::write(&path, text).unwrap();
    slew_file::load(&path).map(|waypoints| waypoints.table).map_err(|error| error.to_string())
}

#[test]
fn one_table_reads_the_same_however_it_is_written() {
    let table = load(PLAIN).unwrap();
    let (time, motion) = table.0[1];
    assert_eq!((time, motion.attitude.k, motion.rate.z, table.0[0].1.acceleration.z), (2.5, 1.0, -0.5, 0.25));
    let (_, rows) = PLAIN.split_once('\n').unwrap();
    let variants = [
        rows.to_owned(),
        format!("Turn,,,,,,,,,\n{PLAIN}"),
        PLAIN.replace("az\n5,", "az\nms,,,,,,,,,\n5000,").replace("7.5", "7500"),
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")),
        format!("Slew 12;;;\n\n{};;;\n", PLAIN.replace(',', ";").replace('.', ",")),
        format!("# {}", PLAIN.replace(',', "   ").replace('.', ",")),
        PLAIN.replace("7.5", "\"7,5\"").replace("0.25", "25e-2").replace("-0.5", "\"-0,5\""),
        "QW,qx,qy,qz,t,wx,wy,wz,ax,ay,az,note\n1,0,0,0,5,0,0,0,0,0,0.25,go\n0,0,0,1,7.5,0,0,-0.5,0,0,0,\n".to_owned(),
    ];
    for text in variants {
        assert_eq!(load(&text).as_ref(), Ok(&table), "{text}");
    }
}

#[test]
fn units_are_obeyed_in_a_row_of_their_own_or_in_the_header() {
    let rows = "5000,0,0,0,0,0,0,0,0,45\n7500,0,0,1,0,0,-90,0,0,0\n";
    let (names, _) = PLAIN.split_once('\n').unwrap();
    let units = "ms,-,-,-,deg/s,deg/s,deg/s,deg/s^2,deg/s^2,deg/s^2";
    let headed = "t [ms],s1 [-],s2,s3,wx [deg/s],wy (°/s),wz[deg/s],ax [deg/s²],ay [deg/s²],az [deg/s²]";
    let heads = [
        format!("{names}\n{units}"),
        format!("Slew 12\n{names}\n\n{}", units.replace('-', "")),
        format!("{names}\n{}", units.replace('-', "1")),
        format!("{names}\n[{}]", units.replace(',', "],[")),
        format!("# {names}\n# Units: {units}"),
        format!("{units}\n{names}"),
        units.to_owned(),
        headed.to_owned(),
    ];
    for text in heads.map(|head| format!("{head}\n{rows}")) {
        let spaced = Some(text.replace(',', " ")).filter(|_| !text.contains(",,"));
        for text in [text.replace(',', ";"), text].into_iter().chain(spaced) {
            let WaypointTable(rows) = load(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!((rows[1].0, rows[1].1.rate.z, rows[0].1.acceleration.z), (2.5, -FRAC_PI_2, FRAC_PI_4), "{text}");
        }
    }
    for (head, cause) in [
        (format!("{names}\n{}", units.replace("ms", "mm")), "slew.csv:2: t: cannot be in mm"),
        (format!("{names}\n{}", units.replacen("deg/s", "dge/s", 1)), "slew.csv:2: wx: `dge/s` is no unit"),
        (format!("{names}\nms,,,,deg/s,,,deg/s2,,"), "slew.csv:2: wy: has no unit"),
        (format!("{headed}\n{}", units.replace("ms", "s")), "slew.csv:2: t: is given two units"),
        (names.to_owned(), "slew.csv:3: wz: is -90, too fast for rad/s"),
    ] {
        let error = load(format!("{head}\n{rows}")).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn bad_table_is_refused_with_its_line_and_cause() {
    let cases = [
        (PLAIN.replace("7.5", "5"), "slew.csv:3: t: must rise"),
        (PLAIN.replace("0.25", "NaN"), "slew.csv:2: az: `NaN` is not a number"),
        (PLAIN.replace("7.5", "7,5"), "slew.csv:3: has 11 columns instead of 10"),
        (PLAIN.replace("7.5", "#N/A"), "slew.csv:3: t: `#N/A` is not a number"),
        (PLAIN.replace("wy", "pitch"), "slew.csv:1: wy: is missing"),
        (PLAIN.replace(',', ";").replace("7.5", "7,500"), "slew.csv:3: t: `7,500` has another decimal mark"),
        ("0,1,0,0,0,0,0,0,0,0,0\n".to_owned(), "need a header"),
        (
            "t,qx,qy,qz,qw,wx,wy,wz,ax,ay,az\n0,0,0,0,2,0,0,0,0,0,0\n".to_owned(),
            "slew.csv:2: the quaternion's length is 2",
        ),
        ("0,0,0,0,0,0,0,0,0,0\n".to_owned(), "at least two waypoints"),
        (String::new(), "has no rows"),
    ];
    for (text, cause) in cases {
        let error = load(&text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

const SPLICES: &[&[u8]] = &[
    b"",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"\n",
    b"\r",
    b"#",
    b".",
    b"-",
    b"7",
    b"e308",
    b"e200",
    b"\0",
    b"\xff\xfe",
    b"\xc3\xa9",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn mutated_input_is_refused_by_name_or_gives_finite_rising_waypoints(
        changes in prop::collection::vec((any::<Index>(), 0..4_usize, select(SPLICES)), 1..4),
    ) {
        let mut bytes = PLAIN.as_bytes().to_vec();
        for (place, cut, splice) in changes {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + cut), splice.iter().copied());
        }
        match load(bytes) {
            Err(error) => prop_assert!(error.contains("slew.csv"), "{error}"),
            Ok(WaypointTable(rows)) => {
                prop_assert!(rows.is_sorted_by(|earlier, later| earlier.0 < later.0));
                let mut numbers = rows.iter().flat_map(|(time, motion)| motion.attitude.coords.iter().chain(&motion.rate).chain([time]));
                prop_assert!(numbers.all(|number| number.is_finite()));
            }
        }
    }
}
