//! The scenarios, vehicles and problems that are compiled in, so that the command needs no other file.

use include_dir::{Dir, include_dir};

/// One folder of `config`.
#[derive(Debug, Clone, Copy)]
pub struct Shelf {
    pub folder: &'static str,
    files: &'static Dir<'static>,
}

pub const SCENARIOS: Shelf =
    Shelf { folder: "scenarios", files: &include_dir!("$CARGO_MANIFEST_DIR/../../config/scenarios") };
pub const VEHICLES: Shelf =
    Shelf { folder: "vehicles", files: &include_dir!("$CARGO_MANIFEST_DIR/../../config/vehicles") };
pub const PROBLEMS: Shelf =
    Shelf { folder: "problems", files: &include_dir!("$CARGO_MANIFEST_DIR/../../config/problems") };

impl Shelf {
    pub fn names(self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.files.files().filter_map(|file| file.path().file_stem()?.to_str()).collect();
        names.sort_unstable();
        names
    }

    pub fn text(self, name: &str) -> Option<&'static str> {
        self.files.get_file(format!("{name}.yaml"))?.contents_utf8()
    }
}
