//! What a bag must say of an installed type, from the files that rosidl leaves beside its libraries.

use std::collections::BTreeSet;
use std::fs;

use anyhow::Context;
use astrobed_bag::MessageType;
use astrobed_launch::share_folder;
use serde_json::Value;

pub fn installed_type(name: &str) -> anyhow::Result<MessageType> {
    let root = name.replace("/msg/", "/");
    let (mut definition, mut seen, mut waiting) = (String::new(), BTreeSet::from([root.clone()]), vec![root.clone()]);
    while let Some(next) = waiting.pop() {
        let text = installed_file(&next, "msg")?;
        waiting.extend(nested_types(&next, &text).filter(|nested| seen.insert(nested.clone())));
        if next != root {
            definition += &format!("\n{}\nMSG: {next}\n", "=".repeat(80));
        }
        definition += &text;
    }
    // Distributions before Iron have no type hashes.
    let description = installed_file(&root, "json").ok().and_then(|text| serde_json::from_str::<Value>(&text).ok());
    let hash = description.as_ref().and_then(|description| description["type_hashes"][0]["hash_string"].as_str());
    Ok(MessageType { name: name.to_owned(), definition, hash: hash.unwrap_or_default().to_owned() })
}

/// `name` is `package/Type`.
fn installed_file(name: &str, extension: &str) -> anyhow::Result<String> {
    let (package, kind) = name.split_once('/').with_context(|| format!("`{name}` is no name of a type"))?;
    let path = share_folder(package)?.join(format!("msg/{kind}.{extension}"));
    fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
}

/// Only the name of a message has a capital letter.
fn nested_types(owner: &str, text: &str) -> impl Iterator<Item = String> {
    let package = owner.split('/').next().unwrap_or_default();
    let types = text.lines().filter_map(|line| line.trim_start().split([' ', '\t', '[', '#']).next());
    types
        .filter(|kind| kind.contains(char::is_uppercase))
        .map(move |kind| if kind.contains('/') { kind.replace("/msg/", "/") } else { format!("{package}/{kind}") })
}
