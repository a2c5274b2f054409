//! A launch file's XML, read into actions. All of it is checked, whichever conditions hold later.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use roxmltree::{Document, ParsingOptions};

use crate::LaunchError;
use crate::error::Fault;
use crate::template::Template;

/// A hundred times our largest file.
const MAX_FILE_BYTES: u64 = 256 * 1024;
/// Elements, comments and runs of white space. It also bounds how deep the XML parser recurses.
const MAX_XML_NODES: u32 = 1000;

pub(crate) struct Action {
    pub line: u32,
    /// The action is taken when the template has this truth value.
    pub condition: Option<(Template, bool)>,
    pub kind: Kind,
}

pub(crate) enum Kind {
    Argument { name: String, default: Template, choices: Vec<String> },
    Let(Assignment),
    Include { file: Template, arguments: Vec<Assignment> },
    Node(Node),
}

pub(crate) struct Assignment {
    pub name: Template,
    pub value: Template,
}

pub(crate) struct Node {
    pub package: Option<Template>,
    pub program: Template,
    pub name: Template,
    pub namespace: Option<Template>,
    pub parameters: Vec<Parameter>,
    pub is_vital: bool,
}

pub(crate) enum Parameter {
    Value { assignment: Assignment, is_text: bool },
    File(Template),
}

pub(crate) fn read(file: &Path) -> Result<Vec<Action>, LaunchError> {
    let text = read_text(file).map_err(|reason| LaunchError::Unreadable { file: file.to_owned(), reason })?;
    parse(&text).map_err(|fault| fault.in_file(file))
}

fn read_text(file: &Path) -> io::Result<String> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is longer than {MAX_FILE_BYTES} bytes")));
    }
    io::read_to_string(File::open(file)?.take(MAX_FILE_BYTES))
}

fn parse(text: &str) -> Result<Vec<Action>, Fault> {
    let options = ParsingOptions { nodes_limit: MAX_XML_NODES, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| Fault { line: error.pos().row, problem: format!("cannot be read as XML: {error}") })?;
    let root = Element(document.root_element());
    if root.tag() != "launch" {
        return Err(root.fault(format!("expected <launch>, found <{}>", root.tag())));
    }
    root.allow(&[], &["arg", "let", "include", "node"])?;
    root.children(action)
}

fn action(element: Element) -> Result<Action, Fault> {
    let kind = match element.tag() {
        "arg" => argument(element)?,
        "let" => Kind::Let(assignment(element, &["name", "value", "if", "unless"])?),
        "include" => include(element)?,
        _ => Kind::Node(node(element)?),
    };
    let condition = match (element.optional_template("if")?, element.optional_template("unless")?) {
        (Some(_), Some(_)) => return Err(element.fault("`if` and `unless` cannot be used together".to_owned())),
        (Some(template), None) => Some((template, true)),
        (None, unless) => unless.map(|template| (template, false)),
    };
    Ok(Action { line: element.line(), condition, kind })
}

fn argument(element: Element) -> Result<Kind, Fault> {
    element.allow(&["name", "default", "description"], &["choice"])?;
    let choices = element.children(|choice| {
        choice.allow(&["value"], &[])?;
        Ok(choice.text("value")?.to_owned())
    })?;
    Ok(Kind::Argument { name: element.text("name")?.to_owned(), default: element.template("default")?, choices })
}

fn assignment(element: Element, attributes: &[&str]) -> Result<Assignment, Fault> {
    element.allow(attributes, &[])?;
    Ok(Assignment { name: element.template("name")?, value: element.template("value")? })
}

fn include(element: Element) -> Result<Kind, Fault> {
    element.allow(&["file", "if", "unless"], &["arg"])?;
    let arguments = element.children(|argument| assignment(argument, &["name", "value"]))?;
    Ok(Kind::Include { file: element.template("file")?, arguments })
}

fn node(element: Element) -> Result<Node, Fault> {
    element.allow(&["pkg", "exec", "name", "namespace", "output", "on_exit", "if", "unless"], &["param"])?;
    // It is not the default of `ros2 launch`, and is all that `supervise` does.
    element.require("output", "screen")?;
    let is_vital = element.0.has_attribute("on_exit");
    if is_vital {
        element.require("on_exit", "shutdown")?;
    }
    Ok(Node {
        package: element.optional_template("pkg")?,
        program: element.template("exec")?,
        name: element.template("name")?,
        namespace: element.optional_template("namespace")?,
        parameters: element.children(parameter)?,
        is_vital,
    })
}

fn parameter(element: Element) -> Result<Parameter, Fault> {
    if element.0.has_attribute("from") {
        element.allow(&["from"], &[])?;
        return element.template("from").map(Parameter::File);
    }
    let is_text = element.0.has_attribute("type");
    if is_text {
        element.require("type", "str")?;
    }
    Ok(Parameter::Value { assignment: assignment(element, &["name", "value", "type"])?, is_text })
}

#[derive(Clone, Copy)]
struct Element<'a>(roxmltree::Node<'a, 'a>);

impl<'a> Element<'a> {
    fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    fn line(self) -> u32 {
        self.0.document().text_pos_at(self.0.range().start).row
    }

    fn fault(self, problem: String) -> Fault {
        Fault { line: self.line(), problem }
    }

    fn children<T>(self, read: impl Fn(Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        self.0.children().filter(roxmltree::Node::is_element).map(Self).map(read).collect()
    }

    fn allow(self, attributes: &[&str], tags: &[&str]) -> Result<(), Fault> {
        let refusal = |what: String, known: &[&str]| {
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            format!("{what} is not supported in <{}>, which takes {known}", self.tag())
        };
        if let Some(unknown) = self.0.attributes().find(|attribute| !attributes.contains(&attribute.name())) {
            return Err(self.fault(refusal(format!("the attribute `{}`", unknown.name()), attributes)));
        }
        match self.children(Ok)?.into_iter().find(|child| !tags.contains(&child.tag())) {
            Some(unknown) => Err(unknown.fault(refusal(format!("the tag <{}>", unknown.tag()), tags))),
            None => Ok(()),
        }
    }

    fn require(self, attribute: &str, value: &str) -> Result<(), Fault> {
        if self.0.attribute(attribute) == Some(value) {
            return Ok(());
        }
        Err(self.fault(format!("<{}> is supported only with {attribute}=\"{value}\"", self.tag())))
    }

    fn text(self, attribute: &str) -> Result<&'a str, Fault> {
        self.0.attribute(attribute).ok_or_else(|| self.fault(format!("<{}> needs `{attribute}`", self.tag())))
    }

    fn template(self, attribute: &str) -> Result<Template, Fault> {
        Template::parse(self.text(attribute)?).map_err(|problem| self.fault(format!("in `{attribute}`: {problem}")))
    }

    fn optional_template(self, attribute: &str) -> Result<Option<Template>, Fault> {
        self.0.has_attribute(attribute).then(|| self.template(attribute)).transpose()
    }
}
