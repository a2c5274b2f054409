//! Writing bags and reading them back, whole and damaged.

use std::fs;
use std::path::{Path, PathBuf};

use astrobed_bag::msg::{Clock, Text, Time};
use astrobed_bag::{BagError, Ending, InTimeOrder, Inventory, Message, MessageType, Reader, Record, Writer, encode};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::tempdir;

const TICKS: i64 = 300;
const TICKS_PER_CHUNK: i64 = 100;

/// Topic, type, stamp and data.
type Entry = (String, String, i64, Vec<u8>);

fn entry<M: Message>(topic: &str, stamp: i64, message: M) -> Entry {
    let mut data = Vec::new();
    encode(&message, &mut data);
    (topic.into(), M::NAME.into(), stamp, data)
}

fn entries() -> Vec<Entry> {
    let ticks = (1..=TICKS).map(|tick| entry("/clock", tick, Clock { clock: Time::from_nanos(tick) }));
    [entry("/scenario", 1, Text { data: "pointing".into() })].into_iter().chain(ticks).collect()
}

fn unfinished_bag(folder: &Path) -> Writer {
    let mut writer = Writer::create(folder).unwrap();
    let scenario = writer.add_topic("/scenario", &MessageType::of::<Text>(), true).unwrap();
    let clock = writer.add_topic("/clock", &MessageType::of::<Clock>(), false).unwrap();
    for (topic, _, stamp, data) in entries() {
        writer.write(if topic == "/clock" { clock } else { scenario }, stamp, &data).unwrap();
        if stamp % TICKS_PER_CHUNK == 0 {
            writer.flush().unwrap();
        }
    }
    writer
}

/// Writes a bag under `parent` and gives its MCAP file.
fn finished_bag(parent: &Path) -> PathBuf {
    unfinished_bag(&parent.join("bag")).finish().unwrap();
    parent.join("bag/bag_0.mcap")
}

fn read(path: &Path) -> Result<(Vec<Entry>, Ending), BagError> {
    let (mut reader, mut found) = (Reader::open(path)?, Vec::new());
    while let Some(Record { channel, stamp, data, .. }) = reader.next_record()? {
        found.push((channel.topic.clone(), channel.kind.name.clone(), stamp, data.into()));
    }
    Ok((found, reader.ending()))
}

#[test]
fn bag_is_read_back_from_its_folder_or_its_file() {
    let scratch = tempdir().unwrap();
    let file = finished_bag(scratch.path());
    assert_eq!(read(&file).unwrap(), (entries(), Ending::Whole));
    assert_eq!(read(file.parent().unwrap()).unwrap(), (entries(), Ending::Whole));
}

#[test]
fn same_input_gives_the_same_bytes() {
    let [first, second] = [(); 2].map(|()| fs::read(finished_bag(tempdir().unwrap().path())).unwrap());
    assert_eq!(first, second);
}

#[test]
fn metadata_gives_counts_times_hashes_and_durability() {
    let scratch = tempdir().unwrap();
    let metadata = fs::read_to_string(finished_bag(scratch.path()).with_file_name("metadata.yaml")).unwrap();
    let [bag, scenario, clock] = metadata.split("topic_metadata").collect::<Vec<_>>()[..] else { panic!("{metadata}") };
    for (part, expected) in [
        (bag, "message_count: 301\n"),
        (bag, "nanoseconds_since_epoch: 1\n"),
        (bag, "nanoseconds: 299\n"),
        (scenario, "durability: 1"),
        (clock, "durability: 2"),
        (clock, "message_count: 300\n"),
        (clock, &MessageType::of::<Clock>().hash),
    ] {
        assert!(part.contains(expected), "no {expected} in {part}");
    }
}

#[test]
fn flushed_messages_outlive_a_crash() {
    let scratch = tempdir().unwrap();
    let folder = scratch.path().join("bag");
    let _still_open = unfinished_bag(&folder);
    assert_eq!(read(&folder).unwrap(), (entries(), Ending::CutShort));
}

#[test]
fn file_cut_anywhere_gives_what_it_holds() {
    let scratch = tempdir().unwrap();
    let file = finished_bag(scratch.path());
    let bytes = fs::read(&file).unwrap();
    let (all, mut held) = (entries(), 0);
    for length in (64..bytes.len()).step_by(7) {
        fs::write(&file, &bytes[..length]).unwrap();
        let (found, ending) = read(&file).unwrap();
        assert_eq!(ending, Ending::CutShort);
        assert!(found.len() >= held && all.starts_with(&found), "{length} bytes");
        held = found.len();
    }
    assert_eq!(held, all.len());
}

#[test]
fn parts_of_a_split_bag_are_read_in_order() {
    let scratch = tempdir().unwrap();
    for part in [10, 9] {
        let folder = scratch.path().join(part.to_string());
        let mut writer = Writer::create(&folder).unwrap();
        let topic = writer.add_topic("/clock", &MessageType::of::<Clock>(), false).unwrap();
        writer.write(topic, part, &[]).unwrap();
        writer.finish().unwrap();
        fs::rename(folder.join("bag_0.mcap"), scratch.path().join(format!("run_{part}.mcap"))).unwrap();
    }
    let stamps: Vec<_> = read(scratch.path()).unwrap().0.iter().map(|entry| entry.2).collect();
    assert_eq!(stamps, [9, 10]);
}

