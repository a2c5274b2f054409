//! The types of component that a program has.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use astrobed_document::{Flaw, InputError, Node};
use astrobed_scenario::schema::{self, SettingsSchema};
use astrobed_scenario::{COMMON_KEYS, Scenario};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::component::{Component, DynComponent, Typed, unerased};
use crate::interpreter::Interpreter;
use crate::parameters::{self, Parameter};
use crate::ports::{Declaration, Ports, Stage};
use crate::setup::{Erased, Setup};

/// Where a component's code comes from.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    Registered(ComponentType),
    /// Its settings are a [`Script`](crate::Script).
    Python,
    /// Only another program has it.
    Absent,
}

/// A [`Component`]'s constants and functions, without its type.
#[derive(Clone, Copy)]
pub(crate) struct ComponentType {
    pub name: &'static str,
    pub stage: Stage,
    pub reads_truth: bool,
    /// Every program has it, and our tests vouch for what it publishes.
    pub is_built_in: bool,
    schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema,
    pub read: fn(&Node) -> Result<Erased, InputError>,
    pub values: fn(&Erased) -> Value,
    /// Checks the settings, and gives the ports.
    pub declare: fn(&Erased, &Setup, &mut Ports) -> Result<Erased, Flaw>,
    /// Takes the settings and the ports.
    pub build: fn([&Erased; 2], &Setup) -> Box<dyn DynComponent>,
}

/// What a program says of its own components, by their full names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Descriptions(pub(crate) BTreeMap<String, Description>);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Description {
    pub declaration: Declaration,
    /// As they are before any phase's changes, and then in each phase.
    pub parameters: Vec<Vec<Parameter>>,
}

/// A program that has types which this one lacks.
pub trait OtherProgram: Send + Sync {
    /// Has that program check the scenario.
    fn describe(&self, scenario: &Scenario) -> Result<Descriptions, InputError>;
}

/// The types of component that a scenario can name.
#[derive(Clone)]
pub struct Registry {
    types: Vec<ComponentType>,
    schema: Arc<OnceLock<Value>>,
    pub(crate) other_program: Option<Arc<dyn OtherProgram>>,
    interpreter: Option<Arc<dyn Interpreter>>,
}

impl Registry {
    /// It lacks even the plant, so a program starts from the built-in types.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self { types: Vec::new(), schema: Arc::default(), other_program: None, interpreter: None }
    }

    /// Adds a type.
    ///
    /// # Panics
    ///
    /// If the registry has a type of that name already.
    #[must_use]
    pub fn with<C: Component>(mut self) -> Self {
        assert!(self.find(C::TYPE).is_none(), "the type `{}` is registered twice: give yours another name", C::TYPE);
        self.types.push(ComponentType {
            name: C::TYPE,
            stage: C::STAGE,
            reads_truth: C::READS_TRUTH,
            is_built_in: false,
            schema: C::Settings::json_schema,
            read: |keys| Ok(Arc::new(keys.read_beside::<C::Settings>(&COMMON_KEYS)?)),
            values: |settings| serde_json::to_value(unerased::<C::Settings>(settings)).unwrap_or_default(),
            declare: |settings, setup, ports| {
                C::check(unerased(settings), setup)?;
                Ok(Arc::new(C::ports(unerased(settings), setup, ports)))
            },
            build: |[settings, ports], setup| {
                Box::new(Typed { component: C::new(unerased(settings), setup), ports: *unerased(ports) })
            },
        });
        Self { schema: Arc::default(), ..self }
    }

    /// The JSON Schema of a scenario with these types.
    pub fn schema(&self) -> &Value {
        let of_type = |known: &ComponentType| -> SettingsSchema { (known.name, known.schema) };
        self.schema.get_or_init(|| schema::scenario(self.types.iter().map(of_type)))
    }

    /// The names of the types, in the order in which they were added.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.types.iter().map(|known| known.name)
    }

    /// Marks the types so far as those that every program has.
    #[doc(hidden)]
    #[must_use]
    pub fn as_built_in(mut self) -> Self {
        self.types.iter_mut().for_each(|known| known.is_built_in = true);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_types_of(self, program: Arc<dyn OtherProgram>) -> Self {
        Self { other_program: Some(program), ..self }
    }

    /// Without one, no file that a scenario names is ever run.
    #[doc(hidden)]
    #[must_use]
    pub fn with_interpreter(&self, interpreter: Option<Arc<dyn Interpreter>>) -> Self {
        Self { interpreter, ..self.clone() }
    }

    #[doc(hidden)]
    pub fn interpreter(&self) -> Option<&dyn Interpreter> {
        self.interpreter.as_deref()
    }

    /// A type's settings as a flat list, with these values.
    #[doc(hidden)]
    pub fn parameters(&self, type_name: &str, values: &Value) -> Vec<Parameter> {
        parameters::list(self.schema(), type_name, values)
    }

    pub(crate) fn find(&self, name: &str) -> Option<ComponentType> {
        self.types.iter().find(|known| known.name == name).copied()
    }
}
