//! Takes a launch file's actions in order, which gives the processes to start.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::description::{self, Action, Assignment, Kind, Node, Parameter};
use crate::error::Fault;
use crate::packages::{Packages, find_program, is_executable};
use crate::process::Process;
use crate::template::{Scope, Template};
use crate::{LaunchError, ros_arguments};

/// In all, so that it bounds both their depth and their fan-out. Our files make one for each node.
const MAX_INCLUDES: usize = 200;

/// The processes that `ros2 launch FILE NAME:=VALUE…` starts. Unlike it, refuses a name that no file declares.
pub fn resolve(file: &Path, arguments: &[(String, String)]) -> Result<Vec<Process>, LaunchError> {
    resolve_among(&Packages::from_environment(), file, arguments)
}

fn resolve_among(
    packages: &Packages,
    file: &Path,
    arguments: &[(String, String)],
) -> Result<Vec<Process>, LaunchError> {
    let mut resolver = Resolver {
        scope: Scope { variables: arguments.iter().cloned().collect(), packages },
        declared: BTreeSet::new(),
        open_files: Vec::new(),
        includes: 0,
        processes: Vec::new(),
    };
    resolver.run(file, &description::read(file)?)?;
    match arguments.iter().find(|(name, _)| !resolver.declared.contains(name)) {
        Some((name, _)) => Err(unknown_argument(name, &resolver.declared)),
        None => Ok(resolver.processes),
    }
}

fn unknown_argument(name: &str, declared: &BTreeSet<String>) -> LaunchError {
    let all = declared.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
    let advice = match declared.iter().min_by_key(|known| strsim::damerau_levenshtein(name, known)) {
        Some(nearest) => format!("the nearest is `{nearest}` (all of them: {all})"),
        None => "the launch file takes none".to_owned(),
    };
    LaunchError::UnknownArgument { name: name.to_owned(), advice }
}

struct Resolver<'a> {
    scope: Scope<'a>,
    declared: BTreeSet<String>,
    open_files: Vec<PathBuf>,
    includes: usize,
    processes: Vec<Process>,
}

impl Resolver<'_> {
    fn run(&mut self, file: &Path, actions: &[Action]) -> Result<(), LaunchError> {
        self.open_files.push(identity(file));
        for action in actions {
            let here = |problem| Fault { line: action.line, problem }.in_file(file);
            if let Some(included) = self.take(action).map_err(here)? {
                let actions = description::read(&included).map_err(|error| match error {
                    LaunchError::Unreadable { .. } => here(error.to_string()),
                    located => located,
                })?;
                self.run(&included, &actions)?;
            }
        }
        self.open_files.pop();
        Ok(())
    }

    /// Gives the file to go on with, if the action includes one.
    fn take(&mut self, action: &Action) -> Result<Option<PathBuf>, String> {
        if let Some((condition, wanted)) = &action.condition
            && condition.holds(&self.scope)? != *wanted
        {
            return Ok(None);
        }
        match &action.kind {
            Kind::Argument { name, default, choices } => self.declare(name, default, choices)?,
            Kind::Let(assignment) => self.assign(assignment)?,
            Kind::Node(node) => self.processes.push(process(node, &self.scope)?),
            Kind::Include { file, arguments } => return self.include(file, arguments).map(Some),
        }
        Ok(None)
    }

    fn declare(&mut self, name: &str, default: &Template, choices: &[String]) -> Result<(), String> {
        self.declared.insert(name.to_owned());
        if !self.scope.variables.contains_key(name) {
            self.scope.variables.insert(name.to_owned(), default.expand(&self.scope)?);
        }
        let value = &self.scope.variables[name];
        if !choices.is_empty() && !choices.contains(value) {
            return Err(format!("`{name}` is `{value}`, and must be one of: {}", choices.join(", ")));
        }
        Ok(())
    }

    fn assign(&mut self, Assignment { name, value }: &Assignment) -> Result<(), String> {
        self.scope.variables.insert(name.expand(&self.scope)?, value.expand(&self.scope)?);
        Ok(())
    }

    fn include(&mut self, file: &Template, arguments: &[Assignment]) -> Result<PathBuf, String> {
        let file = PathBuf::from(file.expand(&self.scope)?);
        if self.open_files.contains(&identity(&file)) {
            return Err(format!("{} ends up including itself", file.display()));
        }
        self.includes += 1;
        if self.includes > MAX_INCLUDES {
            return Err(format!("there are more than {MAX_INCLUDES} includes"));
        }
        arguments.iter().try_for_each(|argument| self.assign(argument))?;
        Ok(file)
    }
}

fn identity(file: &Path) -> PathBuf {
    file.canonicalize().unwrap_or_else(|_| file.to_owned())
}

fn process(node: &Node, scope: &Scope) -> Result<Process, String> {
    let name = node.name.expand(scope)?;
    let mut arguments = vec!["--ros-args".to_owned()];
    arguments.extend(ros_arguments::node_name(&name)?);
    if let Some(namespace) = &node.namespace {
        arguments.extend(ros_arguments::namespace(&namespace.expand(scope)?)?);
    }
    for parameter in &node.parameters {
        arguments.extend(match parameter {
            Parameter::Value { assignment: Assignment { name, value }, is_text } => {
                ros_arguments::parameter(&name.expand(scope)?, &value.expand(scope)?, *is_text)?
            }
            Parameter::File(file) => ros_arguments::parameter_file(file.expand(scope)?)?,
        });
    }

    let program = node.program.expand(scope)?;
    let program = match &node.package {
        Some(package) => packaged_program(scope.packages, &package.expand(scope)?, &program)?,
        None => find_program(&program).ok_or_else(|| missing_program(&name, &program, scope))?,
    };
    Ok(Process { node: name, program, arguments, is_vital: node.is_vital })
}

fn packaged_program(packages: &Packages, package: &str, program: &str) -> Result<PathBuf, String> {
    let path = packages.program_folder(package).map_err(|error| error.to_string())?.join(program);
    if !is_executable(&path) {
        return Err(format!("the package `{package}` has no program {}; build it again", path.display()));
    }
    Ok(path)
}

fn missing_program(node: &str, program: &str, scope: &Scope) -> String {
    let path = Path::new(program);
    let reason = if is_executable(path) {
        format!("is not on PATH; write ./{program}")
    } else if path.is_file() {
        "is not executable; chmod +x makes it so".to_owned()
    } else if path.is_dir() {
        "is a folder".to_owned()
    } else {
        "was not found".to_owned()
    };
    let is_switch = scope.variables.get(node).is_some_and(|value| value == program);
    let needs = if is_switch { "must be true, false or an executable file" } else { "needs an executable file" };
    format!("`{node}` {needs}, and `{program}` {reason}")
}
