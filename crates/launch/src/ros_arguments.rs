//! The rules that follow `--ros-args`. They are checked here because rcl's own errors name no launch argument.

/// The limit of `rmw_validate_namespace`.
const MAX_NAMESPACE_BYTES: usize = 245;
const NAME_RULE: &str = "use letters, digits and underscores, and start with no digit";

pub(crate) fn node_name(name: &str) -> Result<[String; 2], String> {
    if !is_name(name) {
        return Err(format!("`{name}` is not a node name: {NAME_RULE}"));
    }
    Ok(["-r".to_owned(), format!("__node:={name}")])
}

pub(crate) fn namespace(namespace: &str) -> Result<[String; 2], String> {
    let path = namespace.strip_prefix('/').unwrap_or(namespace).trim_end_matches('/');
    if !path.is_empty() && !path.split('/').all(is_name) {
        return Err(format!("`{namespace}` is not a namespace: between slashes, {NAME_RULE}"));
    }
    if path.len() >= MAX_NAMESPACE_BYTES {
        return Err(format!("the namespace is longer than {MAX_NAMESPACE_BYTES} characters"));
    }
    Ok(["-r".to_owned(), format!("__ns:=/{path}")])
}

/// rcl reads the value as YAML, so text is quoted.
pub(crate) fn parameter(name: &str, value: &str, is_text: bool) -> Result<[String; 2], String> {
    if !name.split('.').all(is_name) {
        return Err(format!("`{name}` is not a parameter name: between dots, {NAME_RULE}"));
    }
    let yaml = if is_text { Some(quoted(value)) } else { boolean_or_number(value.trim()) };
    let yaml = yaml.ok_or_else(|| format!("`{name}` is `{value}`, which is not true, false or a decimal number"))?;
    Ok(["-p".to_owned(), format!("{name}:={yaml}")])
}

pub(crate) fn parameter_file(file: String) -> Result<[String; 2], String> {
    if !std::path::Path::new(&file).is_file() {
        return Err(format!("the parameter file `{file}` was not found"));
    }
    Ok(["--params-file".to_owned(), file])
}

fn is_name(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

fn quoted(text: &str) -> String {
    let escape = |character| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ => format!("\\U{:08X}", u32::from(character)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// By the rules of YAML 1.1, as in `ros2 launch`.
fn boolean_or_number(text: &str) -> Option<String> {
    match text {
        "true" | "True" | "TRUE" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Some("true".to_owned()),
        "false" | "False" | "FALSE" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => Some("false".to_owned()),
        _ => match text.parse::<i64>() {
            // A leading zero would make it octal.
            Ok(integer) if integer != 0 && text.trim_start_matches(['+', '-']).starts_with('0') => None,
            Ok(integer) => Some(integer.to_string()),
            Err(_) => text.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| format!("{number:?}")),
        },
    }
}