#[test]
fn writer_refuses_what_would_spoil_a_bag() {
    let scratch = tempdir().unwrap();
    assert!(matches!(Writer::create(scratch.path()), Err(BagError::Exists { .. })));
    let mut writer = Writer::create(&scratch.path().join("bag")).unwrap();
    let topic = writer.add_topic("/clock", &MessageType::of::<Clock>(), false).unwrap();
    assert!(matches!(
        writer.add_topic("/clock", &MessageType::of::<Text>(), false),
        Err(BagError::RepeatedTopic { .. })
    ));
    assert!(matches!(writer.write(topic, -1, &[]), Err(BagError::NegativeStamp { .. })));
}

#[test]
fn what_is_not_a_bag_is_refused_by_name() {
    let scratch = tempdir().unwrap();
    let refusal = |path: &Path| read(path).unwrap_err().to_string();
    assert!(refusal(scratch.path()).contains("is not a bag"));
    assert!(refusal(&scratch.path().join("missing")).contains("missing"));
    for (name, content) in [("empty.mcap", ""), ("notes.mcap", "not a recording at all")] {
        fs::write(scratch.path().join(name), content).unwrap();
        assert!(refusal(&scratch.path().join(name)).contains(&format!("{name} is not a bag")));
    }
    fs::write(scratch.path().join("old.bag"), "#ROSBAG V2.0").unwrap();
    assert!(refusal(&scratch.path().join("old.bag")).contains("is a ROS 1 bag"));
}

#[test]
fn missing_or_empty_part_is_told_and_the_rest_is_read() {
    let scratch = tempdir().unwrap();
    let (file, folder) = (finished_bag(scratch.path()), scratch.path().join("bag"));
    fs::write(folder.join("bag_1.mcap"), "").unwrap();
    assert_eq!(read(&folder).unwrap(), (entries(), Ending::CutShort));
    fs::remove_file(folder.join("bag_1.mcap")).unwrap();
    fs::write(file.with_file_name("metadata.yaml"), "  - bag_0.mcap\n  - bag_1.mcap\n").unwrap();
    assert_eq!(read(&folder).unwrap(), (entries(), Ending::CutShort));
}

#[test]
fn bag_written_topic_by_topic_is_played_by_time() {
    let scratch = tempdir().unwrap();
    let folder = scratch.path().join("bag");
    let mut writer = Writer::create(&folder).unwrap();
    for (name, first) in [("/odd", 1), ("/even", 0)] {
        let topic = writer.add_topic(name, &MessageType::of::<Clock>(), false).unwrap();
        (first..6).step_by(2).for_each(|second| writer.write(topic, second * 1_000_000_000, &[]).unwrap());
    }
    writer.finish().unwrap();
    let mut merged = InTimeOrder::open(&folder, &Inventory::take(&folder).unwrap()).unwrap();
    let seconds = std::iter::from_fn(|| merged.next_record().unwrap().map(|record| record.stamp / 1_000_000_000));
    assert_eq!(seconds.collect::<Vec<_>>(), [0, 1, 2, 3, 4, 5]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn mutated_file_is_refused_by_name_or_read_unchanged(place: prop::sample::Index, byte: u8) {
        let scratch = tempdir()?;
        let file = finished_bag(scratch.path());
        let mut bytes = fs::read(&file)?;
        *place.get_mut(&mut bytes) = byte;
        fs::write(&file, bytes)?;
        match read(&file) {
            // A chunk whose opcode changed is skipped like any unknown record, so some messages may be missing.
            Ok((found, _)) => {
                let all = entries();
                prop_assert!(found.iter().all(|entry| all.contains(entry)));
            }
            Err(error) => prop_assert!(error.to_string().contains("bag_0.mcap")),
        }
    }
}

#[test]
fn a_topic_in_any_disorder_is_sorted_in_memory_or_through_files() {
    // The last is 40 MB, which is more than is sorted at once.
    for (apart, bytes) in [(1_000, 8), (1_000_000_000, 8), (1_000_000_000, 40_000)] {
        let scratch = tempdir().unwrap();
        let folder = scratch.path().join("bag");
        let mut writer = Writer::create(&folder).unwrap();
        let topic = writer.add_topic("/clock", &MessageType::of::<Clock>(), false).unwrap();
        let mut written: Vec<_> = (0..1000_i64).map(|place| (place * 377 % 250 * apart, place)).collect();
        for (stamp, place) in &written {
            writer.write(topic, *stamp, &place.to_be_bytes().repeat(bytes / 8)).unwrap();
        }
        writer.finish().unwrap();
        let mut sorted = InTimeOrder::open(&folder, &Inventory::take(&folder).unwrap()).unwrap();
        let entry = |record: Record| (record.stamp, i64::from_be_bytes(*record.data.last_chunk().unwrap()));
        written.sort_unstable();
        assert_eq!(std::iter::from_fn(|| sorted.next_record().unwrap().map(entry)).collect::<Vec<_>>(), written);
    }
}

#[test]
fn file_that_ends_in_zeros_anywhere_gives_only_what_was_written() {
    let scratch = tempdir().unwrap();
    let file = finished_bag(scratch.path());
    let (bytes, all) = (fs::read(&file).unwrap(), entries());
    for length in (64..bytes.len()).step_by(11) {
        fs::write(&file, [&bytes[..length], &[0; 4096]].concat()).unwrap();
        let (found, ending) = read(&file).unwrap();
        assert!(ending == Ending::CutShort && all.starts_with(&found), "{length} bytes");
    }
}
