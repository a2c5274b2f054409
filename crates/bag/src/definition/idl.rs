//! The structures in a `ros2idl` definition, with their fields as a `.msg` file would give them.

use std::collections::BTreeMap;

use super::Sections;

/// OMG IDL's names for the types that ROS calls otherwise.
const RENAMED: [(&str, &str); 11] = [
    ("boolean", "bool"),
    ("octet", "byte"),
    ("wchar", "uint16"),
    ("float", "float32"),
    ("double", "float64"),
    ("short", "int16"),
    ("unsigned short", "uint16"),
    ("long", "int32"),
    ("unsigned long", "uint32"),
    ("long long", "int64"),
    ("unsigned long long", "uint64"),
];

pub(crate) fn is_idl(text: &str) -> bool {
    text.lines().map(str::trim).any(|line| line.starts_with("IDL: ") || line.starts_with("module "))
}

pub(super) fn sections(text: &str) -> Result<Sections, String> {
    let is_code = |line: &&str| !["#", "==", "IDL: "].iter().any(|start| line.trim_start().starts_with(start));
    let code = text.lines().filter(is_code).collect::<Vec<_>>().join("\n");
    let (mut sections, mut aliases) = (Sections::new(), BTreeMap::new());
    // Each open brace's kind and name.
    let mut scopes: Vec<(&str, &str)> = Vec::new();
    let tokens = without_annotations(tokens(&code));
    for statement in tokens.split_inclusive(|token| ["{", "}", ";"].contains(token)) {
        let structure = |scopes: &[(&str, &str)]| ros_name(scopes.iter().map(|(_, name)| *name));
        match (statement, scopes.last()) {
            ([kind, name, .., "{"], _) => {
                scopes.push((kind, name));
                match *kind {
                    "struct" => sections.extend([(structure(&scopes), Vec::new())]),
                    "enum" => aliases.extend([((*name).to_owned(), "uint32".to_owned())]),
                    _ => {}
                }
            }
            ([.., "}"], _) => scopes.truncate(scopes.len().saturating_sub(1)),
            (["typedef", member @ .., ";"], _) => {
                let declared = fields(member, &aliases)?;
                aliases.extend(declared.into_iter().map(|(kind, name)| (name, kind)));
            }
            ([member @ .., ";"], Some(("struct", _))) => {
                sections.entry(structure(&scopes)).or_default().extend(fields(member, &aliases)?);
            }
            _ => {}
        }
    }
    for fields in sections.values_mut() {
        fields.retain(|(_, name)| name != "structure_needs_at_least_one_member");
    }
    Ok(sections)
}

/// Words, quoted texts and single signs. Comments are dropped.
fn tokens(mut rest: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map(|place| 2 + place + end.len());
        let mut is_escaped = false;
        let closes = |c: char| {
            let closes = c == first && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            closes
        };
        let (length, is_kept) = match first {
            '/' if rest.starts_with("//") => (through("\n"), false),
            '/' if rest.starts_with("/*") => (through("*/"), false),
            '"' | '\'' => (rest[1..].find(closes).map(|place| place + 2), true),
            _ if is_word(first) => (rest.find(|c| !is_word(c)), true),
            _ => (Some(first.len_utf8()), !first.is_whitespace()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.extend(is_kept.then_some(token));
        rest = after;
    }
    tokens
}

/// Drops each `@name` and `@name(...)`.
fn without_annotations(tokens: Vec<&str>) -> Vec<&str> {
    let (mut tokens, mut kept) = (tokens.into_iter().peekable(), Vec::new());
    while let Some(token) = tokens.next() {
        if token != "@" {
            kept.push(token);
            continue;
        }
        tokens.next();
        let mut depth = 0;
        while let Some(inner) = tokens.next_if(|&next| depth > 0 || next == "(") {
            depth += i32::from(inner == "(") - i32::from(inner == ")");
        }
    }
    kept
}

/// The type and name of each field in such as `double x, y[3]` or `sequence<string<8>, 2> names`.
fn fields(member: &[&str], aliases: &BTreeMap<String, String>) -> Result<Vec<(String, String)>, String> {
    let unreadable = || format!("`{}` is no field that ROS has", member.join(" "));
    let first_end = member.iter().position(|token| [",", "["].contains(token)).unwrap_or(member.len());
    let type_end = member.iter().rposition(|&token| token == ">").map_or(first_end.saturating_sub(1), |last| last + 1);
    let item = |words: &[&str]| {
        let name = words.split(|word| ["<", ",", ">"].contains(word)).next().unwrap_or_default().join(" ");
        let renamed = RENAMED.iter().find(|(idl, _)| *idl == name).map(|(_, ros)| (*ros).to_owned());
        let alias = || aliases.get(name.rsplit("::").next()?).cloned();
        renamed.or_else(alias).unwrap_or_else(|| ros_name(name.split("::")))
    };
    let kind = match &member[..type_end] {
        [] | ["sequence", "<", "sequence", ..] => return Err(unreadable()),
        ["sequence", "<", inner @ ..] => format!("{}[]", item(inner)),
        words => item(words),
    };
    let field = |declarator: &[&str]| match declarator {
        [name] => Ok((kind.clone(), (*name).to_owned())),
        [name, "[", length, "]"] => Ok((format!("{kind}[{length}]"), (*name).to_owned())),
        _ => Err(unreadable()),
    };
    member[type_end..].split(|&token| token == ",").map(field).collect()
}

fn ros_name<'a>(parts: impl Iterator<Item = &'a str>) -> String {
    parts.filter(|part| !["", "msg"].contains(part)).collect::<Vec<_>>().join("/")
}
