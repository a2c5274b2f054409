//! Reading a node's own parameters by name and type.

use astrobed_document::InputError;
use astrobed_runtime::Parameter;
use serde::de::DeserializeOwned;

use crate::arguments::Given;

/// Takes parameters out of those given, and lists them.
pub struct Declarations {
    pub given: Vec<Given>,
    pub listed: Vec<Parameter>,
}

impl Declarations {
    pub fn new(given: Vec<Given>) -> Self {
        Self { given, listed: Vec::new() }
    }

    pub fn take<T>(&mut self, name: &str, default: T, description: &str) -> Result<T, InputError>
    where
        T: DeserializeOwned + serde::Serialize,
    {
        let given = self.given.extract_if(.., |given| given.name == name).last();
        let value = given.map_or(Ok(default), |given| given.value.read().map_err(|error| error.under(name)))?;
        let (name, description) = (name.to_owned(), description.to_owned());
        let shown = serde_json::to_value(&value).unwrap_or_default();
        self.listed.push(Parameter { name, value: shown, description, ..Parameter::default() });
        Ok(value)
    }

    /// Text that is `absent` by default.
    pub fn optional(&mut self, name: &str, absent: &str, description: &str) -> Result<Option<String>, InputError> {
        Ok(Some(self.take(name, absent.to_owned(), description)?).filter(|text| text != absent))
    }
}
