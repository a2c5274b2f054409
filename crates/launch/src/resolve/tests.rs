use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::*;

const SHIPPED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../launch");
const NODES: [&str; 11] = [
    "dynamics",
    "navigation",
    "platform_reference",
    "attitude_reference",
    "slew_planner",
    "docking_guidance",
    "sequencer",
    "controller",
    "cm_estimator",
    "spawner",
    "recorder",
];

/// The package as installed, with the real launch files and empty programs.
struct Install(TempDir);

impl Install {
    fn new() -> Self {
        let install = Self(TempDir::with_prefix("an install $(var x) ").unwrap());
        install.write("share/ament_index/resource_index/packages/astrobed", "");
        fs::create_dir(install.path("share/astrobed")).unwrap();
        symlink(SHIPPED, install.path("share/astrobed/launch")).unwrap();
        for node in NODES {
            install.program(&format!("lib/astrobed/{node}"));
        }
        install
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn program(&self, name: &str) -> PathBuf {
        let path = self.write(name, "");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    fn resolve(&self, file: &Path, arguments: &[(&str, &str)]) -> Result<Vec<Process>, String> {
        let arguments: Vec<_> = arguments.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
        let packages = Packages(vec![self.path("an empty overlay"), self.path("")]);
        resolve_among(&packages, file, &arguments).map_err(|error| error.to_string())
    }

    fn pointing(&self, arguments: &[(&str, &str)]) -> Result<Vec<Process>, String> {
        self.resolve(&Path::new(SHIPPED).join("pointing.launch.xml"), arguments)
    }

    /// The error for a file whose second line is `body`.
    fn refusal(&self, body: &str) -> String {
        self.resolve(&self.write("own.xml", format!("<launch>\n{body}\n</launch>")), &[]).unwrap_err()
    }
}

#[track_caller]
fn assert_mentions(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in: {text}");
}

fn recorder_gets(argument: (&str, &str), rule: &str) -> bool {
    let processes = Install::new().pointing(&[argument]).unwrap();
    processes.iter().any(|process| process.node == "recorder" && process.arguments.contains(&rule.to_owned()))
}

#[test]
fn every_shipped_file_starts_every_node_from_the_package() {
    let install = Install::new();
    let files = fs::read_dir(SHIPPED).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| path.is_file()).collect();
    assert!(!files.is_empty());
    for file in files {
        let processes = install.resolve(&file, &[]).unwrap();
        let started: Vec<_> =
            processes.iter().map(|process| (process.node.as_str(), process.program.clone())).collect();
        let spacecraft = if file.ends_with("pair.launch.xml") { 2 } else { 1 };
        let expected = NODES.repeat(spacecraft).into_iter().map(|node| (node, install.path("lib/astrobed").join(node)));
        assert_eq!(started, expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_switch_leaves_a_node_out_or_puts_a_program_in_its_place() {
    let install = Install::new();
    let own = install.program("my 'own' controller");
    let switches =
        [("navigation", "False"), ("recorder", "0"), ("sequencer", "1"), ("controller", own.to_str().unwrap())];
    let processes = install.pointing(&switches).unwrap();
    let nodes: Vec<_> = processes.iter().map(|process| &process.node).collect();
    assert_eq!(
        nodes,
        [
            "dynamics",
            "platform_reference",
            "attitude_reference",
            "slew_planner",
            "docking_guidance",
            "sequencer",
            "controller",
            "cm_estimator",
            "spawner"
        ]
    );
    let controller = processes.iter().find(|process| process.node == "controller").unwrap();
    assert_eq!(controller.program, own);
    let file = install.path("share/astrobed/launch/include/no_parameters.yaml").display().to_string();
    assert_eq!(controller.arguments[..5], ["--ros-args", "-r", "__node:=controller", "-r", "__ns:=/"]);
    assert_eq!(controller.arguments[5..], ["--params-file", &file, "-p", "scenario:=\"pointing\""]);
}

#[test]
fn text_stays_text() {
    for (text, yaml) in [
        ("123", r#""123""#),
        ("true", r#""true""#),
        ("", r#""""#),
        ("my runs/a: b #c:=[d]", r#""my runs/a: b #c:=[d]""#),
        ("$(var scenario)", r#""$(var scenario)""#),
        (r#"it's "x"\"#, r#""it's \"x\"\\""#),
        ("é\n", r#""\U000000E9\U0000000A""#),
    ] {
        assert!(recorder_gets(("out", text), &format!("out:={yaml}")), "{text}");
    }
}

#[test]
fn booleans_numbers_and_namespaces_are_read_as_ros2_launch_reads_them() {
    for (argument, rule) in [
        (("lockstep", "False"), "lockstep:=false"),
        (("record", "on"), "record:=true"),
        (("stall_timeout", "0"), "stall_timeout:=0"),
        (("stall_timeout", "2."), "stall_timeout:=2.0"),
        (("namespace", "fleet/chaser/"), "__ns:=/fleet/chaser"),
        (("namespace", ""), "__ns:=/"),
    ] {
        assert!(recorder_gets(argument, rule), "{rule}");
    }
}

#[test]
fn equals_compares_booleans_then_numbers_then_text() {
    let scope = Scope { variables: Default::default(), packages: &Packages(Vec::new()) };
    for (operands, equal) in
        [("1 TRUE", true), ("1.0 true", false), ("2 2.0", true), ("2 2.1", false), ("inf 1", false), ("a A", false)]
    {
        assert_eq!(Template::parse(&format!("$(equals {operands})")).unwrap().holds(&scope), Ok(equal), "{operands}");
    }
}

#[test]
fn a_bad_argument_is_refused_with_the_way_out() {
    let install = Install::new();
    let plain_file = install.write("notes.txt", "");
    for (argument, message) in [
        (("controler", "false"), "unknown launch argument `controler`; the nearest is `controller`"),
        (("node_file", "x"), "unknown launch argument `node_file`"),
        (("controller", "ture"), "`controller` must be true, false or an executable file, and `ture` was not found"),
        (("controller", ""), "`controller` must be true, false or an executable file"),
        (("controller", plain_file.to_str().unwrap()), "chmod +x"),
        (("controller", SHIPPED), "is a folder"),
        (("recorder", "maybe"), "expected true or false, found `maybe`"),
        (("plant", "moon"), "`plant` is `moon`, and must be one of: sim"),
        (("lockstep", "[1, 2.0]"), "`lockstep` is `[1, 2.0]`, which is not true, false or a decimal number"),
        (("stall_timeout", "010"), "`stall_timeout` is `010`"),
        (("stall_timeout", "nan"), "`stall_timeout` is `nan`"),
        (("namespace", "sat-1"), "`sat-1` is not a namespace"),
        (("namespace", "a//b"), "`a//b` is not a namespace"),
    ] {
        assert_mentions(&install.pointing(&[argument]).unwrap_err(), message);
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name_and_line_even_if_switched_off() {
    let install = Install::new();
    let node = r#"<node if="false" exec="a" name="a" output="screen""#;
    for (body, message) in [
        ("<group/>", "the tag <group>"),
        (&format!(r#"{node} on_exit="shutdown" respawn="true"/>"#), "the attribute `respawn`"),
        (&format!(r#"{node} on_exit="shutdown"><remap from="a" to="b"/></node>"#), "the tag <remap>"),
        (&format!(r#"{node} on_exit="shutdown"><param name="a" value="1" type="int"/></node>"#), r#"type="str""#),
        (&format!(r#"{node} on_exit="log"/>"#), r#"on_exit="shutdown""#),
        (r#"<let if="false" name="a" value="$(env HOME)"/>"#, "$(env)"),
        (r#"<let if="1" unless="0" name="a" value="b"/>"#, "`if` and `unless`"),
        (r#"<let name="a" value="$(var b c)"/>"#, "expected `)`"),
        (r#"<let name="a" value="$(equals 'b' c)"/>"#, "without quotes"),
        (r#"<let name="a" value="$(var b)"/>"#, "has set `b`"),
        (r#"<let name="a" value="$(find-pkg-share b)"/>"#, "`b` is not in AMENT_PREFIX_PATH"),
        (r#"<let name="a"/>"#, "<let> needs `value`"),
        (r#"<include file="absent.xml"/>"#, "cannot read the launch file absent.xml"),
        ("<let name=a/>", "cannot be read as XML"),
    ] {
        let refusal = install.refusal(body);
        assert_mentions(&refusal, "own.xml:2: ");
        assert_mentions(&refusal, message);
    }
}

#[test]
fn a_program_missing_from_the_package_is_named() {
    let install = Install::new();
    fs::remove_file(install.path("lib/astrobed/sequencer")).unwrap();
    assert_mentions(&install.pointing(&[]).unwrap_err(), "lib/astrobed/sequencer; build it again");
}

#[test]
fn size_nesting_and_cycles_are_bounded() {
    let install = Install::new();
    let include = |name| format!(r#"<include file="$(find-pkg-share astrobed)/../../{name}"/>"#);
    install.write("back.xml", format!("<launch>{}</launch>", include("own.xml")));
    install.write("empty.xml", "<launch/>");
    let doubling = r#"<let name="a" value="$(var a)$(var a)"/>"#.repeat(64);
    for (body, message) in [
        (include("back.xml"), "own.xml ends up including itself"),
        (include("empty.xml").repeat(MAX_INCLUDES + 1), "includes"),
        (include("share"), "not a regular file"),
        (" ".repeat(1 << 20), "is longer than"),
        ("<a>".repeat(50_000), "cannot be read as XML"),
        (format!(r#"<let name="a" value="{}"/>"#, "$(var ".repeat(10_000)), "nested"),
        (format!(r#"<let name="a" value="a"/>{doubling}"#), "a value is longer than"),
    ] {
        assert_mentions(&install.refusal(&body), message);
    }
}

/// All that the parser knows, in few enough bytes for a million runs.
const SAMPLE: &str = r#"<launch><!-- note -->
  <arg name="node" default="a" description="x"><choice value="a"/><choice value="b"/></arg>
  <arg name="a" default="true"/>
  <let unless="$(or false $(equals $(var node) b))" name="on" value="$(var $(var node))"/>
  <include if="$(var on)" file="$(find-pkg-share astrobed)/empty.xml"><arg name="rate" value="1.5"/></include>
  <node pkg="astrobed" exec="recorder" name="$(var node)" namespace="/n" output="screen" on_exit="shutdown">
    <param name="text" value="$(var a)" type="str"/><param name="rate" value="$(var rate)"/>
  </node>
</launch>"#;
const SPLICES: &[&str] = &["$(", ")", " ", "\"", "'", "<", "/>", "\\", "é", "&#0;", "$(var node)", "0", ""];

fn resolve_text(text: &[u8], value: &str) -> Result<Vec<Process>, String> {
    thread_local!(static INSTALL: Install = Install::new());
    INSTALL.with(|install| {
        // Some file systems flush a file that is written over.
        if fs::remove_file(install.path("own.xml")).is_err() {
            install.write("share/astrobed/empty.xml", "<launch/>");
        }
        install.resolve(&install.write("own.xml", text), &[("a", value)])
    })
}

#[test]
fn the_sample_for_mutations_is_sound() {
    assert_eq!(resolve_text(SAMPLE.as_bytes(), "true").unwrap().len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3_000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn mutated_input_is_refused_or_gives_an_installed_program(
        changes in prop::collection::vec((any::<Index>(), 0..6_usize, select(SPLICES)), 0..3),
        value in prop_oneof![4 => Just("true"), 1 => select(SPLICES)],
    ) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (place, cut, splice) in changes {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + cut), splice.bytes());
        }
        prop_assert!(resolve_text(&bytes, value).iter().flatten().all(|process| process.program.is_file()));
    }
}
